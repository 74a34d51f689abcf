#include <algorithm>

#include "base/parallel.hpp"
#include "host/products/bri_classes.hpp"
#include "host/products/irradiation_products.hpp"
#include "host/products/output_unit.hpp"
#include "host/products/procedure_request.hpp"
#include "host/stations/extremes.hpp"

namespace sunmesh {
namespace {

/// Maps in output.unit that come in pairs, the year and its months.
class IrradiationPairs : public Product {
 public:
  explicit IrradiationPairs(const Session& session)
      : climate_(session.climate), unit_(output_unit_for(session.config)) {}

  std::vector<MapSpec> maps() const override { return maps_; }

 protected:
  void add_pair(const std::string& name, const std::string& title) {
    std::ranges::move(yearly_and_monthly(name, title, unit_.name), std::back_inserter(maps_));
  }

  /// `watts(pair, slot, place)` is a mean irradiance.
  template <class Watts>
  void fill_pairs(Bands bands, const Watts& watts) const {
    parallel_for(bands.size(), [&](std::size_t band) {
      const std::size_t slot = slot_of_band(band % yearly_and_monthly_bands);
      const auto factor = static_cast<float>(unit_.factor(climate_, slot));
      for (std::size_t place = 0; place < bands[band].size(); ++place) {
        bands[band][place] = watts(band / yearly_and_monthly_bands, slot, place) * factor;
      }
    });
  }

 private:
  const Climate& climate_;
  OutputUnit unit_;
  std::vector<MapSpec> maps_;
};

class ComponentMaps : public IrradiationPairs {
 public:
  ComponentMaps(std::vector<PlanePart> parts, const Session& session)
      : IrradiationPairs(session), parts_(std::move(parts)) {
    for (const Plane& plane : session.request.planes) {
      for (const PlanePart& part : parts_) {
        add_pair("plane_" + plane.name + "_" + part.name,
                 part.title + " irradiation on the plane " + plane.name);
      }
    }
  }

  void fill(const Batch& batch, Bands bands) const override {
    fill_pairs(bands, [&](std::size_t pair, std::size_t slot, std::size_t place) {
      return parts_[pair % parts_.size()].at(batch.irradiance, pair / parts_.size(), slot, place);
    });
  }

 private:
  std::vector<PlanePart> parts_;
};

class ExtremeMaps : public IrradiationPairs {
 public:
  ExtremeMaps(Extremes extremes, const Session& session)
      : IrradiationPairs(session), extremes_(std::move(extremes)) {
    add_pair("ghi_max", "Global horizontal irradiation in the brightest year");
    add_pair("ghi_min", "Global horizontal irradiation in the dullest year");
  }

  void fill(const Batch& batch, Bands bands) const override {
    std::vector<ExtremeRatios> ratios(batch.places.size());
    parallel_for(ratios.size(),
                 [&](std::size_t i) { ratios[i] = extremes_.at(batch.places[i].location); });
    fill_pairs(bands, [&](std::size_t pair, std::size_t slot, std::size_t place) {
      const ByYearPart& ratio = pair == 0 ? ratios[place].highest : ratios[place].lowest;
      return batch.irradiance.of(Quantity::ghi, slot)[place] * static_cast<float>(ratio[slot]);
    });
  }

 private:
  Extremes extremes_;
};

class LatitudeTiltMaps : public IrradiationPairs {
 public:
  LatitudeTiltMaps(const Session& session, const Lattice& cells)
      : IrradiationPairs(session), engine_(session.engine), request_(latitude_tilt_request()) {
    request_.cells = &cells;
    add_pair("gti_latitude", "Irradiation at a tilt of the latitude, at least 10 degrees");
  }

  void fill(const Batch& batch, Bands bands) const override {
    const Irradiance tilted = engine_.compute(batch.places, request_);
    fill_pairs(bands, [&](std::size_t /*pair*/, std::size_t slot, std::size_t place) {
      return tilted.of(Quantity::at_overall_tilt, slot)[place];
    });
  }

 private:
  const Engine& engine_;
  Request request_;
};

}  // namespace

void add_procedure_products(const Session& session, const Area& area, Products& products) {
  const Config& config = session.config;
  if (std::vector<PlanePart> parts = plane_parts_for(config); !parts.empty()) {
    products.push_back(std::make_unique<ComponentMaps>(std::move(parts), session));
  }
  if (wants_extremes(session.climate, config)) {
    Extremes extremes(session.climate, config);
    if (!extremes.known())
      config.refuse(config.output.extremes, "needs monthly records year by year");
    products.push_back(std::make_unique<ExtremeMaps>(std::move(extremes), session));
  }
  if (config.output.latitude_tilt) {
    products.push_back(std::make_unique<LatitudeTiltMaps>(session, area.grid.lattice));
  }
  if (const auto classes = bri_classes_for(session.climate, config)) {
    products.push_back(bri_class_map(*classes, session, area));
  }
}

}  // namespace sunmesh
