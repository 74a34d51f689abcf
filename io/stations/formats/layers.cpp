#include "io/stations/formats/layers.hpp"

#include <cpl_conv.h>
#include <cpl_http.h>
#include <cpl_vsi.h>
#include <fmt/core.h>
#include <gdal.h>
#include <ogr_api.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>

#include "base/error.hpp"
#include "io/geo/gdal.hpp"
#include "io/stations/columns.hpp"
#include "io/text/cells.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t largest_layer_text = std::size_t{1} << 30;

bool ending_is(const std::string& file, std::initializer_list<std::string_view> endings) {
  const std::size_t dot = file.rfind('.');
  return dot != std::string::npos && std::ranges::count(endings, folded(file.substr(dot))) > 0;
}

/// The vector drivers that read files, less those whose files only point at other places.
const std::vector<const char*>& file_drivers() {
  static const std::vector<const char*> names = [] {
    std::vector<const char*> found;
    for (int index = 0; index < GDALGetDriverCount(); ++index) {
      GDALDriverH driver = GDALGetDriver(index);
      const auto has = [&](const char* item) {
        return GDALGetMetadataItem(driver, item, nullptr) != nullptr;
      };
      const std::string_view name = GDALGetDriverShortName(driver);
      const bool mixed =
          has(GDAL_DCAP_RASTER) && name != "GPKG" && name != "SQLite" && name != "OpenFileGDB";
      if (has(GDAL_DCAP_VECTOR) && (has(GDAL_DMD_EXTENSION) || has(GDAL_DMD_EXTENSIONS)) &&
          !mixed && name != "OGR_VRT" && name != "CSV" && name != "PGeo" && name != "ODBC" &&
          name != "GMLAS") {
        found.push_back(name.data());
      }
    }
    found.push_back(nullptr);
    return found;
  }();
  return names;
}

/// While it lasts, GDAL on this thread gives sheets cell for cell, and fetches nothing.
class LayerSession {
 public:
  LayerSession(const std::string& file, std::string bytes) : bytes_(std::move(bytes)) {
    static std::atomic<int> count = 0;
    memory_path_ = fmt::format("/vsimem/stations{}/{}", count++, file.substr(file.rfind('/') + 1));
    start_gdal();
    VSIFCloseL(VSIFileFromMemBuffer(memory_path_.c_str(), reinterpret_cast<GByte*>(bytes_.data()),
                                    bytes_.size(), FALSE));
    set_options("DISABLE", "STRING");
    CPLHTTPPushFetchCallback(refuse_fetch, nullptr);
    CPLErrorReset();
  }
  ~LayerSession() {
    CPLHTTPPopFetchCallback();
    set_options(nullptr, nullptr);
    VSIUnlink(memory_path_.c_str());
  }
  LayerSession(const LayerSession&) = delete;
  LayerSession& operator=(const LayerSession&) = delete;

  const std::string& memory_path() const { return memory_path_; }

 private:
  static void set_options(const char* headers, const char* types) {
    for (const std::string driver : {"OGR_XLSX", "OGR_XLS", "OGR_ODS"}) {
      CPLSetThreadLocalConfigOption((driver + "_HEADERS").c_str(), headers);
      CPLSetThreadLocalConfigOption((driver + "_FIELD_TYPES").c_str(), types);
    }
  }
  static CPLHTTPResult* refuse_fetch(const char*, CSLConstList, GDALProgressFunc, void*,
                                     CPLHTTPFetchWriteFunc, void*, void*) {
    auto* result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
    result->nStatus = 1;
    return result;
  }

  std::string bytes_;
  std::string memory_path_;
};

void add_cell(std::string& text, std::string_view cell) {
  text += '"';
  for (const char character : cell) {
    text.append(character == '"' ? 2 : 1, character == '\n' || character == '\r' ? ' ' : character);
  }
  text += "\",";
}

/// A shapefile cuts names to ten letters. This gives sunmesh's own names back.
std::string uncut(const std::string& name, bool per_day_totals) {
  constexpr std::size_t longest = 10;
  if (name.size() != longest) return name;
  std::vector<std::string> whole = {"climate_zone", "source_year"};
  for (std::size_t index = 0; index < element_count; ++index) {
    const auto element = static_cast<Element>(index);
    const std::string stem(element_name(element));
    whole.insert(whole.end(), {column_name(element, per_day_totals), stem + "_flag"});
    if (element > Element::dni) continue;
    whole.insert(whole.end(),
                 {stem + (per_day_totals ? "_kwh_m2_day" : "_wh_m2"), stem + "_mj_m2"});
  }
  const auto found = std::ranges::find_if(whole, [&](const std::string& one) {
    return folded(one.substr(0, longest)) == folded(name);
  });
  return found == whole.end() ? name : *found;
}

/// Fields that GDAL gives every KML layer.
bool is_kml_furniture(std::string_view name) {
  constexpr std::array<std::string_view, 9> names = {"timestamp",    "begin",      "end",
                                                     "altitudeMode", "tessellate", "extrude",
                                                     "visibility",   "drawOrder",  "icon"};
  return std::ranges::count(names, name) > 0;
}

class LayerWriter {
 public:
  LayerWriter(OGRLayerH layer, const std::string& file, std::string_view driver)
      : layer_(layer), file_(file), sheet_(driver.starts_with("XLS") || driver == "ODS") {
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    placed_ = OGR_FD_GetGeomFieldCount(definition) > 0;
    const bool timed = std::ranges::any_of(
        std::array{"time_end", "time_start", "time_mid", "time"},
        [&](const char* name) { return OGR_FD_GetFieldIndex(definition, name) >= 0; });
    for (int field = 0; field < OGR_FD_GetFieldCount(definition); ++field) {
      const char* name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, field));
      const std::optional<Role> role = find_role(folded(name));
      if (placed_ && role >= Role::latitude && role <= Role::longitude_minutes) continue;
      if (driver == "LIBKML" && is_kml_furniture(name)) continue;
      fields_.push_back(field);
      if (!sheet_) add_cell(text_, driver == "ESRI Shapefile" ? uncut(name, !timed) : name);
    }
    if (!sheet_) text_ += placed_ ? "latitude,longitude\n" : "\n";
  }

  /// Empty for a layer of lines or areas.
  std::string text() {
    using Feature = std::unique_ptr<void, void (*)(OGRFeatureH)>;
    while (const Feature feature{OGR_L_GetNextFeature(layer_), OGR_F_Destroy}) {
      for (const int field : fields_)
        add_cell(text_, to_utf8(OGR_F_GetFieldAsString(feature.get(), field)));
      if (placed_ && !add_position(OGR_F_GetGeometryRef(feature.get()))) return {};
      text_ += '\n';
      if (text_.size() > largest_layer_text)
        throw InputError({file_}, "has more rows than the limit of 1 GiB of text: save it as CSV");
    }
    return sheet_ || text_.find('\n') + 1 < text_.size() ? std::move(text_) : "";
  }

 private:
  bool add_position(OGRGeometryH geometry) {
    if (geometry == nullptr || OGR_G_IsEmpty(geometry) != 0) {
      text_ += ',';
      return true;
    }
    if (OGR_G_GetGeometryCount(geometry) == 1) geometry = OGR_G_GetGeometryRef(geometry, 0);
    if (wkbFlatten(OGR_G_GetGeometryType(geometry)) != wkbPoint) return false;
    Point point{OGR_G_GetX(geometry, 0), OGR_G_GetY(geometry, 0)};
    if (!to_degrees_) {
      to_degrees_.emplace(
          crs_of(OGR_L_GetSpatialRef(layer_), file_, {point.x, point.y, point.x, point.y}),
          Crs::wgs84());
    }
    to_degrees_->apply({&point, 1});
    text_ += fmt::format("{:.8f},{:.8f}", point.y, point.x);
    return true;
  }

  OGRLayerH layer_;
  const std::string& file_;
  bool sheet_;
  bool placed_ = false;
  std::vector<int> fields_;
  std::optional<Transform> to_degrees_;
  std::string text_;
};

}  // namespace

bool has_layer_ending(const std::string& file) {
  return ending_is(file, {"xlsx", "xlsm", "xls", "ods", "gpkg", "shp", "geojson", "geojsonl",
                          "geojsons", "fgb", "kml", "gml", "gpx", "mif"});
}

bool may_have_layers(const std::string& file, std::string_view head) {
  if (has_layer_ending(file) || head.starts_with("PK") || head.starts_with("SQLite format"))
    return true;
  if (is_binary(head)) return !ending_is(file, {"tif", "tiff", "png", "jpg", "jpeg", "gif"});
  const std::string_view start = trimmed(head);
  return (start.starts_with('{') && start.find("\"Feature") != start.npos) ||
         start.starts_with("<?xml") || start.starts_with("!table");
}

bool is_sidecar(const std::string& file) {
  return ending_is(file,
                   {"dbf", "shx", "prj", "cpg", "qix", "qmd", "sbn", "sbx", "xsd", "gfs", "mid"});
}

std::vector<LayerText> read_layers(const std::string& file, const std::string& gdal_path,
                                   std::string bytes) {
  const LayerSession session(file, std::move(bytes));
  const std::string& path = gdal_path.empty() ? session.memory_path() : gdal_path;
  const Dataset dataset(GDALOpenEx(path.c_str(), GDAL_OF_VECTOR | GDAL_OF_READONLY,
                                   file_drivers().data(), nullptr, nullptr));
  const auto refuse = [&] {
    throw InputError({file},
                     fmt::format("cannot be read: is it damaged or cut short? {}", gdal_error()));
  };
  if (!dataset && has_layer_ending(file)) refuse();
  std::vector<LayerText> layers;
  if (!dataset) return layers;
  const std::string_view driver = GDALGetDriverShortName(GDALGetDatasetDriver(dataset.get()));
  const int count = GDALDatasetGetLayerCount(dataset.get());
  CPLErrorReset();
  for (int index = 0; index < count; ++index) {
    OGRLayerH layer = GDALDatasetGetLayer(dataset.get(), index);
    std::string text = LayerWriter(layer, file, driver).text();
    if (CPLGetLastErrorType() >= CE_Failure) refuse();
    if (text.empty()) continue;
    layers.push_back(
        {count > 1 ? fmt::format("{}[{}]", file, OGR_L_GetName(layer)) : file, std::move(text)});
  }
  return layers;
}

}  // namespace sunmesh
