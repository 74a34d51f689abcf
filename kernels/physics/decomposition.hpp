#pragma once

#include <optional>

namespace sunmesh {

/// A moment of daylight, as the published splits see it.
struct SkyState {
  double clearness = 0;     ///< Global over extraterrestrial irradiance on the horizontal.
  double sin_altitude = 1;  ///< Above zero.
};

// Each model returns direct normal irradiance as a share of the extraterrestrial. It is not
// limited, and may be negative under a dull sky. Equation numbers are those of Meteorological Data
// System's note on splitting and tilted irradiation for Expanded AMeDAS data (2020).

/// Erbs, Klein and Duffie (1982), eq. 9-11. Fitted on hours at five US sites.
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

/// Perez et al. (1992), eq. 14-24. `variability` is the mean absolute difference in
/// clearness_prime from the neighbouring hours.
double dirint_beam(const DirintState& state, std::optional<double> variability,
                   std::optional<double> dew_point_c);

}  // namespace sunmesh
