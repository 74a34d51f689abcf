#include "host/products/output_unit.hpp"

#include <numeric>

namespace sunmesh {
namespace {

const Key unit_key{"output.unit"};

}  // namespace

double OutputUnit::factor(const Climate& climate, std::size_t slot) const {
  const auto& days = climate.days;
  return factor(slot < days.size() ? days[slot] : std::accumulate(days.begin(), days.end(), 0.0));
}

OutputUnit read_output_unit(const Settings& settings) {
  const std::string name =
      settings.choice(unit_key, {"kWh/m2/day", "MJ/m2/day", "kWh/m2", "MJ/m2"});
  return {name, name.starts_with("MJ") ? mj_per_day_per_watt : kwh_per_day_per_watt,
          !name.ends_with("/day")};
}

}  // namespace sunmesh
