#include "host/products/irradiation_products.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "base/parallel.hpp"
#include "host/products/output_unit.hpp"

namespace sunmesh {
namespace {

struct Subject {
  Quantity quantity;
  const char* name;
  const char* title;
};

constexpr std::array<Subject, 5> subjects = {{
    {Quantity::ghi, "ghi", "Global horizontal irradiation"},
    {Quantity::dhi, "dhi", "Diffuse horizontal irradiation"},
    {Quantity::dni, "dni", "Direct normal irradiation"},
    {Quantity::best_tilt, "opt_tilt", "Optimal tilt towards the equator"},
    {Quantity::at_overall_tilt, "gti_opt", "Irradiation at the whole period's optimal tilt"},
}};

std::map<std::string, std::string> describe(const Plane& plane) {
  if (plane.facing == Facing::ground) return {{"PLANE_FACING", "the slope of the ground"}};
  if (plane.tracking == Tracking::two_axis) {
    return {{"PLANE_TRACKING", fmt::format("two-axis, up to {} degrees", turning_limit(plane))}};
  }
  std::map<std::string, std::string> all = {
      {"PLANE_TILT", fmt::format("{}", plane.tilt)},
      {"PLANE_AZIMUTH", fmt::format("{}", plane.azimuth)},
      {"PLANE_FACING",
       plane.facing == Facing::compass ? "compass" : "compass, mirrored south of the equator"}};
  if (plane.tracking == Tracking::single_axis) {
    all["PLANE_TRACKING"] = fmt::format("single-axis, up to {} degrees, ground cover {}",
                                        turning_limit(plane), plane.ground_cover);
  }
  return all;
}

void scale(std::span<const float> from, float factor, std::span<float> to) {
#pragma omp simd
  for (std::size_t i = 0; i < to.size(); ++i) to[i] = from[i] * factor;
}

void round_to_tenths(std::span<const float> from, std::span<float> to) {
  // Adding zero turns -0 into 0.
  for (std::size_t i = 0; i < to.size(); ++i) to[i] = std::rint(from[i] * 10) / 10 + 0.0F;
}

class IrradiationMaps : public Product {
 public:
  explicit IrradiationMaps(const Session& session)
      : climate_(session.climate),
        planes_(session.request.planes),
        unit_(output_unit_for(session.config)) {}

  std::vector<MapSpec> maps() const override {
    std::vector<MapSpec> all;
    const auto add = [&](std::vector<MapSpec> pair) {
      std::ranges::move(pair, std::back_inserter(all));
    };
    for (const auto& [quantity, name, title] : subjects) {
      add(yearly_and_monthly(name, title, quantity == Quantity::best_tilt ? "degree" : unit_.name));
    }
    for (const Plane& plane : planes_) {
      const std::string where =
          plane.facing == Facing::ground ? "the ground's own slope" : "the plane " + plane.name;
      add(yearly_and_monthly("plane_" + plane.name, "Irradiation on " + where, unit_.name,
                             describe(plane)));
    }
    return all;
  }

  bool reads_months() const override { return false; }

  void fill(const Batch& batch, Bands bands) const override {
    parallel_for(bands.size(), [&](std::size_t band) {
      if (bands[band].empty()) return;
      const std::size_t subject = band / yearly_and_monthly_bands;
      const std::size_t slot = slot_of_band(band % yearly_and_monthly_bands);
      const auto factor = static_cast<float>(unit_.factor(climate_, slot));
      if (subject >= subjects.size()) {
        scale(batch.irradiance.on_plane(subject - subjects.size(), slot), factor, bands[band]);
      } else if (subjects[subject].quantity == Quantity::best_tilt) {
        round_to_tenths(batch.irradiance.of(Quantity::best_tilt, slot), bands[band]);
      } else {
        scale(batch.irradiance.of(subjects[subject].quantity, slot), factor, bands[band]);
      }
    });
  }

 private:
  const Climate& climate_;
  std::span<const Plane> planes_;
  OutputUnit unit_;
};

}  // namespace

std::vector<MapSpec> yearly_and_monthly(const std::string& name, const std::string& title,
                                        const std::string& unit,
                                        const std::map<std::string, std::string>& metadata) {
  return {{name, title, unit, {"Year"}, metadata},
          {name + "_monthly",
           title + ", by month",
           unit,
           {month_names.begin(), month_names.end()},
           metadata}};
}

void add_irradiation_products(const Session& session, const Area& /*area*/, Products& products) {
  products.push_back(std::make_unique<IrradiationMaps>(session));
}

}  // namespace sunmesh
