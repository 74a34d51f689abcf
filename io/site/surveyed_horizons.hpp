#pragma once

// Horizons measured at the sites themselves, which show the trees and houses that no DEM has.

#include <array>
#include <map>
#include <span>
#include <string>

#include "io/site/sites.hpp"
#include "kernels/physics/terrain.hpp"

namespace sunmesh {

/// The table of terrain.horizon, in the layout that `site --table horizon` prints: azimuth_deg and
/// horizon_deg, at any azimuths, and `site` unless one horizon is for all.
class SurveyedHorizons {
 public:
  explicit SurveyedHorizons(const Config& config);

  /// Sets Place::horizon, which holds for as long as this object does.
  void give_to(std::span<Site> sites) const;

 private:
  std::string file_;
  /// As Surroundings::sines. The one for all has an empty name.
  std::map<std::string, std::array<float, horizon_azimuths>> by_site_;
};

/// Says how many sites are to be shaded but have neither a height nor a surveyed horizon.
void warn_of_sites_off_dem(std::span<const Site> sites, const Config& config);

}  // namespace sunmesh
