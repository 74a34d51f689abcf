#pragma once

// The choices that select a formula in the kernels.

namespace sunmesh {

enum class SkyModel { perez, perez_1987, perez_ea, hay, isotropic };

/// How a month's means are spread over its hours.
enum class DayProfile {
  two_skies,  ///< NEDO eq. 5-25 to 5-28, as a sunny and an overcast sky.
  mean_sky,   ///< The same as one sky, which is MONSOLA-11's way.
  flat,       ///< Beam and diffuse both follow extraterrestrial irradiance, which is Klein's.
};

}  // namespace sunmesh
