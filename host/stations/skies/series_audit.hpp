#pragma once

// Monthly means of hourly stations, for stations.csv and validation.

#include <array>

#include "host/stations/skies/station_year.hpp"
#include "host/stations/station_climate.hpp"

namespace sunmesh {

/// A station's mean months as the maps have them, gaps filled, gathered a year at a time.
class SeriesAudit {
 public:
  explicit SeriesAudit(const Station& station) : station_(&station) {}

  void add(const YearSteps& year, std::span<const SunStep<double>> sun, const StationYear& skies);
  StationClimate climate() const;

  /// Of daylight that were filled.
  double hours_from_neighbours = 0;
  double hours_from_other_days = 0;

 private:
  /// Irradiation is in Wh/m2.
  struct Month {
    double hours = 0;
    double global = 0;
    double diffuse = 0;
    double possible_sunshine_h = 0;
    double sunshine_h = 0;
    std::array<double, step_source_count> extraterrestrial{};
    Mean snow, temperature;
    bool diffuse_given = false;
  };

  void add_weather(const YearSteps& year, const MonthSteps& steps,
                   std::span<const SunStep<double>> sun, const StationYear& skies);

  const Station* station_;
  std::array<Month, months_per_year> months_;
  std::map<int, std::array<double, months_per_year>> global_by_year_;
};

}  // namespace sunmesh
