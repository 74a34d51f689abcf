#include "io/exports/mesh_zones.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/log.hpp"
#include "io/exports/polygon_list.hpp"
#include "io/geo/mesh_list.hpp"
#include "io/stations/place_table.hpp"

namespace sunmesh {
namespace {

using Square = MeshZones::Square;
using Member = std::pair<Square, std::size_t>;

/// As the column of zones. Two towns may share a name, but not a code.
int fitness(const std::string& column) {
  const std::string name = folded(column);
  if (name == "zone") return 2;
  return name.ends_with("code") || name.ends_with("コード") ? 1 : 0;
}

/// A list without a header has two columns.
std::vector<std::string> column_names(const TableRows& row) {
  const std::vector<std::string>& header = row.layout().header;
  return header.empty() ? std::vector<std::string>{"mesh", "zone"} : header;
}

PolygonList list_for(PolygonSource source, const TableRows& first) {
  const TableLayout& layout = first.layout();
  std::vector<PolygonList::Column> columns;
  std::optional<std::string> zone;
  for (const std::string& name : column_names(first)) {
    const std::size_t cell = columns.size();
    const bool place = cell == layout.mesh_cell || cell == layout.cell_of(Role::latitude) ||
                       cell == layout.cell_of(Role::longitude) || name.empty();
    columns.push_back({name, !place && !parse_number(first.cell(cell))});
    if (!place && (!zone || fitness(name) > fitness(*zone))) zone = name;
  }
  if (!zone) throw InputError({source.file}, "lists mesh codes, but has no column of zones");
  if (!source.key_field && !source.name_field && columns.size() > 2) {
    note(fmt::format("{}: the zones are taken from the column {}", source.file.string(),
                     excerpt(*zone)));
  }
  if (!source.key_field) source.key_field = source.name_field ? source.name_field : zone;
  return {source, std::move(columns)};
}

/// Anticlockwise from the south-west, in degrees.
std::vector<Point> corners_of(const Square& square) {
  const auto [level, north, east] = square;
  const Location middle = centre({level, north, east});
  const Location beyond = centre({level, north + 1, east + 1});
  return corners_around({middle.longitude, middle.latitude},
                        {beyond.longitude - middle.longitude, beyond.latitude - middle.latitude});
}

auto members_at(const std::vector<Member>& members, const Square& square) {
  return std::ranges::equal_range(members, square, {}, &Member::first);
}

/// The square's east and north edges, where another zone begins. For drawing, a shared square is
/// its first zone's.
void add_borders(const std::vector<Member>& members, const Member& own, std::vector<Ring>& lines) {
  if (members_at(members, own.first).front() != own) return;
  const auto [level, north, east] = own.first;
  for (const int up : {0, 1}) {
    const auto beside = members_at(members, {level, north + up, east + 1 - up});
    if (beside.empty() || beside.front().second == own.second) continue;
    const std::vector<Point> corners = corners_of(own.first);
    lines.push_back({{corners[1 + up], corners[2 + up]}});
  }
}

}  // namespace

std::optional<MeshZones> read_mesh_zones(const PolygonSource& source) {
  if (!std::filesystem::is_regular_file(source.file)) return std::nullopt;
  MeshZones listed;
  std::optional<PolygonList> list;
  std::vector<std::string> header;
  std::size_t zoneless = 0;
  const auto add = [&](TableRows& row) {
    if (!list) {
      list = list_for(source, row);
      header = row.layout().header;
    }
    const auto [level, north, east] = mesh_in_row(row);
    if (row.layout().header != header)
      throw InputError(row.row().origin(), "has other columns than the table before it");
    if (row.row().filled() > list->columns()) {
      throw InputError(row.row().origin(),
                       fmt::format("the row has {} cells, but the table has {} columns",
                                   row.row().filled(), list->columns()));
    }
    const auto cell = [&](std::size_t column) { return without_formula_guard(row.cell(column)); };
    if (list->has_key(cell)) {
      listed.members.emplace_back(Square{level, north, east}, list->add(0, cell));
    } else {
      ++zoneless;
    }
  };
  if (!read_place_tables(source.file, TableKind::meshes, {{.encoding = source.encoding}}, add))
    return std::nullopt;
  if (!list || listed.members.empty())
    throw InputError({source.file}, "lists no mesh code with a zone");
  if (zoneless > 0) {
    warn(fmt::format("{}: {} row(s) have no zone, and are left out", source.file.string(),
                     zoneless));
  }
  listed.zones = list->take();
  std::ranges::sort(listed.members);
  listed.members.erase(std::ranges::unique(listed.members).begin(), listed.members.end());
  return listed;
}

std::vector<Polygon> polygons_of(MeshZones listed, const Grid& grid) {
  std::vector<std::vector<Square>> squares(listed.zones.size());
  for (const auto& [square, zone] : listed.members) squares[zone].push_back(square);
  const Transform to_grid(Crs::jgd2011(), grid.lattice.crs);
  for (std::size_t index = 0; index < squares.size(); ++index) {
    Polygon& zone = listed.zones[index];
    std::vector<Ring> ground;
    for (const Square& square : squares[index]) {
      const double share = 1.0 / static_cast<double>(members_at(listed.members, square).size());
      ground.push_back({.points = corners_of(square), .weight = share});
      zone.area_km2 += share * ground_area_km2(ground.back().points);
      add_borders(listed.members, {square, index}, zone.rings);
    }
    put_on_grid(ground, to_grid, grid);
    put_on_grid(zone.rings, to_grid, grid);
    zone.cover = covered_runs(ground, grid.columns(), grid.rows());
  }
  // As numbers first, so that zone 10 follows zone 9.
  std::ranges::sort(listed.zones, {}, [](const Polygon& zone) {
    return std::pair(parse_number(zone.key).value_or(0), zone.key);
  });
  for (std::int64_t feature = 0; Polygon & zone : listed.zones) zone.feature = feature++;
  return std::move(listed.zones);
}

}  // namespace sunmesh
