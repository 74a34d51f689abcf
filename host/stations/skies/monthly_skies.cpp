#include "host/stations/skies/monthly_skies.hpp"

#include <algorithm>

#include "base/transformed.hpp"
#include "host/stations/mean_days.hpp"
#include "host/stations/monthly/network.hpp"

namespace sunmesh {
namespace {

Timeline typical_timeline(const MonthSkies& first, int utc_offset_s) {
  Timeline timeline({to_unix_time({typical_year, 1, 1}, utc_offset_s),
                     to_unix_time({typical_year + 1, 1, 1}, utc_offset_s)},
                    seconds_per_hour, utc_offset_s);
  std::erase_if(timeline.years.at(0).months, [&](const MonthSteps& month) {
    return is_missing(first.at(month.month).clearness);
  });
  return timeline;
}

/// The sun of every hour of the typical year, in a table without stations.
std::shared_ptr<const kernel::SkyTable> typical_sun(const Config& config, int utc_offset_s) {
  std::vector<SunStep<double>> sun =
      sun_steps(static_cast<double>(to_unix_time({typical_year, 1, 1}, utc_offset_s)),
                seconds_per_hour, typical_year_s / seconds_per_hour);
  for (SunStep<double>& step : sun) {
    step.extraterrestrial *=
        config.procedure.solar_constant.value_or(solar_constant_w_m2) / solar_constant_w_m2;
  }
  kernel::SkyTable table{config.model.sky, config.procedure.profile};
  table.append_sun(sun);
  return std::make_shared<const kernel::SkyTable>(std::move(table));
}

class MonthlySkies final : public SkySource {
 public:
  MonthlySkies(std::vector<MonthSkies> skies, std::shared_ptr<const NodeWeights> nodes,
               std::shared_ptr<const kernel::SkyTable> sun, int utc_offset_s,
               const Procedure& procedure)
      : SkySource(typical_timeline(skies.at(0), utc_offset_s)),
        procedure_(procedure),
        skies_(std::move(skies)),
        nodes_(std::move(nodes)),
        sun_(std::move(sun)),
        by_month_(procedure_.mean_day_step_s ? mean_days(utc_offset_s / 240.0)
                                             : every_hour(timeline().months())) {}

  const NodeWeights* nodes() const override { return nodes_.get(); }

  Slots months() const override {
    Slots slots = timeline().months();
    const auto count = static_cast<float>(timeline().years[0].months.size());
    for (kernel::SlotScale& scale : slots.scales) {
      if (scale.per_hour == 0) continue;
      if (procedure_.mean_day_step_s) scale.per_hour = 1.0F / 24;
      if (procedure_.equal_months) scale.weight = 1 / count;
    }
    return slots;
  }

  std::shared_ptr<const kernel::SkyTable> table(
      std::size_t /*year*/, const Slots& slots,
      const std::vector<bool>& /*needed*/) const override {
    return slots.steps ? every_hour(slots) : by_month_;
  }

  Remainder without(const Hiding& hiding) const override {
    Remainder rest = hiding.climate.network.monthly->without(hiding);
    if (rest.climate.network.stations.empty()) return rest;
    rest.climate.sky = sun_->model;
    rest.climate.skies =
        std::make_shared<MonthlySkies>(month_skies_of(rest.climate.network, hiding.config), nullptr,
                                       sun_, hiding.climate.utc_offset_s, procedure_);
    return rest;
  }

 private:
  std::shared_ptr<const kernel::SkyTable> with_stations(kernel::SkyTable table,
                                                        const std::vector<int>& months) const {
    for (const auto& station : skies_) {
      for (const int month : months) table.months.push_back(station.at(month));
    }
    return std::make_shared<const kernel::SkyTable>(std::move(table));
  }

  std::shared_ptr<const kernel::SkyTable> every_hour(const Slots& slots) const {
    kernel::SkyTable table = *sun_;
    const std::vector<int> months = lay_out(timeline().years[0], slots, table);
    return with_stations(std::move(table), months);
  }

  std::shared_ptr<const kernel::SkyTable> mean_days(double longitude) const {
    kernel::SkyTable table{sun_->model, sun_->profile};
    std::vector<int> months;
    for (const MonthSteps& month : timeline().years[0].months) {
      const auto first = static_cast<int>(table.sun.size());
      table.append_sun(mean_day_steps(procedure_, month.month + 1, longitude));
      const auto end = static_cast<int>(table.sun.size());
      table.append_stretch(month.month, first, end, {{first, end, month.month}});
      months.push_back(month.month);
    }
    return with_stations(std::move(table), months);
  }

  Procedure procedure_;
  std::vector<MonthSkies> skies_;
  std::shared_ptr<const NodeWeights> nodes_;
  std::shared_ptr<const kernel::SkyTable> sun_;
  std::shared_ptr<const kernel::SkyTable> by_month_;
};

}  // namespace

std::shared_ptr<SkySource> monthly_skies(std::vector<MonthSkies> skies,
                                         std::shared_ptr<const NodeWeights> nodes, int utc_offset_s,
                                         const Config& config) {
  return std::make_shared<MonthlySkies>(std::move(skies), std::move(nodes),
                                        typical_sun(config, utc_offset_s), utc_offset_s,
                                        config.procedure);
}

std::vector<MonthSkies> month_skies_of(const Network& network, const Config& config) {
  return transformed(network.stations, [&](const StationClimate& station) {
    return month_skies_of(station, config.model.sky, config.model.albedo);
  });
}

MonthSkies month_skies_of(const StationClimate& station, SkyModel sky, const Albedo& albedo) {
  const auto pressure = static_cast<float>(pressure_for(sky, station.elevation_m.value_or(0)));
  MonthSkies skies{};
  std::ranges::transform(station.months, skies.begin(), [&](const StationMonth& means) {
    const double snow = known_or(means.snow_index.value, 0);
    return kernel::MonthSky{static_cast<float>(means.clearness),
                            static_cast<float>(means.diffuse_share),
                            static_cast<float>(albedo.at(snow)), pressure};
  });
  return skies;
}

}  // namespace sunmesh
