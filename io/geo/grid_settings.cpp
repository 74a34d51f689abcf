#include "io/geo/grid_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/geo/mask.hpp"
#include "io/geo/raster.hpp"

namespace sunmesh {

const Key grid_elevation_key{"grid.elevation"};

namespace {

const Key mesh_key{"grid.mesh"};
const Key crs_key{"grid.crs"};
const Key resolution_key{"grid.resolution"};
const Key like_key{"grid.like"};
const Key bounds_key{"grid.bounds"};
const Key mask_key{"grid.mask"};
const Key mask_where_key{"grid.mask_where"};

constexpr double default_resolution_degrees = 1.0 / 120;
constexpr double coarsest_resolution_degrees = 30;

std::unique_ptr<Mask> read_mask(const Settings& settings) {
  const auto file = settings.path(mask_key);
  if (!file && settings.has(mask_where_key)) settings.refuse(mask_where_key, "needs a grid.mask");
  return file ? open_mask(*file, settings.text(mask_where_key)) : nullptr;
}

void refuse_rival_grids(const Settings& settings) {
  const Key* chosen = nullptr;
  for (const Key* key :
       {&mesh_key, &like_key, settings.has(crs_key) ? &crs_key : &resolution_key}) {
    if (!settings.has(*key)) continue;
    if (chosen != nullptr) {
      settings.refuse(*key, fmt::format("cannot go with {}: give one of mesh, like, or crs and "
                                        "resolution",
                                        chosen->name()));
    }
    chosen = key;
  }
}

Lattice read_mesh(const Settings& settings) {
  constexpr std::array levels = {MeshLevel::km1, MeshLevel::km10, MeshLevel::m500, MeshLevel::m250,
                                 MeshLevel::m125};
  return mesh_lattice(
      levels[settings.choice_as<std::size_t>(mesh_key, {"1km", "10km", "500m", "250m", "125m"})]);
}

Crs read_crs(const Settings& settings) {
  const auto definition = settings.text(crs_key);
  if (!definition) settings.record(crs_key, "\"EPSG:4326\"");
  try {
    return definition ? Crs(*definition) : Crs::wgs84();
  } catch (const InputError& error) {
    settings.refuse(crs_key, fmt::format("is of no use: {}", error.what()));
  }
}

Lattice read_squares(const Settings& settings) {
  const Crs crs = read_crs(settings);
  if (!crs.geographic() && !settings.has(resolution_key)) {
    settings.refuse(crs_key, "is projected, and needs a grid.resolution in its own units");
  }
  const double resolution = settings.number_or(resolution_key, default_resolution_degrees);
  if (resolution <= 0) settings.refuse(resolution_key, "must be above 0");
  if (crs.geographic() && resolution >= coarsest_resolution_degrees) {
    settings.refuse(resolution_key,
                    fmt::format("is {}, but {} counts in degrees. For metres, set a projected "
                                "grid.crs",
                                resolution, crs.label()));
  }
  return square_lattice(crs, resolution);
}

Lattice read_lattice(const Settings& settings, const Mask* mask,
                     const std::vector<Location>& stations) {
  if (settings.has(crs_key) || settings.has(resolution_key)) return read_squares(settings);
  const std::size_t japanese = std::ranges::count_if(stations, in_japan);
  const bool mesh = settings.has(mesh_key) || (mask != nullptr && mask->lists_meshes()) ||
                    2 * japanese > stations.size();
  return mesh ? read_mesh(settings) : read_squares(settings);
}

Bounds read_bounds(const Settings& settings, const Crs& crs) {
  const std::vector<double> edges = settings.numbers(bounds_key);
  if (edges.size() != 4)
    settings.refuse(bounds_key, "takes four numbers: west, south, east, north");
  const Bounds box{edges[0], edges[1], edges[2], edges[3]};
  const auto refuse = [&](std::string_view cause) {
    settings.refuse(bounds_key, fmt::format("is {}, {}", fmt::join(edges, ","), cause));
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
  std::vector<Point> points(stations.size());
  std::ranges::transform(stations, points.begin(),
                         [](Location place) { return Point{place.longitude, place.latitude}; });
  if (!lattice.crs.modern_degrees()) Transform(Crs::wgs84(), lattice.crs).apply(points);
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

Grid make_grid(const Settings& settings, const Mask* mask, const std::vector<Location>& stations) {
  refuse_rival_grids(settings);
  const auto like = settings.path(like_key);
  const auto model = like ? std::optional(Raster(*like).grid()) : std::nullopt;
  const Lattice lattice = model ? model->lattice : read_lattice(settings, mask, stations);
  Bounds box = settings.has(bounds_key) ? read_bounds(settings, lattice.crs)
               : model                  ? model->bounds()
               : mask != nullptr        ? mask->extent(lattice.crs)
                                        : extent_of(stations, lattice);
  if (lattice.crs.geographic() && !model) {
    box.south = std::max(box.south, -90.0);
    box.north = std::min(box.north, 90.0);
  }
  const Grid grid = snap_outwards(lattice, box);
  const Location middle{(box.south + box.north) / 2, (box.west + box.east) / 2};
  if (settings.has(mesh_key) && !mesh_at(middle, MeshLevel::km80)) {
    settings.refuse(mesh_key,
                    fmt::format("exists for Japan, but the area lies around latitude {:.1f}, "
                                "longitude {:.1f}. Use grid.crs and grid.resolution",
                                middle.latitude, middle.longitude));
  }
  const Bounds snapped = grid.bounds();
  settings.record(bounds_key, fmt::format("[{},{},{},{}]", snapped.west, snapped.south,
                                          snapped.east, snapped.north));
  return grid;
}

}  // namespace

Grid read_grid(const Settings& settings, const std::vector<Location>& stations) {
  return make_grid(settings, read_mask(settings).get(), stations);
}

Area read_area(const Settings& settings, const std::vector<Location>& stations) {
  const std::unique_ptr<Mask> mask = read_mask(settings);
  Area area{make_grid(settings, mask.get(), stations)};
  area.blocks = mask ? mask->blocks(area.grid) : all_blocks(area.grid);
  if (area.blocks.empty()) {
    const Bounds box = area.grid.bounds();
    throw InputError(
        {settings.path(mask_key)->string()},
        fmt::format(
            "the mask is empty: it covers no cell centre within {:.8g},{:.8g},{:.8g},{:.8g} "
            "(west, south, east, north in {})",
            box.west, box.south, box.east, box.north, area.grid.lattice.crs.label()));
  }
  return area;
}

}  // namespace sunmesh
