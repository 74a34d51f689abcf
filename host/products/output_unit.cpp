#include "host/products/output_unit.hpp"

#include <numeric>

namespace sunmesh {

double OutputUnit::factor(const Climate& climate, std::size_t slot) const {
  const auto& days = climate.days;
  return factor(slot < days.size() ? days[slot] : std::accumulate(days.begin(), days.end(), 0.0));
}

OutputUnit output_unit_for(const Config& config) {
  const std::string name(unit_names.at(static_cast<std::size_t>(config.output.unit)));
  return {name, name.starts_with("MJ") ? mj_per_day_per_watt : kwh_per_day_per_watt,
          !name.ends_with("/day")};
}

}  // namespace sunmesh
