#pragma once

// NEDO's MONSOLA-11 tables whole, as published values to test against. sunmesh reads four of their
// lines.

#include <algorithm>

#include "io/stations/formats/fields.hpp"
#include "io/stations/unpack.hpp"

namespace sunmesh {

/// Twelve months, the year, DJF, MAM, JJA and SON. Irradiation is in kWh/m2/day.
using MonsolaRow = std::array<double, 17>;

struct MonsolaPlane {
  int azimuth_from_south = 0;
  int tilt = 0;
  MonsolaRow irradiation{};
};

struct MonsolaTable {
  std::string id;
  std::string name;
  double latitude = 0;
  double longitude = 0;
  double elevation_m = 0;

  MonsolaRow global{}, global_max{}, global_min{};
  std::vector<MonsolaPlane> planes;  ///< Azimuths 0 to 180 by 15, each with tilts 10 to 90 by 10.
  MonsolaRow optimal_tilt{}, at_optimal_tilt{}, at_annual_optimal_tilt{};
  std::array<MonsolaRow, 2> ratios{};
  MonsolaRow temperature{}, diffuse{};
  MonsolaRow snow_index{};  ///< The share of days with 10 cm of snow.
};

/// `rows` is on the heading.
inline MonsolaTable parse_monsola_table(RowReader rows) {
  const std::size_t position = rows.filled() - 5;
  const Location place = degrees_and_minutes(rows, position).value();
  MonsolaTable table{std::string(rows.cell(1)), joined_cells(rows, 2, position), place.latitude,
                     place.longitude, rows.number(position + 4).value()};
  const auto next_row = [&] {
    rows.next();
    MonsolaRow row;
    for (std::size_t index = 0; index < row.size(); ++index) {
      const std::optional<double> value = rows.number(rows.filled() - row.size() + index);
      row[index] = !value || is_missing_number(*value) ? missing_value : *value;
    }
    return row;
  };
  for (MonsolaRow* row : {&table.global, &table.global_max, &table.global_min}) *row = next_row();
  for (int azimuth = 0; azimuth <= 180; azimuth += 15) {
    for (int tilt = 10; tilt <= 90; tilt += 10) table.planes.push_back({azimuth, tilt, next_row()});
  }
  for (MonsolaRow* row : {&table.optimal_tilt, &table.at_optimal_tilt,
                          &table.at_annual_optimal_tilt, table.ratios.data(), &table.ratios[1],
                          &table.temperature, &table.diffuse, &table.snow_index}) {
    *row = next_row();
  }
  return table;
}

/// Every table in a file or an archive, sorted by id.
inline std::vector<MonsolaTable> read_monsola_tables(const std::filesystem::path& file) {
  std::vector<MonsolaTable> tables;
  Unpacker unpacker(file);
  while (const std::optional<Member> member = unpacker.next()) {
    const std::string text = TextBlocks(member->name, member->bytes).next()->text;
    RowReader rows(text, ' ', member->name);
    if (rows.next() && is_nedo_heading(rows, 1)) tables.push_back(parse_monsola_table(rows));
  }
  std::ranges::sort(tables, {}, &MonsolaTable::id);
  return tables;
}

}  // namespace sunmesh
