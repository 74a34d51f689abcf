#include "app/atlas/data_files.hpp"

#include <cpl_conv.h>
#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <nlohmann/json.hpp>

#include "io/files.hpp"
#include "io/report/html.hpp"

namespace sunmesh {

void write_data_file(const std::filesystem::path& site, const std::string& name,
                     const nlohmann::json& content) {
  // ASCII reads the same whatever character set a web host declares.
  const std::string json = content.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
  write_file(site / "data" / (name + ".js"), "sunmeshData(\"" + name + "\"," + json + ");\n");
}

std::string pack_floats(std::span<const float> values, double steps_per_unit) {
  constexpr double most_steps = 1e9;  // Their differences fit 32 bits.
  std::string planes(values.size_bytes(), 0);
  std::int64_t last = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double exact = values[i] * steps_per_unit;
    if (!(std::abs(exact) < most_steps)) continue;
    std::int64_t steps = std::llrint(exact);
    // 3.12499 as 3.1250 would be shown as 3.13.
    if (std::abs(steps) % 100 == 50 && steps_per_unit >= 1000 &&
        exact != static_cast<double>(steps)) {
      steps += exact < static_cast<double>(steps) ? -1 : 1;
    }
    const std::int64_t code = steps >= last ? 2 * (steps - last) + 1 : 2 * (last - steps);
    for (std::size_t plane = 0; plane < sizeof(float); ++plane) {
      planes[plane * values.size() + i] = static_cast<char>(code >> (8 * plane));
    }
    last = steps;
  }
  std::string packed(planes.size() + planes.size() / 100 + 1024, 0);
  std::size_t size = 0;
  if (CPLZLibDeflate(planes.data(), planes.size(), 1, packed.data(), packed.size(), &size) ==
      nullptr) {
    throw std::runtime_error("cannot compress the atlas's data");
  }
  return fmt::format("{}:{}", steps_per_unit, base64({packed.data(), size}));
}

}  // namespace sunmesh
