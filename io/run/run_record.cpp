#include "io/run/run_record.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "host/config/schema.hpp"
#include "io/files.hpp"
#include "io/store/output_folder.hpp"

namespace sunmesh {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MapSpec, name, title, unit, bands, metadata)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Axis, origin, length, cells)

namespace {

namespace fs = std::filesystem;
using nlohmann::json;

constexpr std::array<std::string_view, 6> mesh_names = {"80km", "10km", "1km",
                                                        "500m", "250m", "125m"};

json as_given(const Settings& settings) {
  json given = json::object();
  for (const auto& [key, entry] : settings.entries()) {
    json& item = given[key] = {{"values", entry.items},
                               {"list", entry.list},
                               {"quoted", entry.quoted},
                               {"shell", entry.from_shell},
                               {"folder", (fs::current_path() / entry.folder).string()}};
    for (const Settings& table : entry.tables) item["tables"].push_back(as_given(table));
  }
  return given;
}

Settings restore(const json& given) {
  Settings settings;
  for (const auto& [key, item] : given.items()) {
    Settings::Entry entry{.items = item.at("values"),
                          .quoted = item.at("quoted"),
                          .list = item.at("list"),
                          .from_shell = item.at("shell"),
                          .origin = {run_record_name},
                          .folder = item.at("folder").get<std::string>()};
    for (const json& table : item.value("tables", json::array())) {
      entry.tables.push_back(restore(table));
    }
    settings.insert(key, std::move(entry));
  }
  return settings;
}

}  // namespace

json read_run_record(const fs::path& folder) {
  const fs::path file = folder / run_record_name;
  if (!fs::is_regular_file(file)) {
    throw InputError({folder.string()}, "holds no finished run: there is no run.json");
  }
  json run = json::parse(read_whole_file(file), nullptr, /*allow_exceptions=*/false);
  if (!run.is_object() || !run.contains("format_version") || !run["format_version"].is_number()) {
    throw InputError({file.string()}, "is damaged, or was not written by sunmesh");
  }
  if (run["format_version"] > run_record_version) {
    throw InputError({file.string()},
                     fmt::format("has format {}, and this sunmesh reads up to {}; upgrade sunmesh",
                                 run["format_version"].dump(), run_record_version));
  }
  return run;
}

std::string run_record_text(const json& run) {
  return run.dump(2, ' ', false, json::error_handler_t::replace) + "\n";
}

void record_config(json& run, const Config& config) {
  json& sections = run["configuration"] = json::object();
  for (const auto& [key, value] : resolved_values(config)) {
    const std::size_t dot = key.find('.');
    json& slot = dot == std::string::npos ? sections[key]
                                          : sections[key.substr(0, dot)][key.substr(dot + 1)];
    slot = json::parse(value, nullptr, /*allow_exceptions=*/false);
    if (slot.is_discarded()) slot = value;  // such as inf
  }
  run["given"] = as_given(config.given);
}

Settings settings_of_run(const json& run) {
  return restore(run.at("given"));
}

void record_maps(json& run, const std::vector<MapSpec>& maps) {
  run["maps"] = maps;
}

std::vector<MapSpec> maps_of_run(const json& run) {
  return run.at("maps");
}

void record_grid(json& run, const Grid& grid) {
  const Bounds box = grid.bounds();
  const Lattice& lattice = grid.lattice;
  run["grid"] = {
      {"crs", lattice.crs.label()},
      {"wkt", lattice.crs.wkt()},
      {"mesh", lattice.mesh ? json(mesh_names[static_cast<std::size_t>(*lattice.mesh)]) : json()},
      {"bounds", {box.west, box.south, box.east, box.north}},
      {"columns", grid.columns()},
      {"rows", grid.rows()},
      {"resolution", {lattice.x.step(), -lattice.y.step()}},
      {"lattice",
       {{"x", lattice.x},
        {"y", lattice.y},
        {"column", grid.window.column},
        {"row", grid.window.row}}}};
}

Grid grid_of_run(const json& run) {
  const json& described = run.at("grid");
  const json& lattice = described.at("lattice");
  Grid grid{
      {Crs(described.at("wkt")), lattice.at("x"), lattice.at("y")},
      {lattice.at("column"), lattice.at("row"), described.at("columns"), described.at("rows")}};
  for (std::size_t level = 0; level < mesh_names.size(); ++level) {
    if (described.at("mesh") == mesh_names[level])
      grid.lattice.mesh = static_cast<MeshLevel>(level);
  }
  return grid;
}

}  // namespace sunmesh
