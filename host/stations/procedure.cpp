#include "host/stations/procedure.hpp"

#include <array>
#include <cmath>

#include "base/calendar.hpp"

namespace sunmesh {
namespace {

const Key method_key{"model.method"};
const Key sky_key{"model.sky"};

struct MeanDay {
  int day_of_year;
  double declination;
};

/// NEDO's Asian database manual, table 3-7.
constexpr std::array<MeanDay, months_per_year> mean_days{{{17, -20.86},
                                                          {47, -12.78},
                                                          {75, -2.11},
                                                          {105, 9.64},
                                                          {135, 18.75},
                                                          {162, 22.89},
                                                          {198, 21.29},
                                                          {228, 14.16},
                                                          {258, 3.41},
                                                          {288, -8.38},
                                                          {318, -18.11},
                                                          {344, -22.70}}};

Procedure as_published(Method method) {
  switch (method) {
    case Method::monsola11:
      return {method, SkyModel::hay, DayProfile::mean_sky, 1382, 900, true};
    case Method::asia:
      return {method, SkyModel::isotropic, DayProfile::flat, 1380, 300, true};
    case Method::bri:
      return {.method = method, .sky = SkyModel::isotropic, .ground_reflection = false};
    case Method::hourly:
      break;
  }
  return {};
}

}  // namespace

Method read_method(const Settings& settings) {
  return settings.choice_as<Method>(method_key, {"hourly", "monsola11", "asia", "bri"});
}

Procedure read_procedure(const Settings& settings) {
  const std::vector<std::string_view> skies{"perez", "perez-1987", "perez-ea", "hay", "isotropic"};
  Procedure procedure = as_published(read_method(settings));
  if (settings.has(sky_key)) {
    procedure.sky = settings.choice_as<SkyModel>(sky_key, skies);
  } else {
    settings.record(sky_key,
                    '"' + std::string(skies.at(static_cast<std::size_t>(procedure.sky))) + '"');
  }
  return procedure;
}

std::vector<SunStep<double>> mean_day_steps(const Procedure& procedure, int month,
                                            double longitude_degrees) {
  const MeanDay& day = mean_days.at(month - 1);
  const int count = seconds_per_day / procedure.mean_day_step_s.value_or(seconds_per_hour);
  // The same manual, eq. 3.8.
  const double normal =
      procedure.solar_constant * (1 + 0.033 * std::cos(2 * pi * (day.day_of_year - 2) / 365));
  const double declination = radians(day.declination);
  const auto sun_at = [&](double step) {
    const double overhead = radians(longitude_degrees + 180 - 360 * step / count);
    return Vector<double>{std::cos(declination) * std::cos(overhead),
                          std::cos(declination) * std::sin(overhead), std::sin(declination)};
  };
  std::vector<SunStep<double>> steps;
  steps.reserve(count);
  for (int step = 0; step < count; ++step) {
    steps.push_back({sun_at(step), sun_at(step + 0.5), sun_at(step + 1), normal * 24 / count});
  }
  return steps;
}

}  // namespace sunmesh
