#include "io/geo/tiff_directory.hpp"

#include <fmt/core.h>
#include <gdal.h>

#include <atomic>
#include <bit>
#include <cstring>

#include "base/error.hpp"
#include "io/geo/gdal.hpp"

// Layouts: TIFF 6.0, BigTIFF, and the header "ghost area" of GDAL's COG driver.
static_assert(std::endian::native == std::endian::little);

namespace sunmesh {
namespace {

enum FieldType : std::uint16_t { ascii = 2, uint16 = 3, uint32 = 4, float64 = 12, uint64 = 16 };

enum Tag : std::uint16_t {
  subfile_type = 254,
  image_width = 256,
  image_length = 257,
  bits_per_sample = 258,
  compression = 259,
  photometric = 262,
  samples_per_pixel = 277,
  planar_configuration = 284,
  predictor = 317,
  tile_width = 322,
  tile_length = 323,
  tile_offsets = 324,
  tile_byte_counts = 325,
  extra_samples = 338,
  sample_format = 339,
  first_geotiff_tag = 33550,
  last_geotiff_tag = 34737,
  gdal_metadata = 42112,
  gdal_nodata = 42113,
};

constexpr std::string_view cog_promises =
    "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    "BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n ";

std::size_t size_of(std::uint16_t type) {
  if (type == ascii) return 1;
  if (type == uint16) return 2;
  return type == uint32 ? 4 : 8;
}

void put(std::string& bytes, std::uint64_t value, std::size_t width) {
  bytes.append(reinterpret_cast<const char*>(&value), width);
}

std::uint64_t get(std::string_view bytes, std::size_t offset, std::size_t width) {
  std::uint64_t value = 0;
  bytes.copy(reinterpret_cast<char*>(&value), width, offset);
  return value;
}

template <class Number>
TiffField numbers(FieldType type, const std::vector<Number>& values) {
  TiffField field{type, values.size()};
  for (const Number value : values) put(field.bytes, value, size_of(type));
  return field;
}

TiffField repeated(FieldType type, std::uint64_t value, std::size_t times = 1) {
  return numbers(type, std::vector(times, value));
}

TiffField text(const std::string& value) {
  return {ascii, value.size() + 1, value + '\0'};
}

std::string metadata_xml(const TiffHead& head) {
  std::string xml = "<GDALMetadata>\n";
  const auto add = [&](const std::string& name, const std::string& value, const std::string& more) {
    // GDAL unescapes a value twice.
    xml += fmt::format("<Item name=\"{}\"{}>{}</Item>\n", xml_escaped(name), more,
                       xml_escaped(xml_escaped(value)));
  };
  for (const auto& [name, value] : head.metadata) add(name, value, "");
  for (std::size_t index = 0; index < head.bands.size(); ++index) {
    const BandLabel& band = head.bands[index];
    const std::string sample = fmt::format(" sample=\"{}\"", index);
    add("DESCRIPTION", band.name, sample + " role=\"description\"");
    if (!band.unit.empty()) add("UNITTYPE", band.unit, sample + " role=\"unittype\"");
    for (const auto& [name, value] : band.metadata) add(name, value, sample);
  }
  return xml + "</GDALMetadata>";
}

TiffTags tags_of(const TiffHead& head, std::size_t level) {
  constexpr int deflate = 8;
  constexpr int floating_point = 3;
  const TiffImage& image = head.images[level];
  const std::size_t bands = head.bands.size();
  TiffTags tags = {{image_width, repeated(uint32, image.columns)},
                   {image_length, repeated(uint32, image.rows)},
                   {bits_per_sample, repeated(uint16, 32, bands)},
                   {compression, repeated(uint16, deflate)},
                   {photometric, repeated(uint16, 1)},
                   {samples_per_pixel, repeated(uint16, bands)},
                   {planar_configuration, repeated(uint16, 1)},
                   {predictor, repeated(uint16, floating_point)},
                   {tile_width, repeated(uint16, head.tile_side)},
                   {tile_length, repeated(uint16, head.tile_side)},
                   {tile_offsets, numbers(head.big ? uint64 : uint32, image.tile_offsets)},
                   {tile_byte_counts, numbers(uint32, image.tile_sizes)},
                   {sample_format, repeated(uint16, floating_point, bands)},
                   {gdal_nodata, text(fmt::format("{}", head.nodata))}};
  if (bands > 1) tags[extra_samples] = repeated(uint16, 0, bands - 1);
  if (level > 0) {
    tags[subfile_type] = repeated(uint32, 1);
  } else {
    tags.insert(head.georeference.begin(), head.georeference.end());
    tags[gdal_metadata] = text(metadata_xml(head));
  }
  return tags;
}

TiffTags geotiff_tags_in(std::string_view tiff) {
  constexpr std::size_t entry_bytes = 12;
  const std::size_t directory = get(tiff, 4, 4);
  TiffTags tags;
  for (std::size_t index = 0; index < get(tiff, directory, 2); ++index) {
    const std::size_t entry = directory + 2 + index * entry_bytes;
    const auto tag = static_cast<std::uint16_t>(get(tiff, entry, 2));
    if (tag < first_geotiff_tag || tag > last_geotiff_tag) continue;
    TiffField field{static_cast<std::uint16_t>(get(tiff, entry + 2, 2)), get(tiff, entry + 4, 4)};
    const std::size_t size = field.count * size_of(field.type);
    field.bytes = tiff.substr(size <= 4 ? entry + 8 : get(tiff, entry + 8, 4), size);
    tags[tag] = std::move(field);
  }
  return tags;
}

}  // namespace

TiffTags georeference_tags(const Grid& grid) {
  start_gdal();
  static std::atomic<int> serial = 0;
  const std::string name = fmt::format("/vsimem/sunmesh-georeference-{}.tif", ++serial);
  const char* const options[] = {"ENDIANNESS=LITTLE", nullptr};
  CPLErrorReset();
  Dataset model(GDALCreate(GDALGetDriverByName("GTiff"), name.c_str(), 1, 1, 1, GDT_Byte, options));
  check_gdal("cannot make a GeoTIFF");
  GDALSetGeoTransform(model.get(), grid.geotransform().data());
  GDALSetProjection(model.get(), grid.lattice.crs.wkt().c_str());
  close_written(std::move(model), name);

  vsi_l_offset size = 0;
  const std::unique_ptr<GByte, decltype(&VSIFree)> tiff(
      VSIGetMemFileBuffer(name.c_str(), &size, /*bUnlinkAndSeize=*/TRUE), VSIFree);
  const bool needed_a_sidecar = VSIUnlink((name + ".aux.xml").c_str()) == 0;
  if (needed_a_sidecar) {
    throw InputError("a GeoTIFF cannot hold the coordinate system " + grid.lattice.crs.label());
  }
  return geotiff_tags_in(
      {reinterpret_cast<const char*>(tiff.get()), static_cast<std::size_t>(size)});
}

std::string serialise(const TiffHead& head) {
  const std::size_t word = head.big ? 8 : 4;
  const std::size_t count_bytes = head.big ? 8 : 2;
  const auto pad = [](std::string& bytes) { bytes.resize(bytes.size() + bytes.size() % 2); };

  std::string file = head.big ? std::string("II\x2B\0\x08\0\0\0", 8) : std::string("II\x2A\0", 4);
  std::string promises = fmt::format("GDAL_STRUCTURAL_METADATA_SIZE={:06} bytes\n{}",
                                     cog_promises.size(), cog_promises);
  pad(promises);
  put(file, file.size() + word + promises.size(), word);
  file += promises;

  std::vector<TiffTags> directories;
  std::size_t values_start = file.size();
  for (std::size_t level = 0; level < head.images.size(); ++level) {
    directories.push_back(tags_of(head, level));
    values_start += count_bytes + directories.back().size() * (4 + 2 * word) + word;
  }
  std::string values;
  for (const TiffTags& tags : directories) {
    put(file, tags.size(), count_bytes);
    for (const auto& [tag, field] : tags) {
      put(file, tag, 2);
      put(file, field.type, 2);
      put(file, field.count, word);
      if (field.bytes.size() <= word) {
        put(file, get(field.bytes, 0, word), word);
      } else {
        put(file, values_start + values.size(), word);
        pad(values += field.bytes);
      }
    }
    put(file, &tags == &directories.back() ? 0 : file.size() + word, word);
  }
  return file + values;
}

}  // namespace sunmesh
