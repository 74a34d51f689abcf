#pragma once

#include <fmt/format.h>

#include "host/stations/station_sun.hpp"
#include "tests/support/csv.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {

inline constexpr const char* monthly_header =
    "station_id,name,latitude,longitude,year,month,global_kwh_m2_day,diffuse_kwh_m2_day,"
    "temperature_c\n";

/// Twelve rows under monthly_header, 40 % diffuse, at a temperature of the month's number.
inline std::string steady_months(const std::string& id, Location place, double clearness,
                                 const std::string& year = "") {
  std::string rows;
  for (int month = 1; month <= months_per_year; ++month) {
    const double global = clearness * textbook_sun(place.latitude, month).extraterrestrial_w_m2 *
                          kwh_per_day_per_watt;
    rows += fmt::format("{0},Town {0},{1},{2},{3},{4},{5},{6},{4}\n", id, place.latitude,
                        place.longitude, year, month, global, 0.4 * global);
  }
  return rows;
}

/// An hourly table of station "h" at 36 N 138 E from New Year's Day, with mornings clearer than
/// afternoons, and a temperature of the hour's number.
inline std::string bright_mornings(int year, int days, int step_s = seconds_per_hour,
                                   int early_s = 0) {
  const int offset = 9 * seconds_per_hour;
  const UnixTime start = to_unix_time({year}, offset) - early_s;
  std::string rows = "station_id,latitude,longitude,time_end,global_w_m2,temperature_c\n";
  UnixTime time = start;
  for (const StepSun& sun :
       sun_through(start, step_s, days * seconds_per_day / step_s, {36, 138})) {
    const int hour = to_date_time(time, offset).hour;
    time += step_s;
    rows += fmt::format("h,36,138,{},{:.2f},{}\n", to_iso8601(time, offset),
                        (hour < 12 ? 0.7 : 0.35) * sun.horizontal(), hour);
  }
  return rows;
}

/// What `sunmesh site` prints for these stations. It must succeed.
inline Csv site_table(const std::string& stations, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"site", "--stations", stations});
  const Outcome outcome = run_sunmesh(arguments);
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  return Csv(outcome.out);
}

inline double cell(const Csv& table, const std::vector<std::string>& row,
                   const std::string& column = "year") {
  return table.number(table.find(row), column);
}

}  // namespace sunmesh::test
