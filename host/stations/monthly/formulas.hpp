#pragma once

// Published formulas for a station's mean month. "NEDO" is the METPV-11 and MONSOLA-11 handbook,
// "ASIA" the manual of NEDO's Asian database. Months count from 0.
// H is the month's global irradiation, Hd its diffuse part and H0 that above the atmosphere. Sk is
// sunshine over the hours that the sun is up, h the sun's altitude at noon, and G10 the share of
// days with 10 cm of snow or more. H/H0 (clearness), Hd/H, Sk and G10 all lie between 0 and 1.

#include <array>
#include <map>
#include <string_view>

#include "base/calendar.hpp"

namespace sunmesh {

inline constexpr int climate_zone_count = 5;

/// What any estimate of a month's H/H0 is kept within.
inline constexpr double least_clearness = 0.03;
inline constexpr double most_clearness = 0.9;

/// The other months, the nearest first. A dark month takes the sky of the first that has one.
std::array<int, months_per_year - 1> months_nearest_to(int month);

/// "I" to "V" for 1 to 5.
std::string_view zone_name(int zone);

/// H/H0 = constant + sunshine Sk + noon_altitude sin(h) + snow G10.
struct NedoLine {
  double constant = 0;
  double sunshine = 0;
  double noon_altitude = 0;
  double snow = 0;
};

using ZoneLines = std::array<NedoLine, months_per_year>;

struct ZoneCoefficients {
  std::map<int, ZoneLines> by_zone;
};

/// NEDO table 5-5, for zone I: the Sea of Japan side from Hokkaido to eastern San'in.
NedoLine zone_one_line(int month);

/// H/H0 from Sk of a Campbell-Stokes recorder and the absolute latitude. Dogniaux and Lemoine
/// (1983), as ASIA eq. 3.9. The result is not limited to 0 to 1.
double dogniaux_lemoine_clearness(double sunshine_fraction, double latitude_degrees);

/// Hd/H = 1 - 1.13 H/H0, held within 0 to 1. Page (1961), as ASIA eq. 3.7; fitted on monthly means
/// within 40 degrees of the equator.
double page_diffuse_share(double clearness);

/// The share of the sky with cloud that lets the sun through: Sk + cloud / 10 - 1, held within 0 to
/// 1, with cloud in tenths (NEDO eq. 5-15).
double thin_cloud_index(double sunshine_fraction, double cloud_tenths);

struct MonthIndices {
  double clearness = 0;
  double sunshine_fraction = 0;
  double thin_cloud = 0;
  double snow = 0;
};

/// Hd/H, from 0 to 1, in a climate zone from 1 to 5 (NEDO table 5-7). Fitted on monthly means in
/// Japan.
double nedo_diffuse_share(int zone, const MonthIndices& month);

}  // namespace sunmesh
