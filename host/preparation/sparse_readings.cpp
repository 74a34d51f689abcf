#include "host/preparation/sparse_readings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/preparation/series_tools.hpp"
#include "host/stations/tally.hpp"
#include "host/stations/totals.hpp"

namespace sunmesh {
namespace {

/// Within a degree of the horizon, clearness would be twilight divided by nearly zero.
constexpr double least_sun_height = 0.0175;
constexpr std::size_t least_readings_a_day = 2;

struct TimedValue {
  UnixTime time;
  double value;
};

/// Linear between the points and level beyond them.
double interpolate(const std::vector<TimedValue>& points, UnixTime time) {
  const auto after = std::ranges::lower_bound(points, time, {}, &TimedValue::time);
  if (after == points.begin()) return after->value;
  const TimedValue& before = *std::prev(after);
  if (after == points.end()) return before.value;
  return std::lerp(
      before.value, after->value,
      static_cast<double>(time - before.time) / static_cast<double>(after->time - before.time));
}

class Spreader {
 public:
  Spreader(const Series& readings, std::optional<int> label_s, Location location)
      : readings_(readings),
        label_s_(label_s.value_or(readings.step_s / 2)),
        instants_(label_s.has_value()),
        frame_(frame_at(location.latitude, location.longitude)),
        solar_offset_s_(static_cast<int>(location.longitude / 15 * seconds_per_hour)) {
    // Whole days, since the first and the last reading of a day reach to sunrise and sunset.
    const UnixTime start =
        start_of_day(instants_ ? time_of(0) : readings.start, readings.utc_offset_s);
    const UnixTime last =
        instants_ ? std::max(time_of(0), time_of(readings.size - 1) - 1) : readings.end() - 1;
    const UnixTime end = start_of_day(last, readings.utc_offset_s) + seconds_per_day;
    hours_ = empty_series(readings, start, seconds_per_hour, (end - start) / seconds_per_hour);
    sun_ = sun_of(hours_, location);
  }

  Series hours() {
    for (const Element element : all_elements) {
      if (readings_.columns[element].empty()) continue;
      set(element, 0, missing_value);
      const bool light = element <= Element::dni;
      if (light && instants_) {
        through_clearness(element);
      } else if (light || element == Element::sunshine || element == Element::precipitation) {
        share_out(element);
      } else {
        interpolate_state(element);
      }
    }
    std::vector<float>& diffuse = hours_.columns[Element::diffuse].values;
    for (std::size_t hour = 0; hour < diffuse.size(); ++hour) {
      diffuse[hour] = std::min(diffuse[hour], hours_.columns[Element::global].at(hour));
    }
    return hours_;
  }

 private:
  UnixTime time_of(std::size_t step) const { return readings_.step_start(step) + label_s_; }

  void set(Element element, std::size_t hour, double value, Flag flag = Flag::estimated) {
    set_reading(hours_.columns[element], hours_.size, hour, {static_cast<float>(value), flag});
  }

  /// What the element would read above the atmosphere; 0 with the sun at or below `least_height`.
  double extraterrestrial(Element element, UnixTime time, double least_height = 0) const {
    const SunPosition sun = sun_position(static_cast<double>(time));
    const double height = frame_.up(sun.direction);
    if (height <= least_height) return 0;
    return extraterrestrial_normal(sun) * (element == Element::dni ? 1 : height);
  }

  /// A day's clearness at its readings. A missing one takes the mean of the others; with fewer than
  /// two there are no points.
  std::vector<TimedValue> clearness_points(Element element, UnixTime midnight) const {
    std::vector<TimedValue> points;
    double sum = 0;
    std::size_t known = 0;
    const UnixTime lead = std::max<UnixTime>(midnight - time_of(0), 0);
    for (auto step = static_cast<std::size_t>((lead + readings_.step_s - 1) / readings_.step_s);
         step < readings_.size && time_of(step) < midnight + seconds_per_day; ++step) {
      const double above = extraterrestrial(element, time_of(step), least_sun_height);
      if (above == 0) continue;
      const double clearness = std::clamp(readings_.columns[element].at(step) / above, 0.0, 1.0);
      points.push_back({time_of(step), clearness});
      if (is_missing(clearness)) continue;
      sum += clearness;
      ++known;
    }
    if (known < least_readings_a_day) return {};
    for (TimedValue& point : points) {
      if (is_missing(point.value)) point.value = sum / static_cast<double>(known);
    }
    return points;
  }

  void through_clearness(Element element) {
    std::optional<UnixTime> day;
    std::vector<TimedValue> points;
    for (std::size_t hour = 0; hour < hours_.size; ++hour) {
      // Days are cut by solar time, not by the clock: in UTC, a Mongolian morning begins before
      // midnight.
      const UnixTime start = hours_.step_start(hour);
      const UnixTime midnight = start_of_day(start + seconds_per_hour / 2, solar_offset_s_);
      if (midnight != day) points = clearness_points(element, midnight);
      day = midnight;
      double sum = 0;
      for (const UnixTime time : {start, start + seconds_per_hour}) {
        const double above = extraterrestrial(element, time);
        if (above > 0) sum += points.empty() ? missing_value : above * interpolate(points, time);
      }
      set(element, hour, sum / 2);
    }
  }

  double weight_of(Element element, std::size_t hour) const {
    if (element == Element::precipitation) return 1;
    const bool by_daylight = element == Element::sunshine || element == Element::dni;
    return by_daylight ? sun_[hour].lit_fraction : sun_[hour].horizontal();
  }

  void share_out(Element element) {
    const auto parts = static_cast<std::size_t>(readings_.step_s / seconds_per_hour);
    const double scale = reduction_of(element) == Reduction::mean ? static_cast<double>(parts) : 1;
    for (std::size_t step = 0; step < readings_.size; ++step) {
      const UnixTime lead = readings_.step_start(step) - hours_.start;
      const auto first = static_cast<std::size_t>(lead / seconds_per_hour);
      if (lead < 0 || first + parts > hours_.size) continue;
      double whole = 0;
      for (std::size_t hour = first; hour < first + parts; ++hour)
        whole += weight_of(element, hour);
      for (std::size_t hour = first; hour < first + parts; ++hour) {
        const double share =
            whole > 0 ? weight_of(element, hour) / whole : 1 / static_cast<double>(parts);
        const double value = readings_.columns[element].at(step) * scale * share;
        set(element, hour, element == Element::sunshine ? std::min(value, 1.0) : value);
      }
    }
  }

  /// At the end of each hour, between the two readings around it; a direction takes the nearer.
  void interpolate_state(Element element) {
    const Column& column = readings_.columns[element];
    for (std::size_t hour = 0; hour < hours_.size; ++hour) {
      const UnixTime lead = hours_.step_start(hour + 1) - time_of(0);
      if (lead < 0) continue;
      const auto step = static_cast<std::size_t>(lead / readings_.step_s);
      const double past = static_cast<double>(lead % readings_.step_s) / readings_.step_s;
      if (past == 0) {
        set(element, hour, column.at(step), instants_ ? column.flag(step) : Flag::estimated);
      } else if (element == Element::wind_direction) {
        set(element, hour, column.at(past < 0.5 ? step : step + 1));
      } else {
        set(element, hour, std::lerp(column.at(step), column.at(step + 1), past));
      }
    }
  }

  const Series& readings_;
  int label_s_;
  bool instants_;
  Frame<double> frame_;
  int solar_offset_s_;
  Series hours_;
  std::vector<StepSun> sun_;
};

}  // namespace

Series hours_from_sparse_readings(const Series& readings, std::optional<int> label_s,
                                  Location location) {
  if (readings.step_s % seconds_per_hour != 0) {
    throw InputError(fmt::format("steps of {} s are not whole hours", readings.step_s));
  }
  return Spreader(readings, label_s, location).hours();
}

}  // namespace sunmesh
