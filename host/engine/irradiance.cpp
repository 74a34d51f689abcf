#include <stdexcept>

#include "host/engine/engine.hpp"
#include "kernels/layout.hpp"

namespace sunmesh {

Irradiance::Irradiance(std::size_t places, std::size_t slots, const Request& request)
    : station_distance_km(places),
      places_(places),
      slots_(slots),
      fields_per_plane_(request.components ? 6 : 1),
      fields_(kernel::ResultField::count + request.planes.size() * fields_per_plane_),
      values_(std::make_unique_for_overwrite<float[]>(fields_ * (slots + 1) * places)) {}

std::span<float> Irradiance::row(std::size_t field, std::size_t slot) const {
  if (field >= fields_ || slot > slots_) throw std::out_of_range("no such result");
  return {values_.get() + (field * (slots_ + 1) + slot) * places_, places_};
}

std::span<const float> Irradiance::of(Quantity quantity, std::size_t slot) const {
  static_assert(static_cast<int>(Quantity::at_overall_tilt) ==
                kernel::ResultField::at_overall_tilt);
  return row(static_cast<std::size_t>(quantity), slot);
}

std::span<const float> Irradiance::on_plane(std::size_t plane, std::size_t slot,
                                            Component component) const {
  const auto part = static_cast<std::size_t>(component);
  if (part >= fields_per_plane_) throw std::out_of_range("components were not asked for");
  return row(kernel::ResultField::count + plane * fields_per_plane_ + part, slot);
}

}  // namespace sunmesh
