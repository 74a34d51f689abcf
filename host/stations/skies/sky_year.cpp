#include "host/stations/skies/sky_year.hpp"

#include <algorithm>

#include "base/parallel.hpp"

namespace sunmesh {

SkyYear::SkyYear(const YearSteps& year, std::size_t rows, SkyModel model, SunCache& suns)
    : year_(year),
      steps_(std::make_shared<kernel::StepSkies>(rows * year.size)),
      table_{.model = model, .steps = steps_},
      twilight_(rows) {
  table_.append_sun(*suns.steps(year.start, year.step_s, year.size));
}

StationYear SkyYear::row(std::size_t index) {
  return {std::span(steps_->skies).subspan(index * year_.size, year_.size),
          std::span(steps_->reflected).subspan(index * year_.size, year_.size)};
}

std::shared_ptr<const kernel::SkyTable> SkyYear::laid_out(const Slots& slots) const {
  if (by_month_ && !slots.steps) return by_month_;
  auto table = std::make_shared<kernel::SkyTable>(table_);
  lay_out(year_, slots, *table);
  const std::vector<kernel::Interval>& intervals = table->intervals;
  table->twilight.resize(twilight_.size() * intervals.size());
  for (std::size_t station = 0; station < twilight_.size(); ++station) {
    for (const auto& [step, light] : twilight_[station]) {
      const auto within =
          std::ranges::upper_bound(intervals, step, {}, &kernel::Interval::end_step);
      if (within == intervals.end() || step < within->first_step) continue;
      kernel::Twilight& sum =
          table->twilight[station * intervals.size() + (within - intervals.begin())];
      sum = {sum.diffuse + light.diffuse, sum.reflected + light.reflected};
    }
  }
  if (summed_ && !slots.steps) table->sum_tracks(parallel_for);
  return table;
}

}  // namespace sunmesh
