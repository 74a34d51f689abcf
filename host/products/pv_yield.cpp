#include "host/products/pv_yield.hpp"

#include <fmt/format.h>

namespace sunmesh {
namespace {

const Key coefficient_key{"pv.temperature_coefficient"};
const Key heating_key{"pv.extra_heating"};
const Key reflection_key{"pv.reflection_loss"};
const Key system_key{"pv.system_loss"};
const Key inverter_key{"pv.inverter_loss"};
const Key air_key{"pv.air_temperature"};

constexpr double rated_celsius = 25;

}  // namespace

double PvSystem::daily_yield(double kwh_m2_day, double air_celsius) const {
  const double cell_celsius = air_celsius + 8.3 + 2.15 * kwh_m2_day + extra_heating;
  const auto after = [](double loss_percent) { return 1 - loss_percent / 100; };
  return kwh_m2_day * after(temperature_coefficient * (rated_celsius - cell_celsius)) *
         after(reflection_loss) * after(system_loss) * after(inverter_loss);
}

std::map<std::string, std::string> PvSystem::stated() const {
  return {{"PV_LOSSES",
           fmt::format("reflection {} %, system {} %, inverter {} %, temperature {} "
                       "%/K on an open rack{}",
                       reflection_loss, system_loss, inverter_loss, temperature_coefficient,
                       extra_heating == 0 ? "" : fmt::format(" {:+} K", extra_heating))}};
}

PvSystem read_pv_system(const Settings& settings) {
  constexpr Range percent{0, 99};
  PvSystem pv;
  pv.temperature_coefficient =
      settings.number_or(coefficient_key, pv.temperature_coefficient, {-1, 0});
  if (pv.temperature_coefficient < 0 && pv.temperature_coefficient > -0.02) {
    settings.refuse(coefficient_key, "is in percent per kelvin: write -0.4, not -0.004");
  }
  pv.extra_heating = settings.number_or(heating_key, pv.extra_heating, {-10, 40});
  pv.reflection_loss = settings.number_or(reflection_key, pv.reflection_loss, percent);
  pv.system_loss = settings.number_or(system_key, pv.system_loss, percent);
  pv.inverter_loss = settings.number_or(inverter_key, pv.inverter_loss, percent);
  pv.air_temperature = settings.number(air_key, {-60, 50});
  return pv;
}

}  // namespace sunmesh
