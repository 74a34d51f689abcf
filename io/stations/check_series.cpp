// Holds a series against the sun: for flat lines, then as a whole for a wrong unit or clock, then
// value by value, and last its columns against one another.

#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "host/limits.hpp"
#include "host/quality/clock_fit.hpp"
#include "host/quality/consistency.hpp"
#include "io/stations/checks.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

constexpr std::int64_t chunk_intervals = 2048;
constexpr int shortest_interval_s = 600;
/// The sine of the sun's altitude as its upper edge rises, refraction included.
constexpr float sunrise_height = -0.0148F;
/// Real sunrise hours exceed extraterrestrial irradiance by up to this.
constexpr float twilight_w_m2 = 10;

std::vector<SunInterval> intervals_at(const Station& station, UnixTime start, int interval_s,
                                      std::size_t count) {
  const Frame<double> frame = frame_at(station.latitude, station.longitude);
  const std::int64_t phase = modulo(start, interval_s);
  const std::int64_t first = (start - phase) / interval_s;
  const double per_hour = static_cast<double>(seconds_per_hour) / interval_s;
  std::vector<SunInterval> intervals;
  intervals.reserve(count);
  while (intervals.size() < count) {
    const std::int64_t index = first + static_cast<std::int64_t>(intervals.size());
    const std::int64_t within = modulo(index, chunk_intervals);
    const auto chunk =
        readers_sun().steps((index - within) * interval_s + phase, interval_s, chunk_intervals);
    for (auto step = chunk->begin() + within; step != chunk->end() && intervals.size() < count;
         ++step) {
      const auto normal = static_cast<float>(step->extraterrestrial * per_hour);
      const auto early = static_cast<float>(frame.up(step->start));
      const auto middle = static_cast<float>(frame.up(step->middle));
      const auto late = static_cast<float>(frame.up(step->end));
      SunInterval interval{normal, 0, std::max({early, middle, late}), 0};
      if (std::min(early, late) > 0) {
        interval.horizontal = normal * middle;
        interval.lit = 1;
      } else if (interval.highest > sunrise_height) {
        for (const float end : {early, late}) {
          const float mean = (std::max(end, 0.0F) + std::max(middle, 0.0F)) / 2;
          interval.horizontal += normal * mean * portion_above_zero(end, middle).fraction / 2;
          interval.lit +=
              portion_above_zero(end - sunrise_height, middle - sunrise_height).fraction / 2;
        }
      }
      intervals.push_back(interval);
    }
  }
  return intervals;
}

/// Steps under ten minutes share an interval.
SeriesSun sun_at(const Station& station, const Series& series, int shift_s = 0) {
  const int per_interval = (shortest_interval_s + series.step_s - 1) / series.step_s;
  const auto steps = static_cast<std::size_t>(per_interval);
  return {series.step_s, steps,
          intervals_at(station, series.start + shift_s, per_interval * series.step_s,
                       (series.size + steps - 1) / steps)};
}

std::string name_of(Element element) {
  return element == Element::sunshine ? "sunshine"
                                      : fmt::format("{} irradiance", element_name(element));
}

/// Light where there can be none: a share this large, in this many intervals, is no accident.
constexpr double suspect_share = 0.004;
constexpr double gross_share = 0.05;
constexpr std::size_t fewest_suspects = 3;

struct Excess {
  double over = 0;
  double total = 0;
  std::size_t count = 0;
  std::size_t lit = 0;  ///< Intervals with any light.
  std::size_t first = 0;

  double share() const { return total > 0 ? over / total : 0; }
};

class SeriesChecker : SeriesUnderTest {
 public:
  SeriesChecker(const SeriesUnderTest& tested, bool check_clock)
      : SeriesUnderTest(tested), check_clock_(check_clock), sun_(sun_at(station, series)) {}

  void check() {
    remove_night_dni();
    remove_flat_lines();
    if (check_clock_) clock_ = fit_clock(station, series);
    for (const Element element : sun_elements) {
      if (values(element).empty()) continue;
      if (!check_whole(element)) {
        series.columns[element] = {};
      } else if (element == Element::sunshine) {
        check_sunshine();
      } else {
        check_irradiance(element);
      }
    }
    warn_of_clock();
    check_closure();
    check_brightness();
  }

 private:
  /// A sensor that is stuck, or a column filled with zeros, has recorded nothing.
  void remove_flat_lines() {
    LinesByElement flat;
    for (const Element element : irradiance_elements) {
      flat[element] = flat_lines(series.columns[element], sun_);
      const std::vector<FlatLine> stuck = stuck_lines(flat[element], sun_);
      const auto differs = [&](float value) { return value > 0 && value != stuck.front().value; };
      // One value throughout is an ideal sky that someone made up, and no sensor's fault.
      if (stuck.empty() || std::ranges::none_of(values(element), differs)) continue;
      remove(element, stuck, "as a stuck sensor does");
      flat[element] = flat_lines(series.columns[element], sun_);
    }
    const LinesByElement zeroed = zeroed_lines(flat, series.columns, sun_);
    for (const Element element : irradiance_elements)
      remove(element, zeroed[element], "which the sun or the other columns contradict");
  }

  /// Some converters carry the day's last DNI on through the night.
  void remove_night_dni() {
    const std::vector<std::size_t> steps = night_dni_steps(series.columns, sun_);
    if (steps.empty()) return;
    const Column& global = series.columns[Element::global];
    const Column& diffuse = series.columns[Element::diffuse];
    Column& dni = series.columns[Element::dni];
    // Then it is wrong at sunset too, where that cannot be seen.
    const bool drop = steps.size() > hours_per_day && !global.empty() && !diffuse.empty();
    warn(Element::dni, steps.front(),
         fmt::format("is above zero at night in {} steps, first {}. {}", steps.size(),
                     describe(series, steps.front()),
                     drop ? "The column is not used: global and diffuse determine it"
                          : "It is taken as zero there"));
    for (const std::size_t step : steps) dni.values[step] = 0;
    if (drop) dni = {};
  }

  /// For a clock that is off, but not so far that any value is impossible.
  void warn_of_clock() {
    if (!clock_.is_off() || clock_refused_) return;
    const bool by_global = !series.columns[Element::global].empty();
    warn(by_global ? Element::global : Element::diffuse, 0,
         fmt::format("{}. As it is, planes that face east or west come out wrong. {}",
                     describe(clock_, series), clock_advice(clock_, station)));
  }

  void check_closure() {
    constexpr std::size_t fewest_days = 3;
    const std::vector<std::size_t> days = days_without_closure(series.columns, sun_);
    // On a wrong clock, the sun's height is wrong too.
    if (days.size() < fewest_days || clock_.is_off()) return;
    warn(Element::global, days.front(),
         fmt::format(
             "{} on {} days, first on {} (BSRN's comparison tests). One of the columns is "
             "wrong; all are kept",
             series.columns[Element::dni].empty()
                 ? "is over 5 % less than diffuse"
                 : "does not close with diffuse + DNI x cos(zenith)",
             days.size(),
             to_iso8601(series.step_start(days.front()) + seconds_per_day / 2, series.utc_offset_s)
                 .substr(0, 10)));
  }

  void check_brightness() {
    const std::span<const float> global = values(Element::global);
    Brightness brightness;
    // A sample will do, with a stride that passes through all hours of the day.
    constexpr std::size_t stride = 7;
    for (std::size_t step = 0; step < global.size(); step += stride)
      brightness.add(global[step], sun_.at(step).horizontal, stride * step_h_ / hours_per_day);
    brightness.warn_if_dull(station, origin(Element::global, 0), remarks);
  }

  /// False if the element has a fault from end to end, which is then reported.
  bool check_whole(Element element) {
    const Excess now = excess(element, sun_);
    if (now.share() < suspect_share || now.count < fewest_suspects) return true;
    if (const ClockFit fit = clock_.is_off() ? clock_ : best_shift(element, now); fit.is_off()) {
      if (!check_clock_) return true;
      clock_refused_ = true;
      return blunder(element, now,
                     fmt::format("{} and {}. {}. stations.check_clock = false lets it pass",
                                 std::abs(fit.spans[0].shift_min) > 90 ? "has daylight at night"
                                                                       : "is lopsided about noon",
                                 describe(fit, series), clock_advice(fit, station)));
    }
    const bool widespread = now.share() > gross_share && now.count > now.lit / 8;
    if (!widespread || (!check_clock_ && !is_too_much(element))) return true;
    return blunder(
        element, now,
        fmt::format(
            "is {} in {} % of its steps with light. {}",
            element == Element::sunshine ? "longer than the sun is up" : "above extraterrestrial",
            100 * now.count / now.lit,
            element == Element::sunshine ? "Is it in minutes, or tenths of an hour?"
                                         : "Is its unit right, and the position?"));
  }

  void check_irradiance(Element element) {
    // The limits are above these lines at any height of the sun, and the lines need no power.
    const float floor = static_cast<float>(bsrn_limit(element, 0, 0));
    const float slope = static_cast<float>(bsrn_limit(element, 1, 1)) - floor;
    const std::span<const float> light = values(element);
    for (std::size_t step = 0; step < light.size(); ++step) {
      if (!(light[step] > floor)) continue;
      const SunInterval& sun = sun_.at(step);
      const float height = std::max(sun.highest, 0.0F);
      if (light[step] <= floor + slope * sun.normal * height * height) continue;
      const double limit = bsrn_limit(element, sun.normal, height);
      if (light[step] <= limit) continue;
      refuse_step(element, step,
                  sun.lit > 0
                      ? fmt::format("past the physical limit of {:.0f} at that height of the "
                                    "sun. Are the unit and the time zone right?",
                                    limit)
                      : "but it is night. Is the time zone right?");
    }
  }

  void check_sunshine() {
    const float interval_h = step_h_ * static_cast<float>(sun_.steps_per_interval);
    constexpr auto tolerance_h = static_cast<float>(sunshine_tolerance_h + 1e-4);
    const std::span<float> hours = values(Element::sunshine);
    for (std::size_t step = 0; step < hours.size(); ++step) {
      if (!(hours[step] > 0)) continue;
      const float lit = sun_.at(step).lit;
      // Files count in tenths of an hour, so the time that the sun is up is rounded up to one.
      const float possible_h = std::min(step_h_, std::ceil(10 * lit * interval_h) / 10);
      if (hours[step] > possible_h + tolerance_h) {
        refuse_step(
            Element::sunshine, step,
            fmt::format(
                "but the sun is up for only {:.2g} h of it. Are the time zone and label right?",
                possible_h));
      }
      hours[step] = std::min(hours[step], step_h_);
    }
  }

  /// The most that a step can hold.
  float possible(Element element, const SunInterval& sun) const {
    if (element == Element::sunshine) return sun.lit * step_h_;
    return element == Element::dni ? sun.lit * sun.normal : sun.horizontal;
  }

  /// Whether all the values together are more than the sun could give.
  bool is_too_much(Element element) const {
    double surplus = 0;
    for (std::size_t step = 0; step < series.size; ++step)
      surplus += known_or(values(element)[step] - possible(element, sun_.at(step)), 0);
    return surplus > 0;
  }

  /// How far the values rise above what the sun allows.
  Excess excess(Element element, const SeriesSun& sun) const {
    const std::span<const float> light = values(element);
    const float allowance = element == Element::sunshine ? step_h_ / 10 : twilight_w_m2;
    Excess found;
    std::size_t step = 0;
    for (const SunInterval& interval : sun.intervals) {
      const std::size_t first = step;
      float total = 0;
      float steps = 0;
      for (; step < std::min(first + sun.steps_per_interval, light.size()); ++step) {
        if (is_missing(light[step])) continue;
        total += light[step];
        ++steps;
      }
      if (total == 0) continue;
      found.total += total;
      ++found.lit;
      const float over = total - (possible(element, interval) + allowance) * steps;
      if (over <= 0) continue;
      found.over += over;
      if (found.count++ == 0) found.first = first;
    }
    return found;
  }

  /// For records that show no dawn and dusk, such as sunshine: the half hours that take most of
  /// the excess away, if any do.
  ClockFit best_shift(Element element, const Excess& now) const {
    constexpr int half_hour_s = seconds_per_hour / 2;
    std::vector<std::pair<int, double>> tried;
    double least = now.over;
    for (int shift = -24; shift < 24; ++shift) {
      tried.emplace_back(shift, excess(element, sun_at(station, series, shift * half_hour_s)).over);
      least = std::min(least, tried.back().second);
    }
    // A few wild values fit the sun at some other hour too, but then the rest do not.
    if (least > now.over / 5) return {};
    std::erase_if(tried, [&](const auto& entry) { return entry.second > least + now.over / 200; });
    return {{{0, series.size, 30 * tried[tried.size() / 2].first}}};
  }

  bool blunder(Element element, const Excess& found, const std::string& cause) {
    remarks.bad_value(origin(element, found.first), "{} at {} {}", name_of(element),
                      describe(station), cause);
    return false;
  }

  void warn(Element element, std::size_t step, const std::string& cause) {
    remarks.warn("{}: {} at {} {}", to_string(origin(element, step)), name_of(element),
                 describe(station), cause);
  }

  void remove(Element element, const std::vector<FlatLine>& lines, std::string_view why) {
    if (lines.empty()) return;
    const std::span<float> light = values(element);
    std::size_t steps = 0;
    for (const FlatLine& line : lines) {
      std::ranges::fill(light.subspan(line.first, line.end - line.first), missing_value);
      steps += line.steps;
    }
    const FlatLine& first = lines.front();
    warn(element, first.first,
         fmt::format("stays at {:.4g} W/m2 from {} to {}, {}. {} steps{} count as missing",
                     first.value, to_iso8601(series.step_start(first.first), series.utc_offset_s),
                     to_iso8601(series.step_start(first.end), series.utc_offset_s), why, steps,
                     lines.size() > 1 ? fmt::format(" in {} such periods", lines.size()) : ""));
    if (std::ranges::none_of(light, [](float value) { return value > 0; }))
      series.columns[element] = {};
  }

  void refuse_step(Element element, std::size_t step, std::string cause) const {
    if (clock_.is_off())
      cause += fmt::format(" The record {}. {}", describe(clock_, series),
                           clock_advice(clock_, station));
    refuse(element, step, cause);
  }

  bool check_clock_;
  float step_h_ = static_cast<float>(series.step_s) / seconds_per_hour;
  SeriesSun sun_;
  ClockFit clock_;
  bool clock_refused_ = false;
};

}  // namespace

void check_series(const SeriesUnderTest& tested, bool check_clock) {
  check_ranges(tested);
  // Longer steps are not for maps: `aggregate` makes hours of them.
  if (tested.series.step_s <= seconds_per_hour) SeriesChecker(tested, check_clock).check();
}

}  // namespace sunmesh
