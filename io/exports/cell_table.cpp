#include <algorithm>

#include "io/exports/formats.hpp"
#include "io/exports/text_file.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

void print_header(TextFile& table, const MapFamily& family, const Grid& grid) {
  table.print("{},latitude,longitude,unit", grid.lattice.mesh ? "mesh_code" : "x,y");
  for (const MapSpec& map : family.maps) {
    for (const auto& band : map.bands) table.print(",{}", period_column(band));
  }
  table.print("\n");
}

void print_key(TextFile& table, const Grid& grid, Cell cell, Location place) {
  if (grid.lattice.mesh) {
    table.print("{}", mesh_code(mesh_at(place, *grid.lattice.mesh).value()));
  } else {
    table.print("{:.12g},{:.12g}", grid.centre(cell).x, grid.centre(cell).y);
  }
  table.print(",{:.6f},{:.6f}", place.latitude, place.longitude);
}

}  // namespace

std::string period_column(std::string_view band) {
  return folded(std::ranges::count(month_names, band) > 0 ? band.substr(0, 3) : band);
}

void write_cell_table(const std::filesystem::path& folder, const MapFamily& family,
                      const Grid& grid) {
  const FamilyFiles files(folder, family);
  const Locator locate(grid);
  TextFile table(folder / (family.name + ".csv"));
  print_header(table, family, grid);
  for (const Window& tile : tiles_of(grid.columns(), grid.rows())) {
    if (!files.may_hold(tile)) continue;
    const Pixels pixels = files.read(tile);
    const std::vector<std::size_t> positions = pixels.positions_held();
    const std::vector<Cell> cells = cells_at(tile, positions);
    const std::vector<Location> places = locate(cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      print_key(table, grid, cells[i], places[i]);
      table.print(",{}", family.maps[0].unit);
      for (std::size_t band = 0; band < pixels.bands(); ++band) {
        const float value = pixels.band(band)[positions[i]];
        is_missing(value) ? table.print(",") : table.print(",{}", value);
      }
      table.print("\n");
    }
  }
  table.close();
}

}  // namespace sunmesh
