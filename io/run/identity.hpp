#pragma once

// What makes two runs the same run: their inputs' content, and the keys that change pixels and
// differ from their defaults. Only blocks of one run may be joined or resumed.

#include <nlohmann/json_fwd.hpp>

#include "io/store/block_store.hpp"

namespace sunmesh {

/// From run.json's "configuration" and "inputs". A file counts by its content, so that nodes may
/// know it under different paths.
RunIdentity identity_of(const nlohmann::json& run);

/// Stores of format 1 hold every setting, as it was typed. This leaves what counts.
RunIdentity essentials(const RunIdentity& stored);

/// Sixteen hex digits.
std::string run_id(const RunIdentity& identity);

/// Such as: model.sky ("perez" against "hay"); empty if the two are the same.
std::string differences(const RunIdentity& first_run, const RunIdentity& second_run);

}  // namespace sunmesh
