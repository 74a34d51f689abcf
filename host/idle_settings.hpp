#pragma once

// A note for each key that the user set but that changes nothing, with these records and other
// keys.

#include <span>

#include "host/stations/climate.hpp"

namespace sunmesh {

void note_idle_settings(const Config& config, const Climate& climate);

/// The same for the keys of the decomposition alone, where it is applied to the series of
/// `stations`.
void note_idle_decomposition(const Config& config, std::span<const Station> stations);

}  // namespace sunmesh
