#include "host/stations/monthly/formulas.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/calendar.hpp"
#include "kernels/physics/real.hpp"

namespace sunmesh {

std::array<int, months_per_year - 1> months_nearest_to(int month) {
  std::array months = {1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6};
  for (int& other : months) other = (month + other + months_per_year) % months_per_year;
  return months;
}

std::string_view zone_name(int zone) {
  constexpr std::array<std::string_view, climate_zone_count> names = {"I", "II", "III", "IV", "V"};
  return names.at(zone - 1);
}

NedoLine zone_one_line(int month) {
  constexpr std::array<NedoLine, months_per_year> lines = {{
      {0.2792, 0.5777, -0.1655, 0.0224},
      {0.3240, 0.5534, -0.1954, 0.0358},
      {0.5635, 0.5184, -0.4555, 0.0151},
      {0.4826, 0.4810, -0.2940, 0.0273},
      {0.6776, 0.5160, -0.4975, 0},
      {1.0131, 0.4690, -0.8093, 0},
      {0.8004, 0.5291, -0.6175, 0},
      {0.4386, 0.4920, -0.2404, 0},
      {0.2417, 0.5786, -0.0744, 0},
      {0.2773, 0.5096, -0.1097, 0},
      {0.2518, 0.5431, -0.1295, 0},
      {0.2843, 0.5726, -0.2248, 0.0109},
  }};
  return lines.at(month);
}

double dogniaux_lemoine_clearness(double sunshine_fraction, double latitude_degrees) {
  return 0.37022 + (0.00506 * sunshine_fraction - 0.00313) * std::abs(latitude_degrees) +
         0.32029 * sunshine_fraction;
}

double page_diffuse_share(double clearness) {
  return std::clamp(1 - 1.13 * clearness, 0.0, 1.0);
}

double thin_cloud_index(double sunshine_fraction, double cloud_tenths) {
  return std::clamp(sunshine_fraction + cloud_tenths / 10 - 1, 0.0, 1.0);
}

double nedo_diffuse_share(int zone, const MonthIndices& month) {
  struct Row {
    double snow, constant, linear, square, thin_cloud;
  };
  constexpr std::array<Row, climate_zone_count> rows = {{
      {0.0533, 0.9194, -1.2697, 0.6689, 0.1076},
      {0.1143, 0.9382, -1.2216, 0.6523, 0},
      {0.0587, 0.8991, -1.0895, 0.4668, 0},
      {0.2854, 0.8633, -1.0038, 0.3788, 0.0762},
      {0, 0.8602, -0.7774, 0, 0},
  }};
  if (month.clearness <= 0) return 1;
  const Row& row = rows.at(zone - 1);
  // Light that bounces between snow and sky is all diffuse.
  const double from_snow = row.snow * month.snow / month.clearness;
  const double of_rest = polynomial(month.sunshine_fraction, row.constant, row.linear, row.square) +
                         row.thin_cloud * month.thin_cloud;
  return std::clamp((1 - from_snow) * of_rest + from_snow, 0.0, 1.0);
}

}  // namespace sunmesh
