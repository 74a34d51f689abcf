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

/// The rows of a table, by the names of its columns.
class NamedRows {
 public:
  explicit NamedRows(const std::filesystem::path& file)
      : text_(read_text_file(file)), rows_(text_, ',', file.string()) {
    rows_.next();
    header_.assign(rows_.cells().begin(), rows_.cells().end());
  }

  bool next() { return rows_.next(); }
  Origin origin() const { return rows_.origin(); }

  std::string text(std::string_view column, std::size_t further = 0) const {
    const auto found = std::ranges::find(header_, column);
    if (found == header_.end()) throw InputError(origin(), "has no column " + std::string(column));
    return std::string(without_formula_guard(rows_.cell(found - header_.begin() + further)));
  }
  double number(std::string_view column) const {
    return parse_number(text(column)).value_or(missing_value);
  }

 private:
  std::string text_;
  RowReader rows_;
  std::vector<std::string> header_;
};

TableStation station_in(const NamedRows& rows) {
  TableStation station{rows.text("station_id"),
                       rows.text("name"),
                       {rows.number("latitude"), rows.number("longitude")},
                       rows.number("elevation_m")};
  if (is_missing(station.location.latitude + station.location.longitude)) {
    throw InputError(rows.origin(), "is damaged: a station has no position");
  }
  for (const QuantityColumn& column : quantity_columns) {
    station.quantities.push_back({column.name, column.unit});
    station.quantities.back().values.fill(missing_value);
  }
  return station;
}

void add_year(StationQuantity& quantity) {
  double sum = 0;
  for (int month = 0; month < months_per_year; ++month) {
    sum += quantity.values[month] * days_in_month(typical_year, month + 1);
  }
  quantity.values.back() = sum / 365;
}

}  // namespace

StationTable read_station_table(const std::filesystem::path& folder) {
  StationTable table;
  for (NamedRows rows(folder / "stations.csv"); rows.next();) {
    if (table.empty() || table.back().id != rows.text("station_id")) {
      table.push_back(station_in(rows));
    }
    const int month = parse_integer(rows.text("month")).value_or(0) - 1;
    if (month < 0 || month >= months_per_year) {
      throw InputError(rows.origin(), "is damaged: the month is not from 1 to 12");
    }
    for (std::size_t i = 0; i < quantity_columns.size(); ++i) {
      table.back().quantities[i].values[month] = rows.number(quantity_columns[i].column);
      table.back().quantities[i].sources[month] = rows.text(quantity_columns[i].column, 1);
    }
  }
  for (TableStation& station : table) std::ranges::for_each(station.quantities, add_year);
  return table;
}

}  // namespace sunmesh
