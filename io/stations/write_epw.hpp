#pragma once

#include <ostream>
#include <string>

#include "host/records.hpp"

namespace sunmesh {

/// An EnergyPlus weather file. `place` gives the name and position; `hours` are whole days of
/// hourly steps on their own clock, a year at most, else an InputError is thrown.
/// What `hours` lacks gets EPW's code for missing. Humidity comes from the dew point, and pressure
/// from the elevation.
void write_epw(std::ostream& out, const Station& place, const Series& hours,
               const std::string& comment);

}  // namespace sunmesh
