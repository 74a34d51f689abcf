#pragma once

// Each station's records reduced to calendar months, before anything is estimated.

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "host/stations/monthly/formulas.hpp"
#include "host/stations/period.hpp"
#include "host/stations/station_climate.hpp"

namespace sunmesh {

/// Under this H0, in W/m2, a ratio to it says nothing about the sky.
inline constexpr double polar_night_w_m2 = 1;

/// The sun on an average day of a month.
struct DaySun {
  double extraterrestrial_w_m2 = 0;  ///< On the horizontal, over day and night.
  double possible_sunshine_h = 0;
  double sin_noon_altitude = 0;
};

/// One year's month, or a normal. Missing values are NaN.
struct MonthSample {
  std::optional<int> year;
  double global = missing_value;    ///< W/m2.
  double diffuse = missing_value;   ///< W/m2.
  double sunshine = missing_value;  ///< Of the possible.
  double thin_cloud = missing_value;
  double snow = missing_value;
  double temperature = missing_value;
  bool global_estimated = false;
  bool diffuse_estimated = false;
  bool sunshine_estimated = false;
};

/// Global and sunshine measured side by side: what a fit learns from.
struct Calibration {
  double clearness = 0;
  double sunshine = 0;
  int years = 1;
};

struct ObservedMonth {
  DaySun sun;
  /// The years that have global or sunshine; else the normal; else empty.
  std::vector<MonthSample> samples;
  double sunshine = missing_value;
  double thin_cloud = missing_value;
  double snow = missing_value;
  double temperature = missing_value;
  bool sunshine_corrected = false;  ///< For the recorder or the horizon.
  bool snow_from_map = false;
  std::optional<Calibration> calibration;

  /// Whether most samples' global is a measurement.
  bool measured() const;
  /// Whether the samples are single years, not a normal.
  bool dated() const { return !samples.empty() && samples[0].year; }
};

/// A station's own values for each month: nothing here depends on another station.
struct ObservedStation {
  std::string id;
  std::string name;
  Location location;
  std::optional<double> elevation_m;
  std::optional<int> zone;
  std::array<ObservedMonth, months_per_year> months;
  /// Why it is not mapped; empty if it is. Its snow and cloud serve its neighbours either way.
  std::string unusable;

  bool calibrates = false;  ///< Whether a fit can learn from it.

  bool usable() const { return unusable.empty(); }
  /// Whether any month is.
  bool dated() const { return std::ranges::any_of(months, &ObservedMonth::dated); }
};

/// Sorted by id. `as_normal` passes over months with too few years to be a normal, and, if `period`
/// has no limits, over the years of a station that gives its normal.
std::vector<ObservedStation> observe_stations(const std::vector<Station>& stations,
                                              const Period& period, const Config& config,
                                              bool as_normal = false);

/// Whether some months are single years, and others normals.
bool mixes_years_and_normals(const std::vector<ObservedStation>& stations);

}  // namespace sunmesh
