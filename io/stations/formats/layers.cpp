#include "io/stations/formats/layers.hpp"

#include <cpl_conv.h>
#include <cpl_http.h>
#include <cpl_vsi.h>
#include <fmt/core.h>
#include <gdal.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>

#include "base/log.hpp"
#include "io/geo/features.hpp"
#include "io/geo/gdal.hpp"
#include "io/stations/findings.hpp"
#include "io/stations/formats/workbook.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t largest_file = std::size_t{512} << 20;
constexpr std::size_t largest_layer_text = std::size_t{1} << 30;

/// A workbook or a GIS file that must be read if it can, and refused if it cannot.
bool has_layer_ending(const std::string& file) {
  return has_ending(file, {"xlsx", "xlsm", "xls", "ods", "gpkg", "shp", "geojson", "geojsonl",
                           "geojsons", "fgb", "kml", "gml", "gpx", "mif"});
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
      const bool mixed = has(GDAL_DCAP_RASTER) && !is_one_of(name, "GPKG SQLite OpenFileGDB");
      if (has(GDAL_DCAP_VECTOR) && (has(GDAL_DMD_EXTENSION) || has(GDAL_DMD_EXTENSIONS)) &&
          !mixed && !is_one_of(name, "OGR_VRT CSV PGeo ODBC GMLAS XLSX ODS")) {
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
    memory_path_ = fmt::format("/vsimem/stations{}/{}", count++, file_name(file));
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
    CPLSetThreadLocalConfigOption("OGR_XLS_HEADERS", headers);
    CPLSetThreadLocalConfigOption("OGR_XLS_FIELD_TYPES", types);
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

/// A shapefile cuts names to ten letters. This gives sunmesh's own names back.
std::string uncut(const std::string& name, bool per_day_totals) {
  constexpr std::size_t longest = 10;
  if (name.size() != longest) return name;
  std::vector<std::string> whole = {"climate_zone", "source_year"};
  for (const Element element : all_elements) {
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
constexpr std::string_view kml_furniture =
    "timestamp begin end altitudeMode tessellate extrude visibility drawOrder icon";

class LayerWriter {
 public:
  LayerWriter(OGRLayerH layer, const std::string& file, std::string_view driver)
      : layer_(layer), file_(file), sheet_(driver == "XLS") {
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    placed_ = OGR_FD_GetGeomFieldCount(definition) > 0;
    const bool timed = std::ranges::any_of(
        std::array{"time_end", "time_start", "time_mid", "time"},
        [&](const char* name) { return OGR_FD_GetFieldIndex(definition, name) >= 0; });
    for (int field = 0; field < OGR_FD_GetFieldCount(definition); ++field) {
      const char* name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, field));
      const std::optional<Role> role = find_role(folded(name));
      if (placed_ && role >= Role::latitude && role <= Role::longitude_minutes) continue;
      if (driver == "LIBKML" && is_one_of(name, kml_furniture)) continue;
      fields_.push_back(field);
      if (!sheet_) add_csv_cell(text_, driver == "ESRI Shapefile" ? uncut(name, !timed) : name);
    }
    if (!sheet_) text_ += placed_ ? "latitude,longitude\n" : "\n";
  }

  /// Empty for a layer of lines or areas.
  std::string text() {
    while (const Feature feature{OGR_L_GetNextFeature(layer_), OGR_F_Destroy}) {
      for (const int field : fields_)
        add_csv_cell(text_, OGR_F_GetFieldAsString(feature.get(), field));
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

std::vector<LayerText> read_with_gdal(const std::string& file, const std::string& gdal_path,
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
    layers.push_back({OGR_L_GetName(layer), LayerWriter(layer, file, driver).text()});
    if (CPLGetLastErrorType() >= CE_Failure) refuse();
  }
  return layers;
}

}  // namespace

void add_csv_cell(std::string& text, std::string_view cell) {
  text += '"';
  for (const char character : cell) {
    text.append(character == '"' ? 2 : 1, character == '\n' || character == '\r' ? ' ' : character);
  }
  text += "\",";
}

bool is_workbook(const Member& member) {
  return is_zipped_workbook(member.name, member.head) || has_ending(member.name, {"xls"});
}

bool may_have_layers(const std::string& file, std::string_view head) {
  if (has_layer_ending(file) || head.starts_with("PK") || head.starts_with("SQLite format"))
    return true;
  if (is_binary(head)) return !has_ending(file, {"tif", "tiff", "png", "jpg", "jpeg", "gif"});
  const std::string_view start = trimmed(head);
  return (start.starts_with('{') && has_part(start, "\"Feature")) || start.starts_with("<?xml") ||
         start.starts_with("!table");
}

bool is_sidecar(const std::string& file) {
  return has_ending(file,
                    {"dbf", "shx", "prj", "cpg", "qix", "qmd", "sbn", "sbx", "xsd", "gfs", "mid"});
}

LayerFile layer_file(const std::filesystem::path& input, const Member& member) {
  const std::string absolute = std::filesystem::absolute(input);
  if (member.in_archive && has_ending(member.name, {"shp", "mif", "tab"})) {
    // These need the files beside them, which GDAL finds only by opening the archive itself.
    return {member.name, fmt::format("/vsi{}/{{{}}}{}", has_ending(input, {"zip"}) ? "zip" : "tar",
                                     absolute, member.name.substr(input.string().size()))};
  }
  if (!member.packed && std::filesystem::is_regular_file(input) &&
      !is_zipped_workbook(member.name, member.head)) {
    return {member.name, absolute};
  }
  return {member.name, "", read_bytes(member.bytes, largest_file)};
}

std::vector<LayerText> read_layers(LayerFile file, const std::string& encoding,
                                   std::vector<std::string>& notes) {
  std::vector<LayerText> layers =
      is_zipped_workbook(file.name, file.bytes)
          ? read_workbook(file.name, file.bytes)
          : read_with_gdal(file.name, file.gdal_path, std::move(file.bytes));
  for (LayerText& layer : layers) {
    layer.name = layers.size() > 1 ? fmt::format("{}[{}]", file.name, layer.name) : file.name;
    if (has_ending(file.name, {"xls"}) &&
        (has_part(layer.text, '%') || has_part(layer.text, "percent"))) {
      warn(layer.name +
           ": a cell of an .xls file that shows 65% is read as 0.65. If it has such cells, save it "
           "as .xlsx");
    }
    if (is_ascii(layer.text)) continue;
    Decoded decoded = to_utf8(layer.text, encoding);
    if (!decoded.valid)
      throw InputError({layer.name}, "has bytes that are not text in " + decoded.encoding);
    if (std::string text = decoded.note(layer.name, encoding); !text.empty())
      notes.push_back(std::move(text));
    layer.text = std::move(decoded.text);
  }
  std::erase_if(layers, [](const LayerText& layer) { return layer.text.empty(); });
  return layers;
}

}  // namespace sunmesh
