#pragma once

// Finishing the checkpoints and shards of earlier releases, which computed some maps otherwise.

#include <filesystem>

#include "host/config/config.hpp"
#include "io/run/identity.hpp"

namespace sunmesh {

// Entries of a run's identity that those releases did not have.
inline constexpr const char* uncertainty_by_height = "the uncertainty by height";
inline constexpr const char* hourly_pv_model = "the PV model";
inline constexpr const char* ratio_to_normal = "the ratio to the normal";
inline constexpr const char* confined_summits = "the summits among stations with gaps";
inline constexpr const char* yield_with_trend = "the months of a trend in PV yield";
inline constexpr const char* stations_within_background = "the stations that correct under shading";

/// `config`, with the uncertainty as the blocks in `store` have it.
Config as_begun(Config config, const std::filesystem::path& store);

/// Whether stored blocks are of this run, but from a model that is gone.
bool is_superseded(const RunIdentity& stored, const RunIdentity& wanted);

}  // namespace sunmesh
