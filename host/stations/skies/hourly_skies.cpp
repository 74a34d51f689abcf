#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <mutex>
#include <optional>
#include <set>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "host/stations/interpolation.hpp"
#include "host/stations/skies/gaps.hpp"
#include "host/stations/skies/series_audit.hpp"
#include "host/stations/skies/sky_source.hpp"
#include "host/stations/skies/sky_year.hpp"

namespace sunmesh {
namespace {

std::vector<Location> locations_of(const SeriesSurvey& survey) {
  return transformed(survey.stations,
                     [](const SurveyedStation& one) { return location_of(*one.record); });
}

bool has_gaps(const Series& series, TimeRange period) {
  const Column& global = series.columns[Element::global];
  const Column& given = global.empty() ? series.columns[Element::sunshine] : global;
  return series.start > period.start || series.end() < period.end ||
         std::ranges::any_of(given.values, is_missing);
}

void report_gaps(const std::vector<SeriesAudit>& audits) {
  double from_neighbours = 0;
  double from_other_days = 0;
  for (const SeriesAudit& audit : audits) {
    from_neighbours += audit.hours_from_neighbours;
    from_other_days += audit.hours_from_other_days;
  }
  if (from_neighbours > 0) {
    warn(fmt::format("{:.6g} missing daylight hours at stations were filled from their neighbours",
                     from_neighbours));
  }
  if (from_other_days > 0) {
    warn(
        fmt::format("{:.6g} missing daylight hours, which no station nearby has either, took the "
                    "month's mean sky for their time of day",
                    from_other_days));
  }
}

void report_unknown_snow(const Network& network, const Albedo& albedo) {
  const auto count_stations = [&](const auto& test) {
    return std::ranges::count_if(network.stations, [&](const StationClimate& station) {
      return std::ranges::any_of(
          station.months, [&](const StationMonth& month) { return test(month.snow_index.value); });
    });
  };
  const auto without =
      std::ssize(network.stations) - count_stations([](double snow) { return !is_missing(snow); });
  if (albedo.snow != albedo.bare && without > 0 &&
      count_stations([](double snow) { return snow > 0; }) > 0) {
    warn(fmt::format("{} stations record no snow depth, and count as bare ground", without));
  }
}

class HourlySkies final : public SkySource {
 public:
  HourlySkies(SeriesSurvey survey, const Config& config, Network& network)
      : SkySource(survey.timeline),
        survey_(std::move(survey)),
        index_(locations_of(survey_)),
        rules_(config) {
    std::vector<SeriesAudit> audits = transformed(
        survey_.stations, [](const SurveyedStation& one) { return SeriesAudit(*one.record); });
    const std::vector<bool> all(audits.size(), true);
    double room = 1e6 * config.run.sky_cache_mb;
    for (std::size_t year = 0; year < timeline().years.size(); ++year) {
      SkyYear made = make_year(year, all, &audits);
      constexpr double with_track_sums = 1.1;
      room -= with_track_sums * static_cast<double>(all.size() * sizeof(Sky<float>)) *
              timeline().years[year].size;
      if (room < 0 && timeline().years.size() > 1) continue;
      held_.emplace_back(std::move(made)).hold(months());
    }
    for (const SeriesAudit& audit : audits) network.stations.push_back(audit.climate());
    report_gaps(audits);
    report_unknown_snow(network, rules_.albedo);
  }

  bool holds(std::size_t year) const override { return year < held_.size(); }

  std::shared_ptr<const kernel::SkyTable> table(std::size_t year, const Slots& slots,
                                                const std::vector<bool>& needed) const override {
    if (holds(year)) return held_[year].laid_out(slots);
    if (!slots.steps) return make_year(year, needed, nullptr).laid_out(slots);
    const std::scoped_lock lock(recent_mutex_);
    return recent_year(year, needed).laid_out(slots);
  }

  std::shared_ptr<const kernel::StepAirs> air(std::size_t year,
                                              const std::vector<bool>& needed) const override {
    const YearSteps& steps = timeline().years[year];
    auto made = std::make_shared<kernel::StepAirs>(survey_.stations.size(), steps.size);
    parallel_for(survey_.stations.size(), [&](std::size_t station) {
      if (!holds(year) && !needed[station]) return;
      read_station_air(*survey_.stations[station].record, steps, station, *made);
    });
    return made;
  }

  /// From the station's neighbours, and those that fill their gaps.
  Remainder without(const Hiding& hiding) const override {
    const std::size_t neighbours = interpolation_for(hiding.config).neighbours;
    const auto record = [&](std::size_t i) -> const Station& {
      return *survey_.stations[i].record;
    };
    std::set<std::uint32_t> chosen;
    const auto add_near = [&](std::size_t centre, std::size_t count) {
      for (const Neighbour& near : index_.nearest(location_of(record(centre)), count)) {
        if (near.station != hiding.station) chosen.insert(near.station);
      }
    };
    // Two more: the station itself, and the one at which the weights end.
    add_near(hiding.station, neighbours + 2);
    for (const std::uint32_t other : std::set(chosen)) {
      if (has_gaps(*record(other).series, timeline().period)) add_near(other, neighbours + 3);
    }
    return {
        hourly_climate(transformed(chosen, record), hiding.config, hiding.climate.utc_offset_s)};
  }

 private:
  struct RecentYear {
    std::size_t year;
    std::vector<bool> stations;
    SkyYear made;
  };

  /// Hourly maps ask for one year again for each tile and day, so the last is kept. A site needs
  /// few stations; once others are asked for, all are made.
  const SkyYear& recent_year(std::size_t year, std::vector<bool> needed) const {
    if (recent_ && recent_->year == year) {
      if (std::ranges::equal(needed, recent_->stations, std::less_equal())) return recent_->made;
      needed.assign(needed.size(), true);
    }
    recent_.reset();
    recent_ = RecentYear{year, needed, make_year(year, needed, nullptr)};
    return recent_->made;
  }

  /// A station's skies depend on the records alone, not on which others are `needed`.
  SkyYear make_year(std::size_t year, const std::vector<bool>& needed,
                    std::vector<SeriesAudit>* audits) const {
    const YearSteps& steps = timeline().years[year];
    const std::size_t count = survey_.stations.size();
    SunCache suns;
    SkyYear made(steps, count, rules_.sky, suns);
    made.sum_tracks();

    std::vector<StationYear> stations(count);
    std::vector<Donors> donors(count);
    const auto read = [&](std::size_t station) {
      stations[station] = made.row(station);
      read_station_year(*survey_.stations[station].record, steps,
                        survey_.stations[station].months[year], rules_, suns, stations[station]);
    };
    parallel_for(count, [&](std::size_t station) {
      if (!needed[station]) return;
      read(station);
      donors[station] = choose_donors(survey_, index_, year, station, stations[station]);
    });
    std::vector<bool> lends(count);
    for (const Donors& by_month : donors) {
      for (const auto& of_month : by_month) {
        for (const Neighbour& donor : of_month) lends[donor.station] = true;
      }
    }
    parallel_for(count, [&](std::size_t station) {
      if (lends[station] && !needed[station]) read(station);
    });
    parallel_for(count, [&](std::size_t station) {
      if (!needed[station]) return;
      fill_gaps(steps, donors[station], stations, stations[station]);
      if (audits != nullptr) (*audits)[station].add(steps, made.sun(), stations[station]);
      made.finish(station, stations[station]);
    });
    return made;
  }

  SeriesSurvey survey_;
  StationIndex index_;
  SkyRules rules_;
  std::vector<SkyYear> held_;  ///< The first years.

  mutable std::mutex recent_mutex_;
  mutable std::optional<RecentYear> recent_;
};

}  // namespace

Climate hourly_climate(std::vector<Station> stations, Config config, int utc_offset_s) {
  config.period.utc_offset = static_cast<double>(utc_offset_s) / seconds_per_hour;
  config.model.records = Records::hourly;
  config.interpolation.predictors = {};
  return make_climate({.stations = std::move(stations)}, config);
}

std::shared_ptr<SkySource> hourly_skies(const std::vector<Station>& stations, const Period& period,
                                        const Config& config, Network& network) {
  std::optional<SeriesSurvey> survey = survey_series(stations, period, network.left_out);
  if (!survey) return nullptr;
  return std::make_shared<HourlySkies>(std::move(*survey), config, network);
}

}  // namespace sunmesh
