#include "io/geo/grid_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/geo/mask.hpp"
#include "io/geo/raster.hpp"

namespace sunmesh {

namespace {

constexpr double default_resolution_degrees = 1.0 / 120;
constexpr double coarsest_resolution_degrees = 30;

std::unique_ptr<Mask> read_mask(const Config& config) {
  const auto file = config.grid.mask;
  if (!file && config.grid.mask_where) config.refuse(config.grid.mask_where, "needs a grid.mask");
  return file ? open_mask(*file, config.grid.mask_where) : nullptr;
}

void refuse_rival_grids(const Config& config) {
  const GridConfig& grid = config.grid;
  if (!grid.mesh && !grid.like) return;
  const std::string cause =
      fmt::format("cannot go with {}: give one of mesh, like, or crs and resolution",
                  grid.mesh ? "grid.mesh" : "grid.like");
  if (grid.mesh && grid.like) config.refuse(grid.like, cause);
  if (grid.crs) config.refuse(grid.crs, cause);
  if (grid.resolution) config.refuse(grid.resolution, cause);
}

constexpr std::array mesh_levels = {MeshLevel::km1, MeshLevel::km10, MeshLevel::m500,
                                    MeshLevel::m250, MeshLevel::m125};

Lattice read_mesh(const Config& config) {
  return mesh_lattice(
      mesh_levels.at(static_cast<std::size_t>(config.grid.mesh.value_or(MeshSize::km1))));
}

Crs read_crs(const Config& config) {
  const auto definition = config.grid.crs;

  try {
    return definition ? Crs(*definition) : Crs::wgs84();
  } catch (const InputError& error) {
    config.refuse(config.grid.crs, fmt::format("is of no use: {}", error.what()));
  }
}

Lattice read_squares(const Config& config) {
  const Crs crs = read_crs(config);
  if (!crs.geographic() && !config.grid.resolution) {
    config.refuse(config.grid.crs, "is projected, and needs a grid.resolution in its own units");
  }
  const double resolution = config.grid.resolution.value_or(default_resolution_degrees);
  if (resolution <= 0) config.refuse(config.grid.resolution, "must be above 0");
  if (crs.geographic() && resolution >= coarsest_resolution_degrees) {
    config.refuse(config.grid.resolution,
                  fmt::format("is {}, but {} counts in degrees. For metres, set a projected "
                              "grid.crs",
                              resolution, crs.label()));
  }
  return square_lattice(crs, resolution);
}

Lattice read_lattice(const Config& config, const Mask* mask,
                     const std::vector<Location>& stations) {
  if (config.grid.crs || config.grid.resolution) return read_squares(config);
  const std::size_t japanese = std::ranges::count_if(stations, in_japan);
  const bool mesh = config.grid.mesh || (mask != nullptr && mask->lists_meshes()) ||
                    2 * japanese > stations.size();
  return mesh ? read_mesh(config) : read_squares(config);
}

Bounds read_bounds(const Config& config, const Crs& crs) {
  const std::vector<double>& edges = config.grid.bounds;
  const Bounds box{edges[0], edges[1], edges[2], edges[3]};
  const auto refuse = [&](std::string_view cause) {
    config.refuse(config.grid.bounds, fmt::format("is {}, {}", fmt::join(edges, ","), cause));
  };
  if (crs.geographic() && std::max(std::abs(box.west), std::abs(box.east)) > 360) {
    refuse(fmt::format("but {} counts in degrees", crs.label()));
  }
  if (crs.geographic() && std::max(std::abs(box.south), std::abs(box.north)) > 90) {
    refuse(
        "with a latitude beyond 90. Are latitude and longitude swapped? The order is west, "
        "south, east, north");
  }
  if (box.south >= box.north) refuse("but south must be below north (west, south, east, north)");
  if (box.west >= box.east) {
    refuse("but west must be below east. To cross the 180th meridian, write 190 for -170");
  }
  if (crs.geographic() && box.east - box.west > 360) refuse("which is more than once round");
  return box;
}

Bounds extent_of(const std::vector<Location>& stations, const Lattice& lattice) {
  std::vector<Point> points = Transform(degrees_for(lattice.crs), lattice.crs).points_of(stations);
  std::erase_if(points, [](Point point) { return !std::isfinite(point.x + point.y); });
  if (points.empty()) throw InputError("no station lies in the grid's CRS; give grid.bounds");
  // A station on an edge belongs to the cell north or east of it.
  const auto box_around = [&] {
    const auto [west, east] = std::ranges::minmax(points, {}, &Point::x);
    const auto [south, north] = std::ranges::minmax(points, {}, &Point::y);
    return Bounds{west.x, south.y, east.x + lattice.x.step() / 500,
                  north.y - lattice.y.step() / 500};
  };
  const Bounds box = box_around();
  if (!lattice.crs.geographic() || box.east - box.west <= 180) return box;
  for (Point& point : points) point.x += point.x < 0 ? 360 : 0;
  const Bounds across_the_pacific = box_around();
  return across_the_pacific.east - across_the_pacific.west < 180 ? across_the_pacific : box;
}

Grid make_grid(const Config& config, const Mask* mask, const std::vector<Location>& stations) {
  refuse_rival_grids(config);
  const auto like = config.grid.like;
  const auto model = like ? std::optional(Raster(*like).grid()) : std::nullopt;
  const Lattice lattice = model ? model->lattice : read_lattice(config, mask, stations);
  Bounds box = !config.grid.bounds.empty() ? read_bounds(config, lattice.crs)
               : model                     ? model->bounds()
               : mask != nullptr           ? mask->extent(lattice.crs)
                                           : extent_of(stations, lattice);
  if (lattice.crs.geographic() && !model) {
    box.south = std::max(box.south, -90.0);
    box.north = std::min(box.north, 90.0);
  }
  const Grid grid = snap_outwards(lattice, box);
  const Location middle{(box.south + box.north) / 2, (box.west + box.east) / 2};
  if (config.grid.mesh && !mesh_at(middle, MeshLevel::km80)) {
    config.refuse(config.grid.mesh,
                  fmt::format("exists for Japan, but the area lies around latitude {:.1f}, "
                              "longitude {:.1f}. Use grid.crs and grid.resolution",
                              middle.latitude, middle.longitude));
  }

  return grid;
}

}  // namespace

void settle_grid(GridConfig& asked, const Grid& grid) {
  const Bounds box = grid.bounds();
  asked.bounds = {box.west, box.south, box.east, box.north};
  if (asked.like) return;
  if (grid.lattice.mesh) {
    asked.mesh = asked.mesh.value_or(MeshSize::km1);
  } else {
    asked.crs = asked.crs.value_or("EPSG:4326");
    asked.resolution = asked.resolution.value_or(default_resolution_degrees);
  }
}

Area read_area(const Config& config, const std::vector<Location>& stations) {
  const std::unique_ptr<Mask> mask = read_mask(config);
  Area area{make_grid(config, mask.get(), stations)};
  area.blocks = mask ? mask->blocks(area.grid) : all_blocks(area.grid);
  if (area.blocks.empty()) {
    const Bounds box = area.grid.bounds();
    throw InputError(
        {config.grid.mask->string()},
        fmt::format(
            "the mask is empty: it covers no cell centre within {:.8g},{:.8g},{:.8g},{:.8g} "
            "(west, south, east, north in {})",
            box.west, box.south, box.east, box.north, area.grid.lattice.crs.label()));
  }
  return area;
}

}  // namespace sunmesh
