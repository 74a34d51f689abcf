#include "io/run/earlier_work.hpp"

#include <algorithm>

#include "io/store/block_store.hpp"

namespace sunmesh {

Config as_begun(Config config, const std::filesystem::path& store) {
  if (!config.grid.elevation || config.output.uncertainty_by_height.has_value()) return config;
  const auto is_level = [](const Part& part) {
    const RunIdentity& identity = part.label().identity;
    return identity.contains("grid.elevation") && !identity.contains(uncertainty_by_height);
  };
  if (std::ranges::any_of(open_parts(store), is_level)) {
    config.output.uncertainty_by_height = false;
    // As if the user had given it, so that a Config read back from run.json has it too.
    config.given.set_json("output.uncertainty_by_height", "false", store.string());
  }
  return config;
}

bool is_superseded(const RunIdentity& stored, const RunIdentity& wanted) {
  RunIdentity earlier = wanted;
  for (const char* entry : {hourly_pv_model, ratio_to_normal, confined_summits, yield_with_trend,
                            stations_within_background}) {
    if (!stored.contains(entry)) earlier.erase(entry);
  }
  if (earlier == wanted) return false;
  if (differences(stored, earlier).empty()) return true;
  // Release 0.1 stored its defaults too.
  earlier.emplace("pv.reflection_loss", "3");
  return differences(stored, earlier).empty();
}

}  // namespace sunmesh
