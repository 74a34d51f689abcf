// NetCDF files that follow the CF conventions, through GDAL's multidimensional API.

#include <fmt/format.h>
#include <gdal_priv.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <set>

#include "base/transformed.hpp"
#include "base/version.hpp"
#include "host/series/region_series.hpp"
#include "io/exports/cf_unit.hpp"
#include "io/exports/formats.hpp"

namespace sunmesh {
namespace {

struct Dimension {
  std::string name;
  std::size_t size = 0;
};
using Dimensions = std::vector<Dimension>;
using Attributes = std::vector<std::pair<std::string, std::string>>;

/// HDF5 keeps a file that it failed to close, and its exit handler crashes on it. A handler that is
/// registered later runs earlier, and this one ends the process with the status that it was to
/// have.
void skip_hdf5_exit_handler() {
  on_exit(
      [](int status, void*) {
        std::fflush(nullptr);
        std::_Exit(status);
      },
      nullptr);
}

class NetcdfFile {
 public:
  NetcdfFile(const std::filesystem::path& file, const RunFacts& run) : watch_(file) {
    const char* const options[] = {"FORMAT=NC4", "CONVENTIONS=CF-1.8", nullptr};
    dataset_.reset(checked(
        GDALCreateMultiDimensional(GDALGetDriverByName("netCDF"), file.c_str(), nullptr, options)));
    root_ = checked(GDALDataset::FromHandle(dataset_.get())->GetRootGroup());
    const std::string source = fmt::format("sunmesh {}", version());
    describe(*root_,
             {{"title", "Solar irradiation from weather stations"},
              {"source", source},
              {"history", "Written by " + source + "; run.json has the settings and inputs"},
              {"comment", run.period},
              {"acknowledgement", run.credit}});
  }

  /// A dimension is made when it is first named. GDT_Unknown stands for C strings.
  std::shared_ptr<GDALMDArray> add_array(const std::string& name, const Dimensions& dimensions,
                                         GDALDataType type, CSLConstList options = nullptr) {
    const auto made = transformed(dimensions, [&](const Dimension& one) {
      std::shared_ptr<GDALDimension>& known = dimensions_[one.name];
      return known ? known : known = checked(root_->CreateDimension(one.name, "", "", one.size));
    });
    const auto element = type == GDT_Unknown ? GDALExtendedDataType::CreateString()
                                             : GDALExtendedDataType::Create(type);
    return checked(root_->CreateMDArray(name, made, element, options));
  }

  void add_values(const std::string& name, const Dimensions& dimensions, GDALDataType type,
                  const void* values, const Attributes& attributes) {
    const auto array = add_array(name, dimensions, type);
    describe(*array, attributes);
    write(*array, std::vector<GUInt64>(dimensions.size()),
          transformed(dimensions, &Dimension::size), values);
  }

  /// Empty texts are left out.
  void describe(GDALIHasAttribute& holder, const Attributes& attributes) const {
    for (const auto& [name, text] : attributes) {
      if (text.empty()) continue;
      checked(checked(holder.CreateAttribute(name, {}, GDALExtendedDataType::CreateString()))
                  ->Write(text.c_str()));
    }
  }

  /// An array of fewer dimensions takes the last of `start` and `count`.
  void write(GDALMDArray& array, const std::vector<GUInt64>& start,
             const std::vector<std::size_t>& count, const void* values) const {
    const std::size_t first = start.size() - array.GetDimensionCount();
    checked(
        array.Write(&start[first], &count[first], nullptr, nullptr, array.GetDataType(), values));
  }

  void close() {
    dimensions_.clear();
    root_.reset();
    dataset_.reset();
    checked(true);
  }

 private:
  template <class Result>
  Result checked(Result result) const {
    try {
      watch_.check(static_cast<bool>(result));
    } catch (const std::exception&) {
      skip_hdf5_exit_handler();
      throw;
    }
    return result;
  }

  WriteWatch watch_;
  Dataset dataset_;
  std::shared_ptr<GDALGroup> root_;
  std::map<std::string, std::shared_ptr<GDALDimension>> dimensions_;
};

/// The coordinates of the cells' centres. Returns the dimensions of rows and columns.
Dimensions add_grid(NetcdfFile& file, const Grid& grid) {
  Dimensions dimensions;
  const auto add = [&](const char* name, const char* meaning, const std::string& unit,
                       bool across) {
    std::vector<double> centres(across ? grid.columns() : grid.rows());
    for (int i = 0; i < std::ssize(centres); ++i)
      centres[i] = across ? grid.centre({i, 0}).x : grid.centre({0, i}).y;
    dimensions.push_back({name, centres.size()});
    file.add_values(name, {dimensions.back()}, GDT_Float64, centres.data(),
                    {{"standard_name", meaning}, {"units", unit}, {"axis", across ? "X" : "Y"}});
  };
  if (grid.lattice.crs.geographic()) {
    add("lat", "latitude", "degrees_north", false);
    add("lon", "longitude", "degrees_east", true);
  } else {
    const double metres = OGRSpatialReference(grid.lattice.crs.wkt().c_str()).GetLinearUnits();
    const std::string unit = metres == 1 ? "m" : fmt::format("{} m", metres);
    add("y", "projection_y_coordinate", unit, false);
    add("x", "projection_x_coordinate", unit, true);
  }
  return dimensions;
}

/// `spans` holds each step's start and end; `kind` is "bounds" or "climatology".
Dimension add_time(NetcdfFile& file, const std::vector<double>& labels,
                   const std::vector<double>& spans, const std::string& kind,
                   const std::string& units, const std::string& meaning) {
  Dimension time{"time", labels.size()};
  file.add_values("time", {time}, GDT_Float64, labels.data(),
                  {{"standard_name", "time"},
                   {"long_name", meaning},
                   {"axis", "T"},
                   {"units", units},
                   {"calendar", "standard"},
                   {kind, "time_bounds"}});
  file.add_values("time_bounds", {time, {"ends", 2}}, GDT_Float64, spans.data(), {});
  return time;
}

/// January to December, each bounded by its first start and its last end in the period (CF 1.8,
/// section 7.4). A time axis must rise, so all are labelled by their 15th day in one year: the
/// first calendar year that has all twelve, or else the first. The dates are those of the run's own
/// clock.
Dimension add_months(NetcdfFile& file, const RunFacts& run) {
  const DateTime first = to_date_time(run.start, run.utc_offset_s);
  const DateTime last = to_date_time(run.end - 1, run.utc_offset_s);
  const auto day = [](int year, int month, int day_of_month) {
    return static_cast<double>(to_unix_time({year, month, day_of_month}, 0)) / seconds_per_day;
  };
  std::vector<double> labels;
  std::vector<double> spans;
  const int last_december = last.year - (last.month < months_per_year ? 1 : 0);
  const int label_year = first.year + (first.month > 1 && last_december > first.year ? 1 : 0);
  for (int month = 1; month <= months_per_year; ++month) {
    const int first_year = first.year + (month < first.month ? 1 : 0);
    const int last_year = std::max(first_year, last.year - (month > last.month ? 1 : 0));
    labels.push_back(day(label_year, month, 15));
    spans.insert(spans.end(), {day(first_year, month, 1), day(last_year, month + 1, 1)});
  }
  return add_time(file, labels, spans, "climatology", "days since 1970-01-01",
                  "month of the mean year");
}

void add_labels(NetcdfFile& file, const std::string& name, const Dimension& dimension,
                const std::vector<std::string>& labels) {
  const auto texts = transformed(labels, [](const std::string& label) { return label.c_str(); });
  file.add_values(name, {dimension}, GDT_Unknown, static_cast<const void*>(texts.data()),
                  {{"long_name", dimension.name}});
}

Dimension add_steps(NetcdfFile& file, const std::vector<UnixTime>& starts, int step_s) {
  std::vector<double> ends;
  std::vector<double> spans;
  for (const UnixTime start : starts) {
    ends.push_back(static_cast<double>(start + step_s));
    spans.insert(spans.end(), {static_cast<double>(start), ends.back()});
  }
  return add_time(file, ends, spans, "bounds", "seconds since 1970-01-01", "end of the step, UTC");
}

/// Letters, digits and underscores, as CF asks.
std::string variable_name(std::string name) {
  std::ranges::replace_if(
      name, [](char letter) { return letter == '-' || letter == '.' || letter == ' '; }, '_');
  return name;
}

/// The bands of `parts`, one after another along the first of three dimensions, a tile at a time.
/// One band does without that dimension.
void add_map(NetcdfFile& file, const MapFolder& folder, const std::string& name,
             const std::vector<MapSpec>& parts, const Dimensions& dimensions,
             Attributes attributes) {
  const Grid& grid = folder.grid;
  const std::string chunk =
      fmt::format("BLOCKSIZE={}{},{}", dimensions.size() > 2 ? "1," : "",
                  std::min(grid.rows(), tile_side), std::min(grid.columns(), tile_side));
  const char* const options[] = {"COMPRESS=DEFLATE", "ZLEVEL=1", chunk.c_str(), nullptr};
  const auto array = file.add_array(variable_name(name), dimensions, GDT_Float32, options);
  OGRSpatialReference reference(grid.lattice.crs.wkt().c_str());
  reference.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  array->SetNoDataValue(double{map_nodata});
  array->SetSpatialRef(&reference);
  attributes.insert(attributes.end(),
                    {{"long_name", parts[0].title}, {"units", cf_unit(parts[0].unit)}});
  file.describe(*array, attributes);

  GUInt64 first_band = 0;
  for (const MapSpec& part : parts) {
    const MapFile map = folder.open(part);
    for (const Window& tile : tiles_of(grid.columns(), grid.rows())) {
      if (!map.may_hold(tile)) continue;
      std::vector<float> values = map.read(tile).values;
      std::ranges::replace_if(values, is_missing, map_nodata);
      file.write(*array,
                 {first_band, static_cast<GUInt64>(tile.row), static_cast<GUInt64>(tile.column)},
                 {part.bands.size(), static_cast<std::size_t>(tile.rows),
                  static_cast<std::size_t>(tile.columns)},
                 values.data());
    }
    first_band += part.bands.size();
  }
}

}  // namespace

void check_netcdf_names(const std::vector<MapSpec>& maps) {
  std::map<std::string, std::string> taken;
  for (const MapSpec& map : maps) {
    const auto [entry, added] = taken.try_emplace(variable_name(map.name), map.name);
    if (added) continue;
    throw InputError(fmt::format("{} and {} would both be {} in maps.nc; rename a plane",
                                 entry->second, map.name, entry->first));
  }
}

void write_netcdf_maps(const MapFolder& folder, const RunFacts& run) {
  NetcdfFile file(folder.path / "maps.nc", run);
  const Dimensions plane = add_grid(file, folder.grid);
  const Dimension months = add_months(file, run);
  std::set<std::string> labelled;
  for (const MapSpec& map : folder.maps) {
    if (map.bands.size() == 1) {
      add_map(file, folder, map.name, {map}, plane, {});
    } else if (std::ranges::equal(map.bands, month_names)) {
      const bool total = map.unit.ends_with("/m2") || map.unit.ends_with("/kWp");
      add_map(file, folder, map.name, {map}, {months, plane[0], plane[1]},
              {{"cell_methods", fmt::format("time: {} within years time: mean over years",
                                            total ? "sum" : "mean")}});
    } else {
      const Dimension bands{map.name.ends_with("_seasonal")  ? "season"
                            : map.name.ends_with("_by_year") ? "year"
                                                             : variable_name(map.name) + "_band",
                            map.bands.size()};
      const std::string labels = bands.name + "_name";
      if (labelled.insert(labels).second) add_labels(file, labels, bands, map.bands);
      add_map(file, folder, map.name, {map}, {bands, plane[0], plane[1]},
              {{"coordinates", labels}});
    }
  }
  file.close();
}

void write_netcdf_hours(const MapFolder& folder, const std::vector<HourlyMaps>& maps,
                        const std::vector<UnixTime>& starts, int step_s, const RunFacts& run) {
  NetcdfFile file(folder.path / "hourly.nc", run);
  Dimensions dimensions = add_grid(file, folder.grid);
  dimensions.insert(dimensions.begin(), add_steps(file, starts, step_s));
  for (const auto& [name, days] : maps)
    add_map(file, folder, name, days, dimensions, {{"cell_methods", "time: mean"}});
  file.close();
}

void write_netcdf_series(const std::filesystem::path& path, const RegionSeries& series,
                         const std::string& weight_unit, const RunFacts& run) {
  NetcdfFile file(path, run);
  const Dimension time = add_steps(file, series.step_starts, series.step_s);
  const Dimension regions{"region", series.regions.size()};
  add_labels(file, "region", regions, series.regions);
  file.add_values(
      "weight", {regions}, GDT_Float64, series.weights.data(),
      {{"long_name", "mapped area or capacity of the region"}, {"units", cf_unit(weight_unit)}});
  for (const SeriesColumn& column : series.columns) {
    file.add_values(variable_name(column.name), {time, regions}, GDT_Float32, column.values.data(),
                    {{"long_name", column.title},
                     {"units", cf_unit(column.is_yield ? "" : "W/m2")},
                     {"cell_methods", "time: mean area: mean"}});
  }
  file.close();
}

}  // namespace sunmesh
