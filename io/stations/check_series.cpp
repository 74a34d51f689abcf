// Holds a series against the sun: as a whole for a wrong unit or clock, then value by value.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>

#include "host/limits.hpp"
#include "io/stations/checks.hpp"
#include "io/stations/join.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

constexpr std::int64_t chunk_windows = 2048;
constexpr int shortest_window_s = 600;
/// The sine of the sun's altitude as its upper edge rises, refraction included.
constexpr float sunrise_height = -0.0148F;
/// Real sunrise hours exceed extraterrestrial irradiance by up to this.
constexpr float twilight_w_m2 = 10;

using SunChunk = std::vector<SunStep<double>>;

/// The sun depends on time alone, so all stations share it.
std::shared_ptr<const SunChunk> shared_sun(UnixTime start, int window_s) {
  constexpr std::size_t most_kept = 400;
  static std::mutex mutex;
  static std::map<std::pair<UnixTime, int>, std::shared_ptr<const SunChunk>> kept;
  const std::scoped_lock lock(mutex);
  if (kept.size() > most_kept) kept.clear();
  std::shared_ptr<const SunChunk>& chunk = kept[{start, window_s}];
  if (!chunk)
    chunk =
        std::make_shared<SunChunk>(sun_steps(static_cast<double>(start), window_s, chunk_windows));
  return chunk;
}

/// The sun at one place over one step, or over ten minutes of shorter steps.
struct Window {
  float normal;      ///< Extraterrestrial W/m2.
  float horizontal;  ///< The same on the horizontal, as a mean.
  float highest;     ///< The sine of the altitude.
  float lit;         ///< The share of the window with the sun in sight.
};

std::vector<Window> windows_at(const Station& station, UnixTime start, int window_s,
                               std::size_t count) {
  const Frame<double> frame = frame_at(station.latitude, station.longitude);
  const std::int64_t phase = (start % window_s + window_s) % window_s;
  const std::int64_t first = (start - phase) / window_s;
  const double per_hour = static_cast<double>(seconds_per_hour) / window_s;
  std::vector<Window> windows;
  windows.reserve(count);
  while (windows.size() < count) {
    const std::int64_t index = first + static_cast<std::int64_t>(windows.size());
    const std::int64_t within = (index % chunk_windows + chunk_windows) % chunk_windows;
    const auto chunk = shared_sun((index - within) * window_s + phase, window_s);
    for (auto step = chunk->begin() + within; step != chunk->end() && windows.size() < count;
         ++step) {
      const auto normal = static_cast<float>(step->extraterrestrial * per_hour);
      const auto early = static_cast<float>(frame.up(step->start));
      const auto middle = static_cast<float>(frame.up(step->middle));
      const auto late = static_cast<float>(frame.up(step->end));
      Window window{normal, 0, std::max({early, middle, late}), 0};
      if (std::min(early, late) > 0) {
        window.horizontal = normal * middle;
        window.lit = 1;
      } else if (window.highest > sunrise_height) {
        for (const float end : {early, late}) {
          const float mean = (std::max(end, 0.0F) + std::max(middle, 0.0F)) / 2;
          window.horizontal += normal * mean * portion_above_zero(end, middle).fraction / 2;
          window.lit +=
              portion_above_zero(end - sunrise_height, middle - sunrise_height).fraction / 2;
        }
      }
      windows.push_back(window);
    }
  }
  return windows;
}

class SeriesChecker {
 public:
  SeriesChecker(const Station& station, Series& series, const OriginOf& origin_of, Remarks& remarks)
      : station_(station),
        series_(series),
        origin_of_(origin_of),
        remarks_(remarks),
        per_window_(
            static_cast<std::size_t>((shortest_window_s + series.step_s - 1) / series.step_s)),
        window_s_(static_cast<int>(per_window_) * series.step_s),
        count_((series.size + per_window_ - 1) / per_window_),
        windows_(windows_at(station, series.start, window_s_, count_)) {}

  /// False if the element has a fault from end to end, which is then reported.
  bool check_whole(Element element, bool check_clock) {
    const Excess now = excess(element, windows_);
    if (now.share() < suspect_share || now.count < fewest_suspects) return true;
    if (const std::optional<double> shift_h = best_shift(element, now)) {
      return !check_clock ||
             blunder(element, now,
                     fmt::format("{} and fits the sun {:g} h {}. Check the time zone "
                                 "(stations.utc_offset), the time label "
                                 "(time_end, time_start or time_mid) and the longitude. "
                                 "stations.check_clock = false lets it pass",
                                 std::abs(*shift_h) > 1.5 ? "has daylight at night"
                                                          : "is lopsided about noon",
                                 std::abs(*shift_h), *shift_h > 0 ? "later" : "earlier"));
    }
    const bool widespread = now.share() > gross_share && now.count > now.lit / 8;
    if (!widespread || (!check_clock && now.total <= now.possible)) return true;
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
    for_each_value(element, [&](float& value, const Window& sun) {
      const float height = std::max(sun.highest, 0.0F);
      if (!(value > floor + slope * sun.normal * height * height)) return;
      const double limit = bsrn_limit(element, sun.normal, height);
      if (value <= limit) return;
      refuse(element, value,
             sun.lit > 0 ? fmt::format("past the physical limit of {:.0f} at that height of the "
                                       "sun. Are the unit and the time zone right?",
                                       limit)
                         : "but it is night. Is the time zone right?");
    });
  }

  void check_sunshine() {
    const float step_h = static_cast<float>(series_.step_s) / seconds_per_hour;
    const float window_h = static_cast<float>(window_s_) / seconds_per_hour;
    constexpr auto tolerance_h = static_cast<float>(sunshine_tolerance_h + 1e-4);
    for_each_value(Element::sunshine, [&](float& value, const Window& sun) {
      if (!(value > 0)) return;
      // Files count in tenths of an hour, so the time that the sun is up is rounded up to one.
      const float possible_h = std::min(step_h, std::ceil(10 * sun.lit * window_h) / 10);
      if (value > possible_h + tolerance_h) {
        refuse(Element::sunshine, value,
               fmt::format(
                   "but the sun is up for only {:.2g} h of it. Are the time zone and label right?",
                   possible_h));
      } else {
        value = std::min(value, step_h);
      }
    });
  }

 private:
  /// Light where there can be none: a share this large, in this many windows, is no accident.
  static constexpr double suspect_share = 0.004;
  static constexpr double gross_share = 0.05;
  static constexpr std::size_t fewest_suspects = 3;

  struct Excess {
    double over = 0;
    double total = 0;
    double possible = 0;
    std::size_t count = 0;
    std::size_t lit = 0;  ///< Windows with any light.
    std::size_t first = 0;

    double share() const { return total > 0 ? over / total : 0; }
  };

  template <class Action>
  void for_each_value(Element element, Action action) {
    std::vector<float>& values = series_.columns[element].values;
    if (per_window_ == 1) {
      for (std::size_t step = 0; step < values.size(); ++step) action(values[step], windows_[step]);
      return;
    }
    std::size_t step = 0;
    for (const Window& window : windows_) {
      for (const std::size_t end = std::min(step + per_window_, values.size()); step < end;
           ++step) {
        action(values[step], window);
      }
    }
  }

  /// How far the values rise above what the sun allows.
  Excess excess(Element element, const std::vector<Window>& windows) const {
    const std::vector<float>& values = series_.columns[element].values;
    const float step_h = static_cast<float>(series_.step_s) / seconds_per_hour;
    const float allowance = element == Element::sunshine ? step_h / 10 : twilight_w_m2;
    Excess found;
    const auto add = [&](std::size_t first, const Window& sun, float total, float steps) {
      const float possible = element == Element::sunshine ? sun.lit * step_h
                             : element == Element::dni    ? sun.lit * sun.normal
                                                          : sun.horizontal;
      found.total += total;
      found.lit += total > 0 ? 1 : 0;
      found.possible += possible * steps;
      const float over = total - (possible + allowance) * steps;
      if (over > 0) {
        found.over += over;
        if (found.count++ == 0) found.first = first;
      }
    };
    if (per_window_ == 1) {
      for (std::size_t step = 0; step < values.size(); ++step) {
        if (!is_missing(values[step])) add(step, windows[step], values[step], 1);
      }
      return found;
    }
    for (std::size_t first = 0; first < values.size(); first += per_window_) {
      float total = 0;
      float steps = 0;
      for (std::size_t step = first; step < std::min(first + per_window_, values.size()); ++step) {
        if (is_missing(values[step])) continue;
        total += values[step];
        ++steps;
      }
      add(first, windows[first / per_window_], total, steps);
    }
    return found;
  }

  /// The hours to add to the clock, if some shift takes most of the excess away.
  std::optional<double> best_shift(Element element, const Excess& now) const {
    constexpr int half_hour_s = seconds_per_hour / 2;
    std::vector<std::pair<int, double>> tried;
    double least = now.over;
    for (int shift = -24; shift < 24; ++shift) {
      const auto windows =
          windows_at(station_, series_.start + shift * half_hour_s, window_s_, count_);
      tried.emplace_back(shift, excess(element, windows).over);
      least = std::min(least, tried.back().second);
    }
    // A few wild values fit the sun at some other hour too, but then the rest do not.
    if (least > now.over / 5) return std::nullopt;
    std::erase_if(tried, [&](const auto& entry) { return entry.second > least + now.over / 200; });
    const int half_hours = tried[tried.size() / 2].first;
    return half_hours / 2.0;
  }

  bool blunder(Element element, const Excess& found, const std::string& cause) {
    remarks_.bad_value(origin_of_(element, found.first),
                       fmt::format("{} at {} {}",
                                   element == Element::sunshine
                                       ? "sunshine"
                                       : fmt::format("{} irradiance", element_name(element)),
                                   describe(station_), cause));
    return false;
  }

  void refuse(Element element, float& value, const std::string& cause) {
    const auto step = static_cast<std::size_t>(&value - series_.columns[element].values.data());
    remarks_.bad_value(origin_of_(element, step),
                       fmt::format("{} for {} {}, {}", describe(element, value, false),
                                   describe(station_), describe(series_, step), cause));
    value = missing_value;
  }

  const Station& station_;
  Series& series_;
  const OriginOf& origin_of_;
  Remarks& remarks_;
  std::size_t per_window_;
  int window_s_;
  std::size_t count_;
  std::vector<Window> windows_;
};

}  // namespace

void check_series(const Station& station, Series& series, const OriginOf& origin_of,
                  const ReadOptions& options, Remarks& remarks) {
  check_ranges(station, series, origin_of, remarks);
  if (series.step_s > seconds_per_hour) return;  // not for maps: `aggregate` makes hours of them
  SeriesChecker checker(station, series, origin_of, remarks);
  for (const Element element :
       {Element::global, Element::diffuse, Element::dni, Element::sunshine}) {
    if (series.columns[element].empty()) continue;
    if (!checker.check_whole(element, options.check_clock)) {
      series.columns[element] = {};
    } else if (element == Element::sunshine) {
      checker.check_sunshine();
    } else {
      checker.check_irradiance(element);
    }
  }
}

}  // namespace sunmesh
