#pragma once

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/records.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh::test {

/// A month's sun by the textbook's daily closed form, apart from the hourly sums under test.
struct TextbookSun {
  double extraterrestrial_w_m2 = 0;
  double possible_sunshine_h = 0;  ///< The month's total, February's over 28.25 days.
  double sin_noon_altitude = 0;
};

inline TextbookSun textbook_sun(double latitude, int month) {
  const int days = days_in_month(typical_year, month);
  TextbookSun mean;
  for (int day = 1; day <= days; ++day) {
    const SunPosition sun =
        sun_position(static_cast<double>(to_unix_time({typical_year, month, day, 3}, 0)));
    const double declination = std::asin(sun.direction.z);
    const double sines = std::sin(radians(latitude)) * sun.direction.z;
    const double cosines = std::cos(radians(latitude)) * std::cos(declination);
    const double sunset = std::acos(clamp(-sines / cosines, -1.0, 1.0));
    mean.extraterrestrial_w_m2 +=
        extraterrestrial_normal(sun) / pi * (cosines * std::sin(sunset) + sunset * sines) / days;
    mean.possible_sunshine_h +=
        possible_sunshine_hours(latitude, degrees(declination)) * (month == 2 ? 28.25 / 28 : 1);
    mean.sin_noon_altitude += (sines + cosines) / days;
  }
  return mean;
}

using Values = std::vector<std::pair<Element, double>>;

inline MonthlyRecord record_of(int month, const Values& values, std::optional<int> year = {}) {
  MonthlyRecord record{.year = year, .month = month};
  for (const auto& [element, value] : values) {
    if (!is_missing(value)) record.readings[element] = {static_cast<float>(value), Flag::observed};
  }
  return record;
}

/// Normals from a function of the month, from 1, and its sun.
inline Station normals_at(std::string id, double latitude, double longitude,
                          const std::function<Values(int, const TextbookSun&)>& values) {
  Station station{.id = std::move(id), .latitude = latitude, .longitude = longitude};
  for (int month = 1; month <= months_per_year; ++month) {
    station.monthly.push_back(record_of(month, values(month, textbook_sun(latitude, month))));
  }
  return station;
}

/// The same sunshine fraction and clearness in every month; either may be missing.
inline Station steady_station(std::string id, double latitude, double longitude, double sunshine,
                              double clearness = missing_value, const Values& more = {}) {
  return normals_at(std::move(id), latitude, longitude, [&](int, const TextbookSun& sun) {
    Values values = more;
    values.emplace_back(Element::sunshine, sunshine * sun.possible_sunshine_h);
    values.emplace_back(Element::global, clearness * sun.extraterrestrial_w_m2);
    return values;
  });
}

/// Stations in rows of eight across central Honshu, the first `measuring` of which have a
/// clearness of 0.2 + 0.5 Sk on record. Sk lies between 0.3 and 0.6.
inline std::vector<Station> angstrom_network(int count, int measuring) {
  std::vector<Station> stations;
  stations.reserve(count);
  for (int i = 0; i < count; ++i) {
    const int row = i / 8;
    stations.push_back(normals_at(
        fmt::format("s{:03}", i), 35 + 0.2 * row, 137 + 0.25 * (i % 8),
        [&](int month, const TextbookSun& sun) {
          const double sunshine = 0.45 + 0.15 * std::sin(1.7 * i * i + month);
          return Values{
              {Element::sunshine, sunshine * sun.possible_sunshine_h},
              {Element::global,
               i < measuring ? (0.2 + 0.5 * sunshine) * sun.extraterrestrial_w_m2 : missing_value}};
        }));
  }
  return stations;
}

}  // namespace sunmesh::test
