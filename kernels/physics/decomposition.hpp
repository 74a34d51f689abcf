#pragma once

// Decomposition models: the direct part of global irradiance, where only global is measured.

#include <optional>

namespace sunmesh {

/// A moment of daylight, as these models see it.
struct SkyState {
  double clearness = 0;     ///< Global over extraterrestrial irradiance on the horizontal.
  double sin_altitude = 1;  ///< Above zero.
};

// Each model returns direct normal irradiance as a share of the extraterrestrial. It is not
// limited, and may be negative under a dull sky. Equation numbers are those of Meteorological Data
// System's note on splitting and tilted irradiation for Expanded AMeDAS data (2020).

/// Erbs, Klein and Duffie (1982), doi:10.1016/0038-092X(82)90302-4; eq. 9-11. The diffuse share is
/// a function of clearness alone, from 0 to 1. Fitted on hours at five US sites, 31 to 42 degrees
/// north.
double erbs_beam(SkyState sky);

/// Udagawa, eq. 5-8. Fitted on one year at Tateno.
double udagawa_beam(SkyState sky);

/// Nagata, eq. 4 and 27. Fitted on cloudless hours only, at Fukui.
double nagata_beam(SkyState sky);

/// Watanabe, eq. 12, 13 and 27. Its beam includes the 10 degrees around the sun.
double watanabe_beam(SkyState sky);

/// What DIRINT knows of a moment.
struct DirintState {
  SkyState sky;
  double air_mass = 1;
  double clearness_prime = 0;  ///< Clearness with the sun's height taken out, eq. 22.
};

/// `pressure_ratio` is the station's air pressure over that at sea level.
DirintState dirint_state(SkyState sky, double pressure_ratio);

/// DIRINT: Perez et al. (1992), ASHRAE Transactions 98(1); eq. 14-24. It corrects the DISC model by
/// a table. Clearness is held to 1 and air mass to 12. `variability` is the mean absolute
/// difference in clearness_prime from the neighbouring hours.
double dirint_beam(const DirintState& state, std::optional<double> variability,
                   std::optional<double> dew_point_c);

}  // namespace sunmesh
