#include "io/stations/steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

/// Counts the distances between neighbours. False if the times go both forwards and back.
bool count_distances(const std::vector<const Progression*>& times,
                     std::map<std::int64_t, std::size_t>& counts) {
  std::optional<std::int64_t> last;
  for (const Progression* part : times) {
    for (const Progression::Run& run : part->runs()) {
      if (last) ++counts[run.first - *last];
      if (run.count > 1) counts[run.step] += run.count - 1;
      last = run.at(run.count - 1);
    }
  }
  counts.erase(0);
  return counts.empty() || counts.begin()->first > 0;
}

/// Whether some rows hold amounts that add up over time, such as MJ/m2. Only `aggregate`, which
/// reads raw, adds up other things than light.
bool has_amounts(const Fragment& rows, std::size_t first, std::size_t count, ReadScope scope) {
  return std::ranges::any_of(rows.columns, [&](const FragmentColumn& column) {
    const bool light = column.element && column.element <= Element::sunshine;
    if (!light && scope != ReadScope::raw) return false;
    const Reduction reduction =
        column.element ? reduction_of(*column.element) : reduction_of(column.extra);
    const bool adds_up = column.basis == Basis::energy || reduction == Reduction::total ||
                         reduction == Reduction::plain_total;
    return adds_up && std::ranges::any_of(std::span(column.data.values).subspan(first, count),
                                          [](float value) { return value > 0; });
  });
}

bool is_another_step(const Progression::Run& run, std::int64_t step_s) {
  constexpr std::size_t no_accident = 24;
  const auto [shorter, longer] = std::minmax({std::abs(run.step), step_s});
  // A clock that drifts is a little off, and rows sorted by their hour are days apart.
  return run.count >= no_accident && shorter > 0 && 2 * longer >= 3 * shorter &&
         longer < seconds_per_day;
}

}  // namespace

std::int64_t usual_step(const std::vector<const Progression*>& times) {
  std::map<std::int64_t, std::size_t> counts;
  if (!count_distances(times, counts)) {
    std::vector<std::int64_t> all;
    for (const Progression* part : times)
      part->for_each([&](UnixTime time) { all.push_back(time); });
    std::ranges::sort(all);
    Progression sorted;
    for (const std::int64_t time : all) sorted.push_back(time);
    counts.clear();
    count_distances({&sorted}, counts);
  }
  if (counts.empty()) return 0;
  const auto [commonest, often] =
      *std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  // Among many gaps, the step itself may not be the commonest distance.
  for (const auto& [distance, count] : counts) {
    if (commonest % distance == 0 && count >= 3 && count * 4 >= often) return distance;
  }
  return commonest;
}

void check_steady_steps(const Fragment& rows, std::int64_t step_s, ReadScope scope,
                        Remarks& remarks) {
  const std::vector<Progression::Run>& runs = rows.times.runs();
  bool warned = false;
  for (std::size_t index = 0, row = 0; index < runs.size(); row += runs[index++].count) {
    const Progression::Run& run = runs[index];
    const auto origin = [&] {
      return Origin{rows.source->file, static_cast<std::size_t>(rows.lines.at(row))};
    };
    if (is_another_step(run, step_s)) {
      const std::string cause = fmt::format(
          "rows are {:g} minutes apart from here, but mostly {:g}. If the logger's step changed, "
          "split the file here; if each row covers the same time, set stations.step_seconds",
          static_cast<double>(std::abs(run.step)) / 60, static_cast<double>(step_s) / 60);
      if (has_amounts(rows, row, run.count, scope)) throw InputError(origin(), cause);
      if (!std::exchange(warned, true)) remarks.warn("{}: {}", to_string(origin()), cause);
    } else if (!warned && index > 0 && runs[index - 1].count > 2 &&
               run.step == seconds_per_day + step_s &&
               runs[index - 1].at(runs[index - 1].count) == run.first + seconds_per_day) {
      warned = true;
      remarks.warn(
          "{}: the time goes back a day for one row. If 0:00 means the end of that day, "
          "write 24:00",
          to_string(origin()));
    }
  }
}

}  // namespace sunmesh
