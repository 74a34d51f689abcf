#include "host/background/background_climate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "base/log.hpp"
#include "host/background/node_means.hpp"

namespace sunmesh {
namespace {

void cut(Series& series, TimeRange time_range) {
  const auto step_at = [&](UnixTime time) {
    return static_cast<std::size_t>(std::clamp<UnixTime>((time - series.start) / series.step_s, 0,
                                                         static_cast<UnixTime>(series.size)));
  };
  const std::size_t first = step_at(time_range.start);
  const std::size_t end = step_at(time_range.end);
  const auto keep = [&](auto& values) {
    values.resize(std::min(values.size(), end));
    values.erase(values.begin(),
                 values.begin() + static_cast<std::ptrdiff_t>(std::min(values.size(), first)));
  };
  for (Column& column : series.columns.all) {
    keep(column.values);
    keep(column.flags);
  }
  series.extras.clear();
  series.start = series.step_start(first);
  series.size = end - first;
}

void read_months(const Background& background, const Period& period, NodeMeans& means,
                 std::vector<Station>& records) {
  constexpr std::size_t values_at_once = 30'000'000;
  const std::size_t at_once = std::clamp<std::size_t>(
      values_at_once / background.record().global().layers().size(), 256, 30'000);
  for (std::size_t first = 0; first < background.node_count(); first += at_once) {
    std::vector<std::uint32_t> nodes(std::min(at_once, background.node_count() - first));
    std::iota(nodes.begin(), nodes.end(), first);
    std::vector<Station> stations = nodes_as_stations(background, nodes);
    means.take(nodes[0], read_node_months(background, period, stations));
    for (std::size_t i = 0; i < nodes.size() && background.weather() == NodeWeather::hours; ++i) {
      if (std::ranges::binary_search(background.sample(), nodes[i]))
        records.push_back(std::move(stations[i]));
    }
  }
}

std::vector<Station> weather_records(const Background& background, const Timeline& timeline,
                                     int utc_offset_s) {
  std::vector<Station> nodes = nodes_as_stations(background, background.sample());
  read_node_weather(background, timeline.period, all_elements, nodes);
  for (Station& node : nodes) node.series->utc_offset_s = utc_offset_s;
  return nodes;
}

/// Whole months can be compared whatever their years; parts of one only if they are the same hours.
MonthSet comparable_months(const Climate& stations, const Track& global,
                           const std::map<int, MonthSet>& own) {
  const Timeline& timeline = stations.skies->timeline();
  if (!stations.typical && std::abs(timeline.period.start - global.start()) < seconds_per_day &&
      std::abs(timeline.period.end - global.end()) < seconds_per_day) {
    return ~MonthSet();
  }
  MonthSet comparable = in_any_year(own);
  const auto days = timeline.mean_days();
  for (int month = 0; month < months_per_year; ++month) {
    if (days.at(month) < days_in_month(typical_year, month + 1) - 1) comparable.reset(month);
  }
  return comparable;
}

void warn_of_months(MonthSet which, std::string_view cause) {
  std::vector<std::string_view> names;
  for (int month = 0; month < months_per_year; ++month) {
    if (which[month]) names.push_back(month_names.at(month));
  }
  if (!names.empty()) warn(fmt::format("{}: {}", fmt::join(names, ", "), cause));
}

MonthSet months_with_data(const SkySource& skies) {
  MonthSet months;
  const Slots slots = skies.months();
  for (int month = 0; month < months_per_year; ++month) months[month] = slots.has_data(month);
  return months;
}

/// For run.json.
std::string description(const Background& background, SkyOrigin origin) {
  constexpr std::array cadences = {"hours", "days", "months", "years"};
  const Track& global = background.record().global();
  const auto variables = transformed(background.record().tracks(), [](const auto& track) {
    return json_string(variable_in_words(track.second.facts()));
  });
  const auto time = [&](UnixTime when) {
    return global.axis().dated ? json_string(to_iso8601(when, 0)) : "null";
  };
  return fmt::format(
      R"({{"gives":"{}","variables":[{}],"layers":"{}","start":{},"end":{},"spacing_km":{:.3g},"nodes":{}}})",
      std::array{"trend", "skies", "all"}.at(static_cast<std::size_t>(origin)),
      fmt::join(variables, ","), cadences.at(static_cast<std::size_t>(global.axis().cadence)),
      time(global.start()), time(global.end()), global.grid().spacing_km(),
      background.node_count());
}

/// The finer record gives the skies, and of two monthly ones that which has its own diffuse.
SkyOrigin origin_of(const Climate& climate, const Config& config) {
  const BackgroundRecord& record = climate.background->record();
  if (!climate.skies) return SkyOrigin::background_alone;
  const bool better = record.hourly() || (!climate.hourly && record.part());
  return better || !config.background.correct ? SkyOrigin::background : SkyOrigin::stations;
}

}  // namespace

Period period_for(const Config& config, const std::vector<Station>& stations,
                  const Background* background) {
  if (background == nullptr || !stations.empty()) return period_for(config, stations);
  return period_for(config, {Station{.longitude = background->clock_longitude()}});
}

const std::vector<StationClimate>& witnesses_of_years(const Climate& climate) {
  const auto* means = dynamic_cast<const NodeMeans*>(climate.background_trend.get());
  const auto dated = [](const std::vector<StationClimate>& some) {
    return std::ranges::any_of(
        some, [](const StationClimate& one) { return !one.global_by_year.empty(); });
  };
  const std::vector<StationClimate>& stations = climate.network.stations;
  const bool by_nodes = means != nullptr && dated(means->sample) &&
                        (climate.origin == SkyOrigin::background || !dated(stations));
  return by_nodes ? means->sample : stations;
}

void cut_records_to_background(Climate& climate) {
  if (!climate.background || !climate.background->record().hourly()) return;
  const Track& global = climate.background->record().global();
  const auto overlaps = [&](const Station& one) {
    return one.series && !one.series->typical && one.series->start < global.end() &&
           one.series->end() > global.start();
  };
  if (!std::ranges::any_of(climate.records, overlaps)) return;
  for (Station& station : climate.records) {
    if (station.series && !station.series->typical)
      cut(*station.series, {global.start(), global.end()});
  }
}

void add_background(Climate& climate, const Period& period, const Config& config) {
  const Background& background = *climate.background;
  const Track& global = background.record().global();
  const auto means = std::make_shared<NodeMeans>(climate.background, config, climate.records);
  std::shared_ptr<SkySource> skies;
  std::vector<Station> records;
  if (background.record().hourly()) {
    skies = node_skies(climate.background, period, config,
                       std::bind_front(&NodeMeans::take, means.get()));
    if (background.weather() == NodeWeather::hours)
      records = weather_records(background, skies->timeline(), period.utc_offset_s);
  } else {
    read_months(background, period, *means, records);
  }
  means->check();
  climate.background_trend = means;
  climate.origin = origin_of(climate, config);
  climate.network.fits["background"] = description(background, climate.origin);

  if (climate.origin == SkyOrigin::stations) return;

  const bool hourly = gives_hours(background.record(), config);
  if (!hourly && config.model.records == Records::hourly)
    config.refuse(config.model.records, "cannot be hourly with this background or method");
  if (!hourly) skies = monthly_skies(means->skies, climate.background, period.utc_offset_s, config);
  const std::map<int, MonthSet> whole = whole_months(global, period);
  if (climate.origin == SkyOrigin::background_alone) {
    climate.network.stations = std::move(means->sample);
    std::ranges::sort(climate.network.stations, {}, &StationClimate::id);
    if (global.axis().cadence == Cadence::years) {
      warn(
          "the background has no months, so each is given the year's clearness: tilted planes and "
          "months are rough");
    }
  } else {
    means->comparable = comparable_months(climate, global, whole);
    means->own_months = whole;
    if (config.background.correct) {
      warn_of_months(months_with_data(*skies) & ~means->comparable,
                     "not corrected, since background and stations neither both cover the whole "
                     "month nor the same days");
    }
  }
  if (!hourly && global.axis().cadence < Cadence::months) {
    warn_of_months(months_with_data(*skies) & ~in_any_year(whole),
                   "the background has only some days, which stand for the month");
  }
  // The stations' skies point into the records, so they go first.
  climate.skies = std::move(skies);
  climate.hourly = hourly;
  climate.typical = !hourly;
  std::ranges::move(records, std::back_inserter(climate.records));
  std::ranges::sort(climate.records, {}, &Station::id);
}

}  // namespace sunmesh
