#include "host/validation/coverage.hpp"

#include <algorithm>
#include <cmath>

#include "base/statistics.hpp"
#include "base/transformed.hpp"

namespace sunmesh {
namespace {

struct Case {
  const HiddenStation* station;
  double deviations;
};

void add_case(const HiddenStation& station, const Uncertainty& model, std::vector<Case>& cases) {
  const Pair pair = station.slots[whole_period].global;
  if (!pair.complete() || pair.estimate <= 0) return;
  const double deviation = model.relative(std::max(station.nearest_km, 1.0), station.rise_m);
  cases.push_back(
      {&station, std::abs(pair.truth / pair.estimate - 1) / std::max(deviation, 1e-12)});
}

double value_of(const HiddenStation& station, Coverage::By by) {
  if (by == Coverage::By::distance) return station.nearest_km;
  if (by == Coverage::By::height) return station.elevation_m;
  return by == Coverage::By::height_difference ? std::abs(station.rise_m) : 0;
}

/// A class for the values up to each limit, and one for the rest. Empty ones are passed over.
void add_classes(const std::vector<Case>& cases, Coverage::Test test, Coverage::By by,
                 const std::vector<double>& limits, std::vector<Coverage>& all) {
  std::vector<Coverage> classes(limits.size() + 1, Coverage{test, by, -HUGE_VAL});
  for (const auto& [station, deviations] : cases) {
    const double value = value_of(*station, by);
    if (is_missing(value)) continue;
    Coverage& one = classes[std::ranges::lower_bound(limits, value) - limits.begin()];
    one.up_to = std::max(one.up_to, value);
    ++one.stations;
    one.within_one += deviations <= 1 ? 1 : 0;
    one.within_95 += deviations <= 1.96 ? 1 : 0;
  }
  for (Coverage& one : classes) {
    if (one.stations == 0) continue;
    one.within_one /= static_cast<double>(one.stations);
    one.within_95 /= static_cast<double>(one.stations);
    all.push_back(one);
  }
}

void add_test(const std::vector<Case>& cases, Coverage::Test test, std::vector<Coverage>& all) {
  const std::vector<double> km =
      transformed(cases, [](Case one) { return one.station->nearest_km; });
  add_classes(cases, test, Coverage::By::nothing, {}, all);
  add_classes(cases, test, Coverage::By::distance, {quantile(km, 1.0 / 3), quantile(km, 2.0 / 3)},
              all);
  add_classes(cases, test, Coverage::By::height, {200, 500}, all);
  add_classes(cases, test, Coverage::By::height_difference, {Uncertainty::alike_within_m}, all);
}

bool is_measured(const HiddenStation& station) {
  return station.slots[whole_period].reference == Reference::measured;
}

/// Numbers bands from south to north, each with a fifth of the stations.
class LatitudeBands {
 public:
  static constexpr std::ptrdiff_t count = 5;

  explicit LatitudeBands(const std::vector<HiddenStation>& stations) {
    std::vector<Key> keys = transformed(stations, key_of);
    std::ranges::sort(keys);
    for (std::ptrdiff_t i = 1; i < count; ++i)
      starts_.push_back(keys[i * std::ssize(keys) / count]);
  }
  std::ptrdiff_t of(const HiddenStation& station) const {
    return std::ranges::upper_bound(starts_, key_of(station)) - starts_.begin();
  }
  std::vector<HiddenStation> outside(std::ptrdiff_t region,
                                     std::vector<HiddenStation> stations) const {
    std::erase_if(stations, [&](const HiddenStation& station) { return of(station) == region; });
    return stations;
  }

 private:
  using Key = std::pair<double, double>;
  static Key key_of(const HiddenStation& station) {
    return {station.location.latitude, station.location.longitude};
  }
  std::vector<Key> starts_;
};

}  // namespace

std::vector<Coverage> judge_by_region(const std::vector<HiddenStation>& all,
                                      const std::vector<HiddenStation>& checked, Growth growth) {
  if (all.empty()) return {};
  const LatitudeBands regions(all);
  std::vector<Case> measured;
  std::vector<Case> derived;
  for (std::ptrdiff_t region = 0; region < LatitudeBands::count; ++region) {
    const Uncertainty model = calibrate(regions.outside(region, all),
                                        regions.outside(region, checked), whole_period, growth);
    for (const HiddenStation& station : checked) {
      if (regions.of(station) == region && is_measured(station)) add_case(station, model, measured);
    }
    for (const HiddenStation& station : all) {
      if (regions.of(station) != region || is_measured(station)) continue;
      add_case(station, model.of_interpolation(), derived);
    }
  }
  std::vector<Coverage> classes;
  add_test(measured, Coverage::Test::measured, classes);
  add_test(derived, Coverage::Test::derived, classes);
  return classes;
}

std::vector<Coverage> judge(const Uncertainty& model,
                            const std::vector<HiddenStation>& independent) {
  std::vector<Case> cases;
  for (const HiddenStation& station : independent) add_case(station, model, cases);
  std::vector<Coverage> classes;
  add_test(cases, Coverage::Test::independent, classes);
  return classes;
}

}  // namespace sunmesh
