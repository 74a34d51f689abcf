#include "io/exports/station_table.hpp"

#include <algorithm>

#include "io/text/cells.hpp"
#include "io/text/delimited.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

struct QuantityColumn {
  const char* column;  ///< Its source is in the next one.
  const char* name;
  const char* unit;
};

constexpr std::array<QuantityColumn, 6> quantity_columns = {{
    {"global_kwh_m2_day", "ghi", "kWh/m2/day"},
    {"diffuse_kwh_m2_day", "dhi", "kWh/m2/day"},
    {"sunshine_fraction", "sunshine_fraction", "1"},
    {"thin_cloud_index", "thin_cloud", "1"},
    {"snow_index", "snow", "1"},
    {"temperature_c", "temperature", "degC"},
}};

void add_year(StationQuantity& quantity) {
  double sum = 0;
  for (int month = 0; month < months_per_year; ++month) {
    sum += quantity.values[month] * days_in_month(typical_year, month + 1);
  }
  quantity.values.back() = sum / 365;
}

}  // namespace

StationTable read_station_table(const std::filesystem::path& folder) {
  const std::string content = read_text_file(folder / "stations.csv");
  RowReader row(content, ',', folder / "stations.csv");
  row.next();
  row.keep_comments();  // An id may start with #.
  const std::vector<std::string> header(row.cells().begin(), row.cells().end());
  const auto text = [&](const std::string& column, std::size_t further = 0) {
    const auto found = std::ranges::find(header, column);
    if (found == header.end()) throw InputError(row.origin(), "has no column " + column);
    return std::string(without_formula_guard(row.cell(found - header.begin() + further)));
  };
  const auto number = [&](const std::string& column) {
    return parse_number(text(column)).value_or(missing_value);
  };
  StationTable table;
  while (row.next()) {
    if (table.empty() || table.back().id != text("station_id")) {
      const Location location{number("latitude"), number("longitude")};
      if (is_missing(location.latitude + location.longitude))
        throw InputError(row.origin(), "is damaged: a station has no position");
      table.push_back({text("station_id"), text("name"), location, number("elevation_m")});
      for (const QuantityColumn& column : quantity_columns)
        table.back()
            .quantities.emplace_back(StationQuantity{column.name, column.unit})
            .values.fill(missing_value);
    }
    const int month = parse_integer(text("month")).value_or(0) - 1;
    if (month < 0 || month >= months_per_year) {
      throw InputError(row.origin(), "is damaged: the month is not from 1 to 12");
    }
    for (std::size_t i = 0; i < quantity_columns.size(); ++i) {
      table.back().quantities[i].values[month] = number(quantity_columns[i].column);
      table.back().quantities[i].sources[month] = text(quantity_columns[i].column, 1);
    }
  }
  for (TableStation& station : table) std::ranges::for_each(station.quantities, add_year);
  return table;
}

}  // namespace sunmesh
