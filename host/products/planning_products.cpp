#include "host/products/planning_products.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/parallel.hpp"
#include "host/products/irradiation_products.hpp"
#include "host/products/output_unit.hpp"

namespace sunmesh {
namespace {

class PvYield : public Product {
 public:
  explicit PvYield(const Session& session)
      : losses_(losses_text(session.config.pv)),
        days_(session.climate.days),
        surfaces_(tilted_surfaces(session.request.planes)) {}

  std::vector<MapSpec> maps() const override {
    std::vector<MapSpec> all;
    for (const Surface& surface : surfaces_) {
      std::ranges::move(yearly_and_monthly(yield_name(surface), surface.title("PV yield"),
                                           "kWh/kWp", {{"PV_LOSSES", losses_}}),
                        std::back_inserter(all));
    }
    return all;
  }

  void fill(const Batch& batch, Bands bands) const override {
    parallel_for(surfaces_.size(), [&](std::size_t surface) {
      const Bands own = bands.subspan(surface * yearly_and_monthly_bands);
      for (std::size_t place = 0; place < batch.places.size(); ++place) {
        const auto kwh = yields_of(batch.irradiance, surfaces_[surface], place, days_);
        for (std::size_t band = 0; band < yearly_and_monthly_bands; ++band) {
          own[band][place] = static_cast<float>(kwh[slot_of_band(band)]);
        }
      }
    });
  }

 private:
  std::string losses_;
  std::array<double, months_per_year> days_;
  std::vector<Surface> surfaces_;
};

class BestAzimuth : public Product {
 public:
  explicit BestAzimuth(const Session& session)
      : unit_(output_unit_for(session.config)),
        factor_(static_cast<float>(unit_.factor(session.climate, months_per_year))) {}

  std::vector<MapSpec> maps() const override {
    return {{"opt_azimuth", "Optimal azimuth, clockwise from north", "degree", {"Year"}, {}},
            {"opt_azimuth_tilt", "Optimal tilt in the optimal azimuth", "degree", {"Year"}, {}},
            {"gti_opt_azimuth",
             "Irradiation at the optimal azimuth and tilt",
             unit_.name,
             {"Year"},
             {}}};
  }

  void fill(const Batch& batch, Bands bands) const override {
    for (std::size_t place = 0; place < batch.places.size(); ++place) {
      const BestPlane best =
          batch.irradiance.best_plane(place, batch.places[place].location.latitude);
      bands[0][place] = std::fmod(std::rint(best.azimuth * 10), 3600.0F) / 10;
      bands[1][place] = std::rint(best.tilt * 10) / 10;
      bands[2][place] = best.irradiance * factor_;
    }
  }

 private:
  OutputUnit unit_;
  float factor_;
};

}  // namespace

std::array<double, months_per_year + 1> yields_of(const Irradiance& irradiance,
                                                  const Surface& surface, std::size_t place,
                                                  const std::array<double, months_per_year>& days) {
  std::array<double, months_per_year + 1> kwh{};
  for (std::size_t month = 0; month < months_per_year; ++month) {
    kwh[month] = 24 * days[month] * irradiance.yield(surface.plane, month)[place];
    if (days[month] > 0) kwh.back() += kwh[month];
  }
  return kwh;
}

std::string losses_text(const PvSystem& pv) {
  return fmt::format(
      "reflection {}, system {} %, inverter {} % at full load{}, temperature {} %/K on an open "
      "rack{}",
      pv.reflection_loss ? fmt::format("{} %", *pv.reflection_loss) : "by angle", pv.system_loss,
      pv.inverter_loss, pv.dc_ac_ratio ? fmt::format(", DC/AC {}", *pv.dc_ac_ratio) : "",
      pv.temperature_coefficient,
      pv.extra_heating == 0 ? "" : fmt::format(" {:+} K", pv.extra_heating));
}

std::unique_ptr<Product> pv_product(const Session& session) {
  if (!session.engine.has_air_temperature()) {
    session.config.refuse(session.config.output.extra_maps,
                          "asks for pv, and so for pv.air_temperature or a temperature, which no "
                          "station has for some months");
  }
  return std::make_unique<PvYield>(session);
}

std::unique_ptr<Product> azimuth_product(const Session& session) {
  return std::make_unique<BestAzimuth>(session);
}

}  // namespace sunmesh
