#include "host/terrain/cover.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "host/field.hpp"

namespace sunmesh {
namespace {

std::size_t count_without_height(const Field& dem, std::span<const Location> places) {
  return std::ranges::count_if(dem.sample(places, Resampling::nearest),
                               [](float height) { return std::isnan(height); });
}

void warn_of(const Field& dem, const std::string& places, std::string_view marks) {
  warn(fmt::format("{} has no height for {}, which count as level and unshaded{}",
                   Path(dem.name()).filename().string(), places, marks));
}

}  // namespace

void warn_of_cover(const Config& config, const Area& area) {
  if (!config.terrain.shading) return;
  const auto dem = config.grid.elevation.open();
  constexpr std::size_t enough = 100'000;
  // Odd, so that it does not keep to one corner of the squares of a block's Z-order.
  const std::size_t stride = count_cells(area.blocks) / enough | 1;
  const Locator locate(area.grid);
  std::size_t passed = 0;
  std::size_t tried = 0;
  std::size_t without = 0;
  for (const Block& block : area.blocks) {
    std::vector<Cell> cells = block.cells();
    std::erase_if(cells, [&](Cell) { return passed++ % stride != 0; });
    tried += cells.size();
    without += count_without_height(*dem, locate(cells));
  }
  if (without == 0) return;
  const double percent = 100.0 * static_cast<double>(without) / static_cast<double>(tried);
  warn_of(*dem,
          percent < 1 ? "under 1 % of the cells" : fmt::format("{:.0f} % of the cells", percent),
          config.terrain.cell == TerrainCell::mean ? ". dem_cover.tif shows them" : "");
}

void warn_of_cover(const Config& config, std::span<const Location> sites) {
  if (!config.terrain.shading || !config.grid.elevation) return;
  const auto dem = config.grid.elevation.open();
  if (const std::size_t without = count_without_height(*dem, sites); without > 0) {
    warn_of(*dem, fmt::format("{} of {} sites", without, sites.size()), "");
  }
}

}  // namespace sunmesh
