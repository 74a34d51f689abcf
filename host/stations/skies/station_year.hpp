#pragma once

// One station's skies through one year of the timeline.

#include <cstdint>
#include <span>
#include <vector>

#include "host/config/config.hpp"
#include "host/stations/decomposition.hpp"
#include "host/stations/skies/series_survey.hpp"
#include "host/stations/sun_cache.hpp"
#include "host/stations/sunshine_hours.hpp"

namespace sunmesh {

/// Where a step's global comes from.
enum class StepSource : std::uint8_t { dark, gap, measured, estimated, sunshine };
inline constexpr std::size_t step_source_count = 5;

inline bool is_own(StepSource source) {
  return source > StepSource::gap;
}

struct StepTwilight {
  int step;
  kernel::Twilight light;
};

struct StationYear {
  /// Its rows of a kernel::StepSkies.
  std::span<kernel::StepSky> skies;
  std::span<float> reflected;

  std::vector<StepSource> sources;
  std::vector<float> extraterrestrial;  ///< Mean W/m2 on the horizontal.
  std::vector<StepTwilight> twilight;
  bool diffuse_given = false;  ///< In most steps; else it was split from global.
  /// Daylight steps that were filled from other stations, and from the month's other days.
  int from_neighbours = 0;
  int from_other_days = 0;

  Sky<float> at(std::size_t step) const {
    const kernel::StepSky& sky = skies[step];
    return {sky.beam, sky.diffuse, sky.circumsolar, sky.horizon, reflected[step]};
  }
  void set(std::size_t step, const Sky<float>& sky) const {
    skies[step] = {sky.beam, sky.diffuse, sky.circumsolar, sky.horizon};
    reflected[step] = sky.reflected;
  }
};

/// A weighted mean of skies.
class SkyMean {
 public:
  void add(const Sky<float>& sky, double weight);
  double weight() const { return weight_; }
  /// All zero without any weight.
  Sky<float> mean(double scale = 1) const;

 private:
  Sky<double> sum_{};
  double weight_ = 0;
};

struct SkyRules {
  explicit SkyRules(const Config& config)
      : sky(config.model.sky),
        split(decomposition_options_for(config)),
        sunshine(config),
        albedo(config.model.albedo) {}

  SkyModel sky;
  DecompositionOptions split;
  SunshineModel sunshine;
  Albedo albedo;
};

/// Fills in all that the station itself recorded in `months`, which leaves gaps and dark steps.
void read_station_year(const Station& station, const YearSteps& year, MonthSet months,
                       const SkyRules& rules, SunCache& suns, StationYear& result);

/// Fills in row `row` of `air` from the station's height, and from the temperature and wind of its
/// series, whatever their steps. What it has not recorded stays missing.
void read_station_air(const Station& station, const YearSteps& year, std::size_t row,
                      kernel::StepAirs& air);

}  // namespace sunmesh
