#pragma once

// The layouts of the weather files that sunmesh writes: for EnergyPlus, for HASP, the Japanese
// building simulation, and for programs that read METPV-20.

#include <ostream>
#include <string>

#include "host/records.hpp"

namespace sunmesh {

/// An EnergyPlus weather file. `place` gives the name and position; `hours` are whole days of
/// hourly steps on their own clock, a year at most. What they lack gets EPW's code for missing.
/// `title` and `remarks` are its two comments.
void write_epw(std::ostream& out, const Station& place, const Series& hours,
               const std::string& title, const std::string& remarks);

/// A HASP weather year, which has no code for missing: `hours` lack nothing that it holds. They
/// are centred on the hours of a calendar year; 29 February is left out. `watts_per_unit` is the
/// W/m2 that 1 stands for in the three lines of radiation.
void write_hasp(std::ostream& out, const Series& hours, double watts_per_unit);

/// The fixed-width text of NEDO's METPV-20. `place` gives the name and position; `year` is a
/// typical year of 8,760 hours. The layout has one flag for observed values, 1, and one for all
/// others, 9; a missing value reads 8888.
void write_metpv(std::ostream& out, const Station& place, const Series& year);

/// A wind direction as one of sixteen points: 16 is north, 0 a calm.
double compass_point(double degrees);

}  // namespace sunmesh
