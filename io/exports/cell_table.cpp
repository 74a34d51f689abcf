#include <algorithm>

#include "base/csv.hpp"
#include "io/exports/formats.hpp"
#include "io/output_file.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

void write_heading(CsvWriter& table, const MapFamily& family, const Grid& grid) {
  grid.lattice.mesh ? table.text("mesh_code") : table.texts({"x", "y"});
  table.texts({"latitude", "longitude", "unit"});
  for (const MapSpec& map : family.maps) {
    for (const auto& band : map.bands) table.text(period_column(band));
  }
  table.end_row();
}

void write_place(CsvWriter& table, const Grid& grid, Cell cell, Location place) {
  if (grid.lattice.mesh) {
    table.text(mesh_code(mesh_at(place, *grid.lattice.mesh).value()));
  } else {
    table.number(grid.centre(cell).x, "{:.12g}").number(grid.centre(cell).y, "{:.12g}");
  }
  table.number(place.latitude, "{:.6f}").number(place.longitude, "{:.6f}");
}

}  // namespace

std::string period_column(std::string_view band) {
  return folded(std::ranges::count(month_names, band) > 0 ? band.substr(0, 3) : band);
}

void write_cell_table(const MapFolder& folder, const MapFamily& family) {
  const Grid& grid = folder.grid;
  const MapFile files(folder.path, family.maps);
  const Locator locate(grid);
  OutputFile file(folder.path / (family.name + ".csv"));
  CsvWriter table(file.stream());
  write_heading(table, family, grid);
  for (const Window& tile : tiles_of(grid.columns(), grid.rows())) {
    if (!files.may_hold(tile)) continue;
    const Pixels pixels = files.read(tile);
    const std::vector<std::size_t> positions = pixels.positions_held();
    const std::vector<Cell> cells = cells_at(tile, positions);
    const std::vector<Location> places = locate(cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      write_place(table, grid, cells[i], places[i]);
      table.text(family.maps[0].unit);
      for (std::size_t band = 0; band < pixels.bands(); ++band)
        table.number(pixels.band(band)[positions[i]]);
      table.end_row();
    }
  }
  file.commit();
}

}  // namespace sunmesh
