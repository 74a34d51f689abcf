#include "host/engine/sun_positions.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "base/transformed.hpp"

namespace sunmesh {
namespace {

/// In a quarter of a month the sun's declination changes by 3 degrees at most.
constexpr int parts_per_month = 4;
constexpr int longest_month_days = 31;

void normalise(Vector<double>& sun) {
  const double length = std::max(std::hypot(sun.x, sun.y, sun.z), 1e-30);
  sun = {sun.x / length, sun.y / length, sun.z / length};
}

void add_suns(const kernel::SkyTable& table, std::vector<SunStep<double>>& by_slot) {
  for (const kernel::Interval& interval : table.intervals) {
    if (interval.first_track == interval.end_track) continue;
    const kernel::SunTrack& track = table.tracks[interval.first_track];
    SunStep<double>& sum = by_slot[interval.slot];
    for (int step = track.first_step; step < track.end_step; step += track.stride) {
      const SunStep<double>& sun = table.sun[step];
      sum.start = plus_scaled(sum.start, sun.start, sun.extraterrestrial);
      sum.middle = plus_scaled(sum.middle, sun.middle, sun.extraterrestrial);
      sum.end = plus_scaled(sum.end, sun.end, sun.extraterrestrial);
      sum.extraterrestrial += sun.extraterrestrial;
    }
  }
}

/// The nodes' sums on the horizontal in one slot. The wall of node_request() receives half of the
/// isotropic and of the reflected light, and all of the horizon's.
class NodeSums {
 public:
  NodeSums(const Irradiance& light, std::size_t slot)
      : global_(light.of(Quantity::ghi, slot)),
        diffuse_(light.of(Quantity::dhi, slot)),
        isotropic_(light.on_plane(0, slot, Component::isotropic)),
        horizon_(light.on_plane(0, slot, Component::horizon)),
        ground_(light.on_plane(0, slot, Component::ground)) {}

  Sky<float> at(std::size_t node) const {
    const float diffuse = diffuse_[node];
    return {std::max(global_[node] - diffuse, 0.0F), diffuse, diffuse - 2 * isotropic_[node],
            horizon_[node], 2 * ground_[node]};
  }

 private:
  std::span<const float> global_, diffuse_, isotropic_, horizon_, ground_;
};

/// Extraterrestrial irradiation on the horizontal, Wh/m2.
float on_level(const Frame<double>& place, const SunStep<double>& step) {
  if (place.up(step.start) > 0 && place.up(step.end) > 0) {
    return static_cast<float>(step.extraterrestrial * place.up(step.middle));
  }
  const Sunlit<double> lit = sunlit(sun_path(place, step));
  return static_cast<float>(step.extraterrestrial * lit.part.fraction * lit.sun.up);
}

}  // namespace

SunPositions::SunPositions(const SkySource& skies, std::size_t stations)
    : SkySource(skies.timeline()), skies_(skies), held_(timeline().years.size()) {
  std::vector<SunStep<double>> sun;
  for (std::size_t year = 0; year < held_.size(); ++year) {
    const YearSteps& steps = timeline().years[year];
    if (steps.months.empty()) continue;
    const auto by_month = skies.table(year, skies.months(), std::vector<bool>(stations));
    if (sun.empty()) {
      // A published procedure may have mean days of its own in place of the timeline's steps.
      steps_per_day_ = std::ssize(by_month->sun) == steps.size ? seconds_per_day / steps.step_s
                                                               : by_month->tracks.at(0).stride;
      sun.resize(positions());
      mean_days_.model = by_month->model;
    }
    const auto table = by_position(year, *by_month);
    add_suns(*table, sun);
    if (skies.holds(year)) held_[year] = table;
  }
  for (SunStep<double>& step : sun) {
    for (Vector<double>* moment : {&step.start, &step.middle, &step.end}) normalise(*moment);
  }
  mean_days_.append_sun(sun);
  const int each = positions() / months_per_year;
  for (int month = 0, first = 0; month < months_per_year; ++month, first += each) {
    mean_days_.append_stretch(month, first, first + each, {{first, first + each, month}});
  }
}

int SunPositions::positions() const {
  return months_per_year * parts_per_month * steps_per_day_;
}

/// After the positions comes each month's twilight.
Slots SunPositions::months() const {
  return {.scales = std::vector<kernel::SlotScale>(positions() + months_per_year, {1, 0})};
}

std::shared_ptr<const kernel::SkyTable> SunPositions::table(std::size_t year,
                                                            const Slots& /*slots*/,
                                                            const std::vector<bool>& needed) const {
  return holds(year) ? held_[year]
                     : by_position(year, *skies_.table(year, skies_.months(), needed));
}

std::vector<kernel::Interval> SunPositions::positions_in(std::size_t year,
                                                         const kernel::Stretch& stretch,
                                                         int month) const {
  const YearSteps& steps = timeline().years[year];
  const UnixTime month_start = to_unix_time({steps.year, month + 1, 1}, 0);
  const auto part_of = [&](int step) {
    const UnixTime day =
        (steps.start + UnixTime{step} * steps.step_s - month_start) / seconds_per_day;
    return static_cast<int>(std::clamp<UnixTime>(day, 0, longest_month_days - 1)) *
           parts_per_month / longest_month_days;
  };
  const auto first_time =
      static_cast<int>(steps.start / steps.step_s % steps_per_day_) + steps_per_day_;
  std::vector<kernel::Interval> intervals;
  for (int first = stretch.first_step, end = first; first < stretch.end_step; first = end) {
    while (end < stretch.end_step && part_of(end) == part_of(first)) ++end;
    const int day = month * parts_per_month + part_of(first);
    for (int step = first; step < std::min(first + steps_per_day_, end); ++step) {
      intervals.push_back({.first_step = step,
                           .end_step = end,
                           .slot = day * steps_per_day_ + (first_time + step) % steps_per_day_,
                           .stride = steps_per_day_});
    }
  }
  return intervals;
}

std::shared_ptr<const kernel::SkyTable> SunPositions::by_position(
    std::size_t year, const kernel::SkyTable& by_month) const {
  auto table = std::make_shared<kernel::SkyTable>(by_month);
  table->stretches.clear();
  table->intervals.clear();
  table->tracks.clear();
  for (const kernel::Stretch& stretch : by_month.stretches) {
    const int month = by_month.intervals.at(stretch.first_interval).slot;
    std::vector<kernel::Interval> intervals = positions_in(year, stretch, month);
    intervals.push_back({stretch.end_step, stretch.end_step, positions() + month});
    table->append_stretch(month, stretch.first_step, stretch.end_step, intervals);
  }
  const std::size_t months = by_month.intervals.size();
  const std::size_t stations = by_month.twilight.size() / months;
  table->twilight.assign(stations * table->intervals.size(), {});
  for (std::size_t station = 0; station < stations; ++station) {
    for (std::size_t month = 0; month < months; ++month) {
      table
          ->twilight[station * table->intervals.size() + table->stretches[month].end_interval - 1] =
          by_month.twilight[station * months + month];
    }
  }
  return table;
}

Request SunPositions::node_request() {
  return {.planes = {{.name = "wall", .tilt = 90}}, .components = true, .best_tilt = false};
}

std::shared_ptr<const kernel::SkyTable> SunPositions::mean_days(std::span<const Place> nodes,
                                                                const Irradiance& light,
                                                                Location middle) const {
  const auto count = static_cast<std::size_t>(positions());
  const auto skies = std::make_shared<kernel::StepSkies>(nodes.size() * count);
  const auto table = std::make_shared<kernel::SkyTable>(mean_days_);
  table->steps = skies;
  table->twilight.resize(nodes.size() * months_per_year);
  table->open_sums.resize(table->twilight.size());
  table->sight_from(frame_at(middle.latitude, middle.longitude));
  const std::vector<Frame<double>> frames = transformed(nodes, [](const Place& node) {
    return frame_at(node.location.latitude, node.location.longitude);
  });
  const std::size_t each = count / months_per_year;
  parallel_for(months_per_year, [&](std::size_t month) {
    const NodeSums unlit(light, count + month);
    std::vector<NodeSums> by_step;
    by_step.reserve(each);
    for (std::size_t step = 0; step < each; ++step)
      by_step.emplace_back(light, month * each + step);
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      kernel::Twilight twilight{unlit.at(node).diffuse, unlit.at(node).reflected};
      Sky<float> open{};
      for (std::size_t step = month * each; step < (month + 1) * each; ++step) {
        const Sky<float> sums = by_step[step - month * each].at(node);
        if (sums.beam + sums.diffuse <= 0) continue;
        const float horizontal = on_level(frames[node], table->sun[step]);
        // The mean sun may only just rise. What shares of 1 cannot carry then is twilight.
        const float whole = std::max({horizontal, sums.beam, sums.diffuse});
        const Sky<float> shares = plus_scaled({}, sums, 1 / whole);
        skies->skies[node * count + step] = {shares.beam, shares.diffuse, shares.circumsolar,
                                             shares.horizon};
        skies->reflected[node * count + step] = shares.reflected;
        open = plus_scaled(open, shares, horizontal);
        twilight.diffuse += (whole - horizontal) * (shares.beam + shares.diffuse);
        twilight.reflected += (whole - horizontal) * shares.reflected;
      }
      open.diffuse += twilight.diffuse;
      open.reflected += twilight.reflected;

      // Trackers walk the steps themselves, and so need the twilight alone.
      table->twilight[node * months_per_year + month] = twilight;
      table->open_sums[node * months_per_year + month] = open;
    }
  });
  return table;
}

}  // namespace sunmesh
