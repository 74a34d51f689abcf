#include "io/run/earlier_work.hpp"

#include <algorithm>

#include "host/validation/uncertainty.hpp"
#include "io/store/block_store.hpp"

namespace sunmesh {

Config as_begun(Config config, const std::filesystem::path& store) {
  if (!config.grid.elevation || config.given.has(by_height_key)) return config;
  const auto is_level = [](const Part& part) {
    const RunIdentity& identity = part.label().identity;
    return identity.contains("grid.elevation") && !identity.contains(uncertainty_by_height);
  };
  if (std::ranges::any_of(open_parts(store), is_level)) {
    config.given.set_json(by_height_key, "false", store.string());
  }
  return config;
}

bool is_superseded(const RunIdentity& stored, const RunIdentity& wanted) {
  RunIdentity earlier = wanted;
  for (const char* entry : {hourly_pv_model, ratio_to_normal}) earlier.erase(entry);
  if (earlier == wanted) return false;
  if (differences(stored, earlier).empty()) return true;
  // Release 0.1 stored its defaults too.
  earlier.emplace("pv.reflection_loss", "3");
  return differences(stored, earlier).empty();
}

}  // namespace sunmesh
