// The skies of an hourly background, made a year at a time.

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "host/background/node_records.hpp"
#include "host/stations/skies/series_audit.hpp"
#include "host/stations/skies/sky_year.hpp"

namespace sunmesh {
namespace {

constexpr int shortest_step_s = 600;

/// A month of which the record has only a few night hours, as its clock is not local, is left out.
void drop_dark_spill(Timeline& timeline, Location place) {
  const std::array<double, months_per_year> days = timeline.mean_days();
  for (YearSteps& year : timeline.years) {
    std::erase_if(year.months, [&](const MonthSteps& month) {
      return days.at(month.month) < 0.5 && timeline.hours() > hours_per_day &&
             std::ranges::all_of(sun_through(year.time_of(month.first_step), year.step_s,
                                             month.end_step - month.first_step, place),
                                 [](const StepSun& sun) { return sun.lit_fraction == 0; });
    });
  }
}

Timeline timeline_of(const Background& background, const Period& period) {
  const Track& global = background.record().global();
  const auto own_s = static_cast<int>(global.layers()[0].end - global.layers()[0].start);
  const int step_s = (shortest_step_s + own_s - 1) / own_s * own_s;
  if (seconds_per_day % step_s != 0) {
    throw InputError({global.facts().source},
                     fmt::format("has steps of {} s, which do not divide a day", own_s));
  }
  const auto snapped = [&](UnixTime time) {
    return global.start() +
           (std::clamp(time, global.start(), global.end()) - global.start()) / step_s * step_s;
  };
  const auto new_year = [&](std::optional<int> year, int later, UnixTime otherwise) {
    return snapped(year ? to_unix_time({*year + later, 1, 1}, period.utc_offset_s) + step_s / 2
                        : otherwise);
  };
  Timeline timeline(
      {new_year(period.first_year, 0, global.start()), new_year(period.last_year, 1, global.end())},
      step_s, period.utc_offset_s);
  drop_dark_spill(timeline, {global.grid().middle().latitude, background.clock_longitude()});
  return timeline;
}

/// BSRN's limit for global irradiance with the sun down is 100 W/m2.
void refuse_light_at_night(const Track& global, const Station& node, const YearSteps& year,
                           const StationYear& skies) {
  for (const auto& [step, light] : skies.twilight) {
    const double w_m2 = light.diffuse * seconds_per_hour / year.step_s;
    if (w_m2 <= 100) continue;
    const UnixTime start = year.time_of(step);
    refuse_variable(
        global.layers()[global.layer_at(start)].cube->facts,
        "has {:.0f} W/m2 more than the sun can give at latitude {:g}, longitude {:g} from {}. Are "
        "its times in UTC? If so, set background.unit or background.time_label",
        w_m2, node.latitude, node.longitude, to_iso8601(start, 0));
  }
}

std::vector<std::uint32_t> marked(const std::vector<bool>& needed) {
  std::vector<std::uint32_t> nodes;
  for (std::uint32_t node = 0; node < needed.size(); ++node) {
    if (needed[node]) nodes.push_back(node);
  }
  return nodes;
}

class NodeSkies final : public SkySource {
 public:
  NodeSkies(std::shared_ptr<const Background> background, const Period& period,
            const Config& config, const NodeClimateSink& take)
      : SkySource(timeline_of(*background, period)),
        background_(std::move(background)),
        rules_(config),
        weather_{Element::snow_depth} {
    if (rules_.albedo.measured) weather_.push_back(Element::albedo);
    if (!background_->record().part() && rules_.split.use_dew_point)
      weather_.push_back(Element::dew_point);
    const double step_bytes = sizeof(Sky<float>);
    const double room = 1e6 * config.run.sky_cache_mb / step_bytes;
    const std::size_t count = background_->node_count();
    const double steps = timeline().hours() * seconds_per_hour / timeline().step_s;
    const bool keep = static_cast<double>(count) * steps <= room;
    const std::size_t at_once =
        keep ? count
             : std::max<std::size_t>(
                   static_cast<std::size_t>(
                       room / std::ranges::max(timeline().years, {}, &YearSteps::size).size),
                   256);
    std::size_t filled = 0;
    for (std::size_t first = 0; first < count; first += at_once) {
      std::vector<std::uint32_t> nodes(std::min(at_once, count - first));
      std::iota(nodes.begin(), nodes.end(), first);
      take(nodes[0], survey(nodes, keep, filled));
    }
    if (filled == 0) return;
    warn(fmt::format(
        "{} daylight values that the background lacks took the clearness of the steps around them",
        filled));
  }

  const NodeWeights* nodes() const override { return background_.get(); }
  bool holds(std::size_t /*year*/) const override { return !held_.empty(); }

  std::shared_ptr<const kernel::SkyTable> table(std::size_t year, const Slots& slots,
                                                const std::vector<bool>& needed) const override {
    if (holds(year)) return held_[year].laid_out(slots);
    const YearSteps& steps = timeline().years[year];
    const std::vector<std::uint32_t> nodes = marked(needed);
    std::vector<Station> stations = nodes_as_stations(*background_, nodes);
    read_node_hours(*background_, nodes, time_range_of(steps, slots.steps), weather_, stations);
    return make_year(steps, stations, {}).laid_out(slots);
  }

  std::shared_ptr<const kernel::StepAirs> air(std::size_t year,
                                              const std::vector<bool>& needed) const override {
    const std::vector<std::uint32_t> nodes =
        marked(holds(year) ? std::vector(background_->node_count(), true) : needed);
    const YearSteps& steps = timeline().years[year];
    std::vector<Station> stations = nodes_as_stations(*background_, nodes);
    read_node_weather(*background_, time_range_of(steps),
                      std::array{Element::temperature, Element::wind_speed}, stations);
    const auto made = std::make_shared<kernel::StepAirs>(nodes.size(), steps.size);
    parallel_for(nodes.size(),
                 [&](std::size_t row) { read_station_air(stations[row], steps, row, *made); });
    return made;
  }

 private:
  /// With a day to either side, which the decomposition and the filling of holes look at.
  static TimeRange time_range_of(const YearSteps& year,
                                 std::optional<TimeRange> part = std::nullopt) {
    const TimeRange wanted = part.value_or(TimeRange{year.start, year.end()});
    return {std::max(wanted.start - seconds_per_day, year.start),
            std::min(wanted.end + seconds_per_day, year.end())};
  }

  std::vector<StationClimate> survey(std::span<const std::uint32_t> nodes, bool keep,
                                     std::size_t& filled) {
    std::vector<Station> stations = nodes_as_stations(*background_, nodes);
    std::vector<SeriesAudit> audits(stations.begin(), stations.end());
    std::vector<Element> weather = weather_;
    if (background_->weather() != NodeWeather::none) weather.push_back(Element::temperature);
    for (const YearSteps& year : timeline().years) {
      filled += read_node_hours(*background_, nodes, time_range_of(year), weather, stations);
      SkyYear made = make_year(year, stations, audits);
      if (keep) held_.emplace_back(std::move(made)).hold(months());
    }
    return transformed(audits, &SeriesAudit::climate);
  }

  /// It empties the stations' series as it goes.
  SkyYear make_year(const YearSteps& year, std::span<Station> stations,
                    std::span<SeriesAudit> audits) const {
    SunCache suns;
    SkyYear made(year, stations.size(), rules_.sky, suns);
    parallel_for(stations.size(), [&](std::size_t node) {
      StationYear own = made.row(node);
      read_station_year(stations[node], year, MonthSet().set(), rules_, suns, own);
      refuse_light_at_night(background_->record().global(), stations[node], year, own);
      if (!audits.empty()) audits[node].add(year, made.sun(), own);
      made.finish(node, own);
      stations[node].series->columns = {};
    });
    return made;
  }

  std::shared_ptr<const Background> background_;
  SkyRules rules_;
  std::vector<Element> weather_;  ///< What shapes the skies.
  std::vector<SkyYear> held_;     ///< All years, or none.
};

}  // namespace

std::shared_ptr<SkySource> node_skies(std::shared_ptr<const Background> background,
                                      const Period& period, const Config& config,
                                      const NodeClimateSink& take) {
  return std::make_shared<NodeSkies>(std::move(background), period, config, take);
}

}  // namespace sunmesh
