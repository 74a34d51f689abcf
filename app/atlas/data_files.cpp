#include "app/atlas/data_files.hpp"

#include <cpl_conv.h>
#include <cpl_string.h>

#include <bit>
#include <cstdint>
#include <nlohmann/json.hpp>

#include "io/files.hpp"

namespace sunmesh {

void write_data_file(const std::filesystem::path& site, const std::string& name,
                     const nlohmann::json& content) {
  // ASCII reads the same whatever character set a web host declares.
  const std::string json = content.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
  write_file(site / "data" / (name + ".js"), "sunmeshData(\"" + name + "\"," + json + ");\n");
}

std::string pack_floats(std::span<const float> values) {
  std::vector<GByte> planes(values.size_bytes());
  std::uint32_t last = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto bits = std::bit_cast<std::uint32_t>(values[i]);
    for (std::size_t plane = 0; plane < sizeof(bits); ++plane) {
      planes[plane * values.size() + i] = static_cast<GByte>((bits - last) >> (8 * plane));
    }
    last = bits;
  }
  std::vector<GByte> packed(planes.size() + planes.size() / 100 + 1024);
  std::size_t size = 0;
  if (CPLZLibDeflate(planes.data(), planes.size(), 1, packed.data(), packed.size(), &size) ==
      nullptr) {
    throw std::runtime_error("cannot compress the atlas's data");
  }
  const std::unique_ptr<char, decltype(&VSIFree)> text(
      CPLBase64Encode(static_cast<int>(size), packed.data()), VSIFree);
  return text.get();
}

}  // namespace sunmesh
