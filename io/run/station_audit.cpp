#include "io/run/station_audit.hpp"

#include <fmt/format.h>

#include <iterator>

#include "io/text/delimited.hpp"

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
  std::string table = "station_id,name,latitude,longitude,elevation_m,month";
  const auto out = std::back_inserter(table);
  for (const AuditColumn& column : columns)
    fmt::format_to(out, ",{},{}", column.name, column.source_name);
  table += '\n';
  for (const StationClimate& station : network.stations) {
    const std::string place =
        fmt::format("{},{},{:.6f},{:.6f},{}", csv_text(station.id), csv_text(station.name),
                    station.location.latitude, station.location.longitude,
                    station.elevation_m ? fmt::format("{:g}", *station.elevation_m) : "");
    for (int month = 0; month < months_per_year; ++month) {
      fmt::format_to(out, "{},{}", place, month + 1);
      for (const AuditColumn& column : columns) {
        const Sourced& cell = station.months[month].*column.member;
        // The shortest form of a rounded number is quicker to print than a fixed one.
        const double rounded = std::rint(cell.value * column.factor * 1e4) / 1e4 + 0.0;
        table += is_missing(rounded) ? ",," : fmt::format(",{},{}", rounded, csv_text(cell.source));
      }
      table += '\n';
    }
  }
  return table;
}

}  // namespace sunmesh
