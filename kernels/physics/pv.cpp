#include "kernels/physics/pv.hpp"

#include "kernels/pv_system.hpp"

namespace sunmesh {

PvModel pv_model(const PvSystem& system) {
  const auto after = [](double loss_percent) { return static_cast<float>(1 - loss_percent / 100); };
  PvModel model{.per_kelvin = static_cast<float>(system.temperature_coefficient / 100),
                .extra_heating = static_cast<float>(system.extra_heating),
                .past_wiring = after(system.system_loss),
                .efficiency = after(system.inverter_loss)};
  if (system.reflection_loss) model.past_glass = after(*system.reflection_loss);
  if (system.dc_ac_ratio) {
    model.ceiling = static_cast<float>(1 / *system.dc_ac_ratio);
    model.full_load = model.ceiling / model.efficiency;
  }
  return model;
}

float open_rack_heating(float wind_m_s) {
  constexpr float cell_above_back = 0.003F;
  return std::exp(-3.56F - 0.075F * wind_m_s) + cell_above_back;
}

}  // namespace sunmesh
