#include "host/preparation/derived_weather.hpp"

#include <algorithm>
#include <functional>

#include "host/preparation/series_tools.hpp"
#include "host/stations/tally.hpp"
#include "kernels/physics/air.hpp"
#include "kernels/physics/sky.hpp"

namespace sunmesh {
namespace {

/// Observers report cloud every three hours, and often leave out midnight.
constexpr std::size_t longest_gap_in_cloud_h = 5;
/// From the last hour of high sun to the first, in a winter at 55 degrees.
constexpr std::size_t longest_night_h = 22;

/// Gives each gap in `element` its `estimate`, where that is a number. Returns whether any was.
bool fill(Series& series, Element element, const std::function<double(std::size_t)>& estimate) {
  bool filled = false;
  for (std::size_t step = 0; step < series.size; ++step) {
    if (!is_missing(series.columns[element].at(step))) continue;
    const auto value = static_cast<float>(estimate(step));
    if (is_missing(value)) continue;
    set_reading(series.columns[element], series.size, step, {value, Flag::estimated});
    filled = true;
  }
  return filled;
}

double height_while_lit(const StepSun& sun) {
  return sun.lit_fraction > 0 ? sun.sun.up : 0;
}

double standard_pressure_hpa(double elevation_m) {
  return sea_level_pressure_hpa * relative_pressure(elevation_m);
}

bool add_cloud(Series& hours, Location location) {
  const Column observed = hours.columns[Element::cloud];
  fill(hours, Element::cloud,
       [&](std::size_t hour) { return interpolated(observed, hour, longest_gap_in_cloud_h); });
  if (known_steps(hours.columns[Element::cloud]) == hours.size) return false;
  const std::vector<StepSun> sun = sun_of(hours, location);
  const bool derived = fill(hours, Element::cloud, [&](std::size_t hour) {
    return cloud_tenths_from_global(hours.columns[Element::global].at(hour), sun[hour].sun.up);
  });
  const Column by_day = hours.columns[Element::cloud];
  fill(hours, Element::cloud, [&](std::size_t hour) {
    const double between = interpolated(by_day, hour, longest_night_h);
    // The first and the last night have a day on one side only.
    for (std::size_t away = 1; is_missing(between) && away <= longest_night_h; ++away) {
      for (const std::size_t other : {hour - away, hour + away}) {
        if (!is_missing(by_day.at(other))) return double{by_day.at(other)};
      }
    }
    return between;
  });
  return derived;
}

void fill_diffuse_from_dni(Series& series, const std::vector<StepSun>& sun) {
  const Column& global = series.columns[Element::global];
  const Column& dni = series.columns[Element::dni];
  fill(series, Element::diffuse, [&](std::size_t step) {
    return std::max(global.at(step) - dni.at(step) * height_while_lit(sun[step]), 0.0);
  });
}

}  // namespace

void add_global_from_parts(Series& series, Location location) {
  const Column& diffuse = series.columns[Element::diffuse];
  const Column& dni = series.columns[Element::dni];
  if (diffuse.empty() || dni.empty()) return;
  const std::vector<StepSun> sun = sun_of(series, location);
  fill(series, Element::global,
       [&](std::size_t step) { return diffuse.at(step) + dni.at(step) * sun[step].sun.up; });
}

void add_diffuse_from_dni(Series& series, Location location) {
  if (series.columns[Element::global].empty() || series.columns[Element::dni].empty()) return;
  fill_diffuse_from_dni(series, sun_of(series, location));
}

void add_components(Station& station, const DecompositionOptions& options) {
  Series& hours = *station.series;
  const std::vector<StepSun> sun = sun_of(hours, location_of(station));
  fill(hours, Element::global,
       [&](std::size_t hour) { return sun[hour].lit_fraction > 0 ? missing_value : 0; });
  const Column& global = hours.columns[Element::global];
  Column& diffuse = hours.columns[Element::diffuse];
  Column& dni = hours.columns[Element::dni];
  if (global.empty() || known_steps(diffuse) + known_steps(dni) == 2 * hours.size) return;
  const std::vector<float> split =
      decompose_global({.sun = sun,
                        .global = global.values,
                        .dew_point = hours.columns[Element::dew_point].values,
                        .elevation_m = station.elevation_m},
                       options);
  if (!dni.empty()) fill_diffuse_from_dni(hours, sun);
  fill(hours, Element::diffuse, [&](std::size_t hour) { return split[hour]; });
  fill(hours, Element::dni, [&](std::size_t hour) {
    // At sunrise a recorded beam can imply more than the sun gives; the excess is sky light.
    const double beam = std::max(global.at(hour) - diffuse.at(hour), 0.0F);
    const double possible = std::min(beam, sun[hour].horizontal());
    if (possible < beam) {
      set_reading(diffuse, hours.size, hour,
                  {static_cast<float>(global.at(hour) - possible), Flag::corrected});
    }
    const double height = height_while_lit(sun[hour]);
    return height > 0 || is_missing(beam) ? possible / height : 0;
  });
}

void add_humidity(Series& series, std::optional<double> elevation_m) {
  const auto at = [&](Element element, std::size_t step) {
    return double{series.columns[element].at(step)};
  };
  const double standard_hpa = standard_pressure_hpa(elevation_m.value_or(0));
  const auto pressure = [&](std::size_t step) {
    return is_missing(at(Element::pressure, step)) ? standard_hpa : at(Element::pressure, step);
  };
  const auto saturation = [&](std::size_t step) {
    return saturation_pressure_hpa(at(Element::temperature, step));
  };
  std::vector<double> vapour(series.size);
  for (std::size_t step = 0; step < series.size; ++step) {
    double& hpa = vapour[step] = saturation_pressure_hpa(at(Element::dew_point, step));
    if (is_missing(hpa)) hpa = saturation(step) * at(Element::relative_humidity, step) / 100;
    if (is_missing(hpa))
      hpa = vapour_pressure_hpa(at(Element::humidity_ratio, step), pressure(step));
    if (hpa > saturation(step)) hpa = saturation(step);
  }
  fill(series, Element::dew_point, [&](std::size_t step) { return dew_point_c(vapour[step]); });
  fill(series, Element::relative_humidity,
       [&](std::size_t step) { return 100 * vapour[step] / saturation(step); });
  fill(series, Element::humidity_ratio,
       [&](std::size_t step) { return humidity_ratio_g_kg(vapour[step], pressure(step)); });
}

std::vector<std::string> add_air_and_sky(Station& station) {
  Series& hours = *station.series;
  const auto at = [&](Element element, std::size_t hour) {
    return hours.columns[element].at(hour);
  };
  std::vector<std::string> derived;
  const double standard_hpa = standard_pressure_hpa(station.elevation_m.value_or(missing_value));
  if (fill(hours, Element::pressure, [&](std::size_t) { return standard_hpa; }))
    derived.emplace_back("pressure from the elevation");

  const std::size_t dew_points = known_steps(hours.columns[Element::dew_point]);
  const std::size_t humidities = known_steps(hours.columns[Element::relative_humidity]);
  add_humidity(hours, station.elevation_m);
  if (known_steps(hours.columns[Element::dew_point]) > dew_points)
    derived.emplace_back("dew point from humidity");
  if (known_steps(hours.columns[Element::relative_humidity]) > humidities)
    derived.emplace_back(dew_points > 0 ? "relative humidity from the dew point"
                                        : "relative humidity from the humidity ratio");

  if (add_cloud(hours, location_of(station)))
    derived.emplace_back("cloud from global irradiance (Kasten and Czeplak)");
  if (fill(hours, Element::opaque_cloud,
           [&](std::size_t hour) { return at(Element::cloud, hour); }))
    derived.emplace_back("opaque cloud as all cloud");
  if (fill(hours, Element::infrared, [&](std::size_t hour) {
        return sky_infrared_w_m2(at(Element::temperature, hour), at(Element::dew_point, hour),
                                 at(Element::opaque_cloud, hour));
      })) {
    derived.emplace_back("infrared from the air and cloud (Clark and Allen)");
  }
  return derived;
}

void move_to_height(Series& series, double from_m, double to_m) {
  if (std::abs(to_m - from_m) < 0.5) return;
  add_humidity(series, from_m);
  const Column temperature = series.columns[Element::temperature];
  const Column dew_point = series.columns[Element::dew_point];
  for (float& celsius : series.columns[Element::temperature].values)
    celsius -= static_cast<float>(lapse_kelvin_per_metre * (to_m - from_m));
  for (float& hpa : series.columns[Element::pressure].values)
    hpa *= static_cast<float>(relative_pressure(to_m) / relative_pressure(from_m));
  series.columns[Element::dew_point] = {};
  series.columns[Element::humidity_ratio] = {};
  add_humidity(series, to_m);

  std::vector<float>& infrared = series.columns[Element::infrared].values;
  for (std::size_t step = 0; step < infrared.size(); ++step) {
    const double before = temperature.at(step);
    const double after = series.columns[Element::temperature].at(step);
    double ratio = sky_infrared_w_m2(after, series.columns[Element::dew_point].at(step), 0) /
                   sky_infrared_w_m2(before, dew_point.at(step), 0);
    if (is_missing(ratio)) ratio = black_body_w_m2(after) / black_body_w_m2(before);
    infrared[step] *= static_cast<float>(ratio);
  }
}

}  // namespace sunmesh
