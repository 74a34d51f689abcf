#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "host/background/node_records.hpp"
#include "host/stations/monthly/observed.hpp"
#include "host/stations/year_parts.hpp"

namespace sunmesh {
namespace {

/// Mean extraterrestrial irradiance on the horizontal, by month, tabulated by latitude.
class Extraterrestrial {
 public:
  explicit Extraterrestrial(std::span<const Station> stations) {
    const auto [south, north] = std::ranges::minmax_element(stations, {}, &Station::latitude);
    first_ = static_cast<int>(std::floor(south->latitude * per_degree));
    rows_.resize(static_cast<int>(std::floor(north->latitude * per_degree)) - first_ + 2);
    parallel_for(months_per_year, [&](std::size_t index) {
      const int month = static_cast<int>(index) + 1;
      const auto hours =
          sun_steps(static_cast<double>(to_unix_time({typical_year, month, 1}, 0)),
                    seconds_per_hour, hours_per_day * days_in_month(typical_year, month));
      for (std::size_t row = 0; row < rows_.size(); ++row) {
        const double latitude = std::min((first_ + static_cast<double>(row)) / per_degree, 90.0);
        rows_[row][index] = month_sun(hours, latitude, 0).extraterrestrial_w_m2;
      }
    });
  }

  ByMonth at(double latitude) const {
    const double below = std::floor(latitude * per_degree);
    const auto row = static_cast<std::size_t>(below - first_);
    ByMonth months{};
    for (int month = 0; month < months_per_year; ++month) {
      months[month] =
          std::lerp(rows_[row][month], rows_[row + 1][month], latitude * per_degree - below);
    }
    return months;
  }

 private:
  static constexpr double per_degree = 10;
  int first_;
  std::vector<ByMonth> rows_;
};

/// A layer's place in the calendar.
struct Dated {
  std::size_t layer;
  int year, month;
};

/// Whole months; and parts of those that no year has whole.
std::vector<Dated> layers_used(const Track& track, const Period& period) {
  const auto whole = whole_months(track, period);
  const MonthSet ever = in_any_year(whole);
  std::vector<Dated> used;
  for (std::size_t i = track.first_layer(); i < track.layers().size(); ++i) {
    const DateTime date = to_date_time(track.layers()[i].middle(), 0);
    const auto year = whole.find(date.year);
    if (track.axis().dated && !period.includes(date.year)) continue;
    if (!ever[date.month - 1] || (year != whole.end() && year->second[date.month - 1])) {
      used.push_back({i - track.first_layer(), date.year, date.month - 1});
    }
  }
  return used;
}

/// The mean months of one variable at some nodes.
class TrackMonths {
 public:
  TrackMonths(const Track* track, const Period& period, std::span<const Location> places)
      : track_(track) {
    if (track == nullptr) return;
    // Months are cut on the grid's own clock.
    Period in_utc = period;
    in_utc.utc_offset_s = 0;
    used_ = layers_used(*track, in_utc);
    values_ = track->read(places, track->first_layer(), track->layers().size());
  }

  /// Of `measure` applied to each value; NaN where there is none. A year's mean stands for each
  /// month.
  template <class Measure = std::identity>
  ByMonth means(std::size_t node, const Measure& measure = {}) const {
    std::array<Mean, months_per_year> sums;
    for (const Dated& one : used_)
      sums.at(yearly() ? 0 : one.month).add(measure(values_[node][one.layer]));
    ByMonth months{};
    for (int month = 0; month < months_per_year; ++month)
      months[month] = sums.at(yearly() ? 0 : month).value();
    return months;
  }

  std::map<int, ByMonth> by_year(std::size_t node) const {
    std::map<int, std::array<Mean, months_per_year>> sums;
    for (const Dated& one : used_) sums[one.year].at(one.month).add(values_[node][one.layer]);
    std::map<int, ByMonth> years;
    for (const auto& [year, months] : sums)
      std::ranges::transform(months, years[year].begin(), &Mean::value);
    return years;
  }

  /// No day is without light, so 0 is no value either. Satellites give nothing where the sun barely
  /// rises.
  void refuse_holes(std::size_t node, const Station& station, const ByMonth& top) const {
    for (const Dated& one : used_) {
      if (values_[node][one.layer] > 0 || (top.at(one.month) < dim_w_m2 && !yearly())) continue;
      const Layer& layer = track_->layers()[one.layer + track_->first_layer()];
      const bool may_be_night = layer.end - layer.start < seconds_per_day;
      if (may_be_night && values_[node][one.layer] > -1) continue;
      refuse_missing(layer, station, layer.end);
    }
  }

  bool yearly() const { return track_ != nullptr && track_->axis().cadence == Cadence::years; }
  /// The share of the time with enough snow. A month's mean depth tells that only roughly.
  ByMonth snow_share(std::size_t node) const {
    const bool by_month = track_ != nullptr && track_->axis().cadence >= Cadence::months;
    return means(node, [&](double cm) {
      if (by_month || is_missing(cm)) return std::clamp(cm / (2 * snow_albedo_depth_cm), 0.0, 1.0);
      return cm >= snow_albedo_depth_cm ? 1.0 : 0.0;
    });
  }

 private:
  const Track* track_;
  std::vector<Dated> used_;
  std::vector<std::vector<float>> values_;
};

/// A yearly mean is spread over the months at one clearness.
ByMonth seasonal_course(const ByMonth& top) {
  Mean year;
  for (int month = 0; month < months_per_year; ++month)
    year.add(top[month], days_in_month(typical_year, month + 1));
  ByMonth course{};
  std::ranges::transform(top, course.begin(), [&](double one) { return one / year.value(); });
  return course;
}

Sourced from_background(double value) {
  return {value, is_missing(value) ? "" : "background"};
}

/// `part` is NaN where the background has none.
void set_light(StationMonth& month, double global, double part, std::optional<VariableRole> role) {
  if (is_missing(global)) return;
  month.global = from_background(std::max(global, 0.0));
  month.clearness =
      month.extraterrestrial_w_m2 > 0 ? month.global.value / month.extraterrestrial_w_m2 : 0;
  const double given = (role == VariableRole::direct ? global - part : part) / global;
  month.diffuse_share =
      std::isfinite(given) ? std::clamp(given, 0.0, 1.0) : page_diffuse_share(month.clearness);
  month.diffuse = {month.diffuse_share * month.global.value,
                   std::isfinite(given) ? "given" : "page"};
}

void add_normals(const Background& background, const Period& period,
                 std::span<const Location> places, std::span<Station> stations) {
  for (Station& station : stations) {
    for (int month = 1; month <= months_per_year; ++month)
      station.monthly.push_back({.month = month});
  }
  for (const Element element : all_elements) {
    const TrackMonths track(track_of(background.record(), element), period, places);
    for (std::size_t node = 0; node < stations.size(); ++node) {
      const ByMonth means = track.means(node);
      for (int month = 0; month < months_per_year; ++month) {
        if (!is_missing(means[month]))
          stations[node].monthly[month].readings[element] = {static_cast<float>(means[month]),
                                                             Flag::observed};
      }
    }
  }
}

}  // namespace

std::map<int, MonthSet> whole_months(const Track& track, const Period& period) {
  constexpr UnixTime slack = seconds_per_day;
  std::map<int, MonthSet> years;
  for (int year = to_date_time(track.start(), 0).year; year <= to_date_time(track.end(), 0).year;
       ++year) {
    for (int month = 1; month <= months_per_year && (period.includes(year) || !track.axis().dated);
         ++month) {
      if (to_unix_time({year, month, 1}, period.utc_offset_s) >= track.start() - slack &&
          to_unix_time({year, month + 1, 1}, period.utc_offset_s) <= track.end() + slack) {
        years[year].set(month - 1);
      }
    }
  }
  return years;
}

MonthSet in_any_year(const std::map<int, MonthSet>& years) {
  MonthSet ever;
  for (const auto& [year, months] : years) ever |= months;
  return ever;
}

std::vector<StationClimate> read_node_months(const Background& background, const Period& period,
                                             std::span<Station> stations) {
  const BackgroundRecord& record = background.record();
  const std::vector<Location> places = locations_of(stations);
  const TrackMonths global(&record.global(), period, places);
  const TrackMonths part(record.part() ? record.find(*record.part()) : nullptr, period, places);
  const TrackMonths snow(record.find(VariableRole::snow_depth), period, places);
  const TrackMonths temperature(record.find(VariableRole::temperature), period, places);
  const Extraterrestrial extraterrestrial(stations);
  std::vector<StationClimate> climates(stations.size());
  parallel_for(stations.size(), [&](std::size_t node) {
    const Station& station = stations[node];
    StationClimate& climate =
        climates[node] = {station.id, station.name, places[node], station.elevation_m};
    const ByMonth top = extraterrestrial.at(station.latitude);
    global.refuse_holes(node, station, top);
    const ByMonth course = seasonal_course(top);
    const ByMonth globals = global.means(node);
    const ByMonth parts = part.means(node);
    const ByMonth snows = snow.snow_share(node);
    const ByMonth temperatures = temperature.means(node);
    for (int index = 0; index < months_per_year; ++index) {
      StationMonth& month = climate.months[index];
      const double scale = global.yearly() ? course[index] : 1;
      month.extraterrestrial_w_m2 = top[index];
      set_light(month, scale * globals[index], scale * parts[index], record.part());
      month.snow_index = from_background(snows[index]);
      month.temperature = from_background(temperatures[index]);
    }
    if (!global.yearly()) climate.add_years(global.by_year(node));
  });
  if (background.weather() == NodeWeather::hours) add_normals(background, period, places, stations);
  return climates;
}

}  // namespace sunmesh
