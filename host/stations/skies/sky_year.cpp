#include "host/stations/skies/sky_year.hpp"

#include <algorithm>

namespace sunmesh {

std::shared_ptr<const kernel::SkyTable> laid_out(const SkyYear& made, const YearSteps& year,
                                                 const Slots& slots) {
  auto table = std::make_shared<kernel::SkyTable>(made.table);
  lay_out(year, slots, *table);
  const std::vector<kernel::Interval>& intervals = table->intervals;
  table->twilight.resize(made.twilight.size() * intervals.size());
  for (std::size_t station = 0; station < made.twilight.size(); ++station) {
    for (const auto& [step, light] : made.twilight[station]) {
      const auto within =
          std::ranges::upper_bound(intervals, step, {}, &kernel::Interval::end_step);
      if (within == intervals.end() || step < within->first_step) continue;
      kernel::Twilight& sum =
          table->twilight[station * intervals.size() + (within - intervals.begin())];
      sum = {sum.diffuse + light.diffuse, sum.reflected + light.reflected};
    }
  }
  return table;
}

}  // namespace sunmesh
