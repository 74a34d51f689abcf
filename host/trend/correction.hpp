#pragma once

// The one way in which a background and predictors enter a map: a trend that is known everywhere,
// times the interpolated ratio of station to trend.

#include <memory>
#include <span>
#include <vector>

#include "host/stations/climate.hpp"
#include "host/trend/ratio_map.hpp"

namespace sunmesh {

/// A month's global over H0, and its diffuse over global.
struct MeanSky {
  float clearness = missing_value;
  float diffuse_share = missing_value;
};

/// The factors on beam and diffuse that take a month from `plain` to the `wanted` clearness, held
/// within least_clearness and most_clearness. The diffuse share falls as the sky clears, by Page's
/// formula. But cloudless hours cannot gain as much beam as a month can, so `hourly` skies that
/// brighten get the same factor on both parts.
MonthGain gain_towards(MeanSky plain, float wanted, bool hourly);

/// Safe from any thread.
class Correction {
 public:
  Correction(const Climate& climate, const Config& config);

  /// A place's gains are finite, and do not depend on the other places.
  std::vector<Gains> at(std::span<const Location> places) const;
  /// The clearness that the map is to have, from what ratios() and the background give there.
  float wanted(float ratio, float background) const;

  const std::vector<Anchor>& anchors() const { return anchors_; }
  const RatioMap& ratios() const { return ratios_; }

 private:
  /// What the plain weights blend.
  struct Means {
    MonthValues clearness{}, diffuse{}, snow{};
    float elevation_m = missing_value;

    MeanSky sky(std::size_t month, bool hourly) const {
      return {clearness[month], diffuse[month] / (hourly ? clearness[month] : 1)};
    }
  };

  Means blended(std::span<const Neighbour> near) const;
  void add_snow(const Means& means, float height_m, Gains& gains) const;

  bool hourly_;
  bool from_stations_;  ///< The skies are.
  std::shared_ptr<const Trend> background_;
  bool corrects_;  ///< False where a background is left as it is.
  bool lends_snow_;
  bool follows_height_;
  float albedo_per_snow_;
  PredictorSet predictors_;
  std::vector<Anchor> anchors_;
  RatioMap ratios_;
  Weigher weigher_;
  std::vector<Means> stations_;
};

/// Null where the skies serve as they are. It needs the network's summits and the background's
/// trend, and records its fit in the network. Throws an InputError for a predictor that is of no
/// use at any station.
std::shared_ptr<const Correction> correction_for(Climate& climate, const Config& config);

}  // namespace sunmesh
