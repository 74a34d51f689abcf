#include "io/run/station_audit.hpp"

#include <array>
#include <cmath>

#include "base/csv.hpp"

namespace sunmesh {
namespace {

struct AuditColumn {
  const char* name;
  const char* source_name;
  Sourced StationMonth::* member;
  double factor = 1;
};

constexpr std::array<AuditColumn, 6> columns = {{
    {"global_kwh_m2_day", "global_source", &StationMonth::global, kwh_per_day_per_watt},
    {"diffuse_kwh_m2_day", "diffuse_source", &StationMonth::diffuse, kwh_per_day_per_watt},
    {"sunshine_fraction", "sunshine_source", &StationMonth::sunshine_fraction},
    {"thin_cloud_index", "thin_cloud_source", &StationMonth::thin_cloud},
    {"snow_index", "snow_source", &StationMonth::snow_index},
    {"temperature_c", "temperature_source", &StationMonth::temperature},
}};

}  // namespace

std::string station_audit(const Network& network) {
  CsvWriter table;
  table.texts({"station_id", "name", "latitude", "longitude", "elevation_m", "month"});
  for (const AuditColumn& column : columns) table.texts({column.name, column.source_name});
  table.end_row();
  for (const StationClimate& station : network.stations) {
    for (int month = 0; month < months_per_year; ++month) {
      table.texts({station.id, station.name});
      table.number(station.location.latitude, "{:.6f}")
          .number(station.location.longitude, "{:.6f}");
      table.number(station.elevation_m.value_or(NAN), "{:g}").number(month + 1);
      for (const AuditColumn& column : columns) {
        const Sourced& cell = station.months[month].*column.member;
        // The shortest form of a rounded number is quicker to print than a fixed one.
        const double rounded = std::rint(cell.value * column.factor * 1e4) / 1e4 + 0.0;
        table.number(rounded).text(is_missing(rounded) ? std::string_view() : cell.source);
      }
      table.end_row();
    }
  }
  return table.take();
}

}  // namespace sunmesh
