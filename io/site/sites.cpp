#include "io/site/sites.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "base/transformed.hpp"
#include "grid/crs.hpp"
#include "grid/mesh.hpp"
#include "host/engine/places.hpp"
#include "io/stations/place_table.hpp"
#include "io/text/carried_cells.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

double degrees_in(std::string_view cell, std::string_view what, const Origin& origin) {
  const auto value = parse_degrees(cell);
  if (!value) {
    throw InputError(origin, fmt::format("the {} is {}, which is no angle", what, excerpt(cell)));
  }
  return *value;
}

Site site_of_location(Location location, const Origin& origin) {
  if (std::abs(location.latitude) > 90) {
    throw InputError(origin, fmt::format("the latitude is {}, beyond the pole. Are latitude and "
                                         "longitude swapped?",
                                         location.latitude));
  }
  if (location.longitude < -180 || location.longitude > 360) {
    throw InputError(origin, fmt::format("the longitude is {}, but must lie between -180 and 360",
                                         location.longitude));
  }
  return {.id = fmt::format("{}_{}", location.latitude, location.longitude),
          .place = {{location.latitude, std::remainder(location.longitude, 360)}}};
}

Site position_in_row(TableRows& row, const Climate& climate) {
  const Origin origin = row.row().origin();
  if (!is_missing_word(row.cell(Role::latitude)) || !is_missing_word(row.cell(Role::longitude))) {
    if (const auto position = row.position())
      return site_of_location({position->first, position->second}, origin);
  }
  if (const std::string_view code = row.cell(row.layout().mesh_cell); !code.empty()) {
    return site_of_mesh(mesh_code_in(code), origin);
  }
  if (const std::string_view id = row.cell(row.layout().station_cell); !id.empty()) {
    return site_of_station(station_id_of(id), climate, origin);
  }
  throw InputError(origin, "this row has no position");
}

using Names = std::vector<std::string_view>;

const Names easting_names = {"easting", "easting_m", "x", "x_m"};
const Names northing_names = {"northing", "northing_m", "y", "y_m"};
const Names tilt_names = {"tilt",         "tilt_deg", "tilt_degrees", "tilt_angle",
                          "surface_tilt", "傾斜角",   "傾斜角_度"};
const Names azimuth_names = {"azimuth",         "azimuth_deg", "azimuth_degrees", "azimuth_angle",
                             "surface_azimuth", "方位角",      "方位角_度",       "方位"};
const Names kwp_names = {"kwp",       "kw_p",           "capacity_kwp",  "capacity_kw", "size_kwp",
                         "power_kwp", "peak_power_kwp", "peak_power_kw", "容量_kw",     "容量_kwp"};

class PointReader {
 public:
  PointReader(const Climate& climate, const Config& config, const std::optional<std::string>& crs)
      : climate_(climate),
        options_(read_options(config, ReadScope::everything)),
        for_summary_(config.site.table == SiteTable::summary) {
    options_.on_error = OnError::stop;
    if (crs) to_degrees_.emplace(Crs(*crs), Crs::wgs84());
  }

  std::vector<Site> read(const std::filesystem::path& file) const {
    // The header is found by its position columns.
    ReadOptions finding = options_;
    const auto read_as = [&](const Names& names, const char* role) {
      for (auto& [name, meaning] : finding.meanings) {
        if (std::ranges::count(names, folded(meaning)) > 0) meaning = role;
      }
      for (const std::string_view name : names) finding.meanings.emplace_back(name, role);
    };
    if (to_degrees_) read_as(easting_names, "longitude");
    if (to_degrees_) read_as(northing_names, "latitude");
    std::vector<Site> sites;
    if (!read_place_tables(file, TableKind::points, finding,
                           [&](TableRows& row) { sites.push_back(site_in(row)); })) {
      throw InputError(
          {file, 1},
          "the header must name latitude and longitude, mesh or station_id, or with --crs "
          "easting and northing; a GIS file must hold points");
    }
    if (sites.empty()) throw InputError({file}, "has a header but no points");
    return sites;
  }

 private:
  std::optional<std::size_t> column(const TableRows& row, const Names& names) const {
    const std::vector<std::string>& header = row.layout().header;
    for (std::size_t cell = 0; cell < header.size(); ++cell) {
      if (std::ranges::count(names, meaning_of(header[cell], options_)) > 0) return cell;
    }
    return std::nullopt;
  }

  Site projected_position(TableRows& row) const {
    const std::optional<double> east = row.parse(row.cell(column(row, easting_names)));
    const std::optional<double> north = row.parse(row.cell(column(row, northing_names)));
    const Origin origin = row.row().origin();
    if (!east || !north)
      throw InputError(origin, "--crs needs a number under easting and under northing");
    Point point{*east, *north};
    to_degrees_->apply({&point, 1});
    if (!std::isfinite(point.x + point.y))
      throw InputError(origin, "the point lies outside the range of --crs");
    Site site = site_of_location({point.y, point.x}, origin);
    site.id = fmt::format("{}_{}", *east, *north);
    return site;
  }

  Site site_in(TableRows& row) const {
    Site site = to_degrees_ ? projected_position(row) : position_in_row(row, climate_);
    if (!row.cell(Role::id).empty()) site.id = without_formula_guard(row.cell(Role::id));
    if (const std::optional<double> elevation = row.elevation_m()) {
      if (*elevation < -500 || *elevation > 9000) {
        row.bad(
            fmt::format("the elevation is {:g} m, but must lie between -500 and 9000", *elevation));
      }
      site.place.elevation_m = static_cast<float>(*elevation);
    }
    if (!for_summary_) return site;
    site.array = array_in(row);
    for (const Names* names : {&tilt_names, &azimuth_names, &kwp_names})
      warn_of_near_miss(row, *names);
    std::vector<std::string> names;
    for (std::size_t cell = 0; cell < row.layout().header.size(); ++cell) {
      if (row.layout().header[cell].empty()) continue;
      names.push_back(unused_name(row.layout().header[cell], names, "own_"));
      site.cells.emplace_back(names.back(), without_formula_guard(row.cell(cell)));
    }
    return site;
  }

  /// Of "roof_tilt", say, in a table without a tilt.
  void warn_of_near_miss(const TableRows& row, const Names& names) const {
    if (column(row, names)) return;
    for (const std::string& name : row.layout().header) {
      if (meaning_of(name, options_).find(names[0]) == std::string::npos) continue;
      warn(fmt::format(
          "the column {} is only carried along. To use it, set stations.columns = [\"{}={}\"]",
          excerpt(name), name, names[0]));
    }
  }

  SiteArray array_in(TableRows& row) const {
    const auto number = [&](std::string_view cell, std::string_view what, double most,
                            std::string_view rule) {
      if (cell.ends_with("°")) cell.remove_suffix(std::string_view("°").size());
      const std::optional<double> value = row.number(cell, what);
      if (value && (*value < 0 || *value > most))
        row.bad(fmt::format("{} is {:g}, but must be {}", what, *value, rule));
      return value;
    };
    const std::string_view facing = row.cell(column(row, azimuth_names));
    std::string word = folded(facing);
    std::erase(word, '_');
    const auto* const point = std::ranges::find(compass_points, word);
    SiteArray array{
        .tilt = number(row.cell(column(row, tilt_names)), "the tilt", 90, "0 to 90 degrees"),
        .azimuth = point != compass_points.end()
                       ? 45.0 * static_cast<double>(point - compass_points.begin())
                       : parse_compass_point(facing),
        .kwp = number(row.cell(column(row, kwp_names)), "the kWp", HUGE_VAL, "0 or more")};
    if (!array.azimuth && word != "equator") {
      array.azimuth =
          number(facing, "the azimuth", 360, "0 to 360 compass degrees: 90 is east, 180 south");
    }
    if (array.azimuth && !array.tilt) row.bad("the row has an azimuth but no tilt");
    return array;
  }

  const Climate& climate_;
  ReadOptions options_;
  bool for_summary_;
  std::optional<Transform> to_degrees_;
};

}  // namespace

Site site_at(const std::string& position, const Origin& origin) {
  if (std::ranges::count(position, ',') != 1) {
    throw InputError(origin, excerpt(position) + " must read LATITUDE,LONGITUDE, as 35.69,139.75");
  }
  const std::string_view text = position;
  const std::size_t comma = text.find(',');
  return site_of_location({degrees_in(trimmed(text.substr(0, comma)), "latitude", origin),
                           degrees_in(trimmed(text.substr(comma + 1)), "longitude", origin)},
                          origin);
}

Site site_of_mesh(const std::string& code, const Origin& origin) {
  const auto cell = parse_mesh_code(code);
  if (!cell)
    throw InputError(origin, excerpt(code) + " is no JIS X 0410 mesh code, as 53394611 is");
  return {.id = mesh_code(*cell), .place = {centre(*cell)}};
}

Site site_of_station(const std::string& id, const Climate& climate, const Origin& origin) {
  const std::vector<Station>& all = climate.records;
  auto found = std::ranges::find(all, id, &Station::id);
  if (found == all.end()) {
    std::vector<std::string> namesakes;
    for (const Station& station : all) {
      if (!id.empty() && station.name == id) namesakes.push_back(station.id);
    }
    if (namesakes.size() > 1) {
      throw InputError(origin, fmt::format("{} is the name of the stations {}. Give an id",
                                           excerpt(id), fmt::join(namesakes, ", ")));
    }
    if (namesakes.empty()) {
      throw InputError(origin, fmt::format("no station has the id or name {}; `sunmesh stations "
                                           "list` shows them",
                                           excerpt(id)));
    }
    found = std::ranges::find(all, id, &Station::name);
  }
  const std::vector<LeftOut>& left_out = climate.network.left_out;
  if (const auto left = std::ranges::find(left_out, found->id, &LeftOut::id);
      left != left_out.end()) {
    warn(fmt::format("station {} is left out ({}), so its table comes from its neighbours",
                     left->id, left->reason));
  }
  return {found->id,
          found->name,
          {{found->latitude, found->longitude},
           static_cast<float>(found->elevation_m.value_or(missing_value))}};
}

std::vector<Site> read_sites(const std::filesystem::path& file, const Climate& climate,
                             const Config& config, const std::optional<std::string>& crs) {
  return PointReader(climate, config, crs).read(file);
}

std::vector<Location> locations_of(std::span<const Site> sites) {
  return transformed(sites, [](const Site& site) { return site.place.location; });
}

void put_on_ground(std::vector<Site>& sites, const Config& config) {
  const std::vector<Place> ground = Ground(config).at(locations_of(sites));
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const float own_elevation = sites[i].place.elevation_m;
    sites[i].place = ground[i];
    if (is_missing(ground[i].elevation_m)) sites[i].place.elevation_m = own_elevation;
  }
}

}  // namespace sunmesh
