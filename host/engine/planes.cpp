#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "host/engine/engine.hpp"
#include "host/terrain/horizons.hpp"

namespace sunmesh {
namespace {

const Key planes_key{"plane"};
const Key name_key{"plane.name"};
const Key tilt_key{"plane.tilt"};
const Key azimuth_key{"plane.azimuth"};

constexpr std::size_t most_planes = 1000;
constexpr std::string_view ground_name = "ground";

std::string read_name(const Settings& table) {
  const std::optional<std::string> name = table.text(name_key);
  if (!name) table.refuse(name_key, "is missing: it names the map plane_NAME.tif");
  const bool fit_for_a_file = std::ranges::all_of(*name, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-' || letter >= 0x80;
  });
  if (name->empty() || name->size() > 100 || !fit_for_a_file) {
    table.refuse(name_key,
                 "must be up to 100 letters, digits, _ and -, as it goes into a file name");
  }
  if (*name == "monthly" || name->ends_with("_monthly")) {
    table.refuse(name_key, "cannot end in \"monthly\", which marks the 12-band maps");
  }
  return *name;
}

Plane read_plane(const Settings& table) {
  Plane plane{read_name(table)};
  const std::optional<double> tilt = table.number(tilt_key, {0, 90});
  if (!tilt) table.refuse(tilt_key, "is missing: 0 is level, 90 a wall");
  plane.tilt = *tilt;
  if (table.is_number(azimuth_key)) {
    plane.azimuth = table.number_or(azimuth_key, 0, {0, 360});
    return plane;
  }
  const std::vector<std::string_view> names{"equator",   "north",     "northeast",
                                            "east",      "southeast", "south",
                                            "southwest", "west",      "northwest"};
  const auto point = std::ranges::find(names, table.choice(azimuth_key, names)) - names.begin();
  if (point == 0) {
    plane.facing = Facing::equator;
  } else {
    plane.azimuth = 45.0 * static_cast<double>(point - 1);
  }
  return plane;
}

std::string lower_case(std::string text) {
  std::ranges::transform(text, text.begin(), [](unsigned char c) { return std::tolower(c); });
  return text;
}

}  // namespace

std::vector<Plane> read_planes(const Settings& settings) {
  const std::vector<Settings> tables = settings.tables(planes_key);
  if (tables.size() > most_planes) {
    settings.refuse(planes_key, fmt::format("is given more than {} times", most_planes));
  }
  const bool with_ground = wants_ground_plane(settings);
  std::vector<Plane> planes;
  std::set<std::string> taken;
  for (const Settings& table : tables) {
    planes.push_back(read_plane(table));
    const std::string name = lower_case(planes.back().name);
    if (!taken.insert(name).second || (with_ground && name == ground_name)) {
      table.refuse(name_key, fmt::format("\"{}\" is taken by another plane", planes.back().name));
    }
  }
  if (with_ground) planes.push_back({.name = std::string(ground_name), .facing = Facing::ground});
  return planes;
}

}  // namespace sunmesh
