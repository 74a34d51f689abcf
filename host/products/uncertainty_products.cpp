#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/products/irradiation_products.hpp"
#include "host/products/output_unit.hpp"
#include "host/validation/map_uncertainty.hpp"
#include "host/validation/validate.hpp"

namespace sunmesh {
namespace {

std::optional<std::string> error_of(const MapSpec& map, const Validation& validation) {
  for (const ErrorRow& row : validation.rows) {
    const std::string name = row.scope == "year"      ? row.quantity
                             : row.scope == "overall" ? row.quantity + "_monthly"
                                                      : "";
    if (row.test != "hidden" || row.reference != "measured" || name != map.name) continue;
    return fmt::format("RMSE {:.1f} %, bias {:+.1f} % on {} measured values at hidden stations",
                       row.errors.percent(row.errors.rmse()), row.errors.percent(row.errors.bias()),
                       row.errors.count());
  }
  return std::nullopt;
}

/// Each station's own global irradiation and its estimate from the others, for the report: the
/// months if they are measured, then the whole period.
nlohmann::json values_of(const Validation& validation) {
  nlohmann::json all = nlohmann::json::array();
  const auto rounded = [&](double w_m2) {
    return std::round(1e4 * w_m2 * validation.per_w_m2) / 1e4;
  };
  for (const HiddenStation& station : validation.hidden) {
    const std::optional<Reference> reference = station.slots[whole_period].reference;
    if (!reference) continue;
    nlohmann::json values = {{"id", station.id},
                             {"reference", reference_names[static_cast<std::size_t>(*reference)]}};
    for (std::size_t slot = reference == Reference::measured ? 0 : whole_period;
         slot <= whole_period; ++slot) {
      const Pair pair =
          station.slots[slot].reference == reference ? station.slots[slot].global : Pair{};
      values["own"].push_back(rounded(pair.truth));
      values["hidden"].push_back(rounded(pair.estimate));
    }
    all.push_back(std::move(values));
  }
  return all;
}

class UncertaintyMaps : public Product {
 public:
  UncertaintyMaps(const Session& session, const Area& area)
      : climate_(session.climate),
        unit_(output_unit_for(session.config)),
        uncertainty_(climate_, session.config) {
    const QuickValidation& quick = uncertainty_.validation();
    const QuickValidation regional = within(quick, climate_, session.config, region_of(area));
    validation_ = summarize(regional, session.config);
    if (regional.all.size() < quick.all.size()) where_ = " in the mapped area";
    if (regional.checked.empty() && !quick.checked.empty())
      network_ = summarize(quick, session.config);
    const bool monthly = session.config.output.monthly_uncertainty;
    for (std::size_t band = 0; band < (monthly ? yearly_and_monthly_bands : 1); ++band) {
      models_.push_back(uncertainty_.model(slot_of_band(band)));
    }
    validation_.uncertainty = models_[0];
    validation_.coverage =
        judge_by_region(quick.all, quick.checked, growth_for(climate_, session.config));
    if (models_[0].basis != Uncertainty::Basis::measured) {
      warn("ghi_uncertainty.tif is " + models_[0].description());
    }
  }

  std::vector<MapSpec> maps() const override {
    std::vector<MapSpec> all = yearly_and_monthly(
        "ghi_uncertainty", "One standard deviation of global horizontal irradiation", unit_.name,
        {{"CALIBRATION", models_[0].description()}});
    if (models_.size() == 1) all.pop_back();
    all.push_back({"station_distance", "Distance to the nearest station", "km", {"Distance"}});
    return all;
  }

  bool reads_months() const override { return false; }

  void fill(const Batch& batch, Bands bands) const override {
    const std::vector<float>& distance_km = batch.irradiance.station_distance_km;
    std::ranges::copy(distance_km, bands.back().begin());
    constexpr std::size_t part_size = 1024;
    parallel_parts(distance_km.size(), part_size, [&](std::size_t first, std::size_t end) {
      const std::vector<float> rise_m =
          uncertainty_.rise_m(batch.places.subspan(first, end - first));
      for (std::size_t band = 0; band < models_.size(); ++band) {
        if (bands[band].empty()) continue;
        const std::size_t slot = slot_of_band(band);
        const std::span<const float> global = batch.irradiance.of(Quantity::ghi, slot);
        const double factor = unit_.factor(climate_, slot);
        for (std::size_t i = first; i < end; ++i) {
          bands[band][i] = static_cast<float>(
              factor * global[i] * models_[band].relative(distance_km[i], rise_m[i - first]));
        }
      }
    });
  }

  void annotate(MapSpec& map) const override {
    if (map.name.starts_with("ghi_uncertainty") || map.name == "station_distance") return;
    std::string& text = map.metadata["VALIDATION"] = "not checked against measurements";
    if (const auto own = error_of(map, validation_)) {
      text = *own + where_;
    } else if (const auto wider = network_ ? error_of(map, *network_) : std::nullopt) {
      text = "no station in the mapped area measures it. In the whole network: " + *wider;
    }
  }

  void report(nlohmann::json& run) const override {
    nlohmann::json& record = run["validation"] = as_json(validation_);
    record["unit"] = validation_.unit;
    record["stations"] = values_of(validation_);
    if (network_) record["network_errors"] = as_json(*network_).at("errors");
  }

 private:
  const Climate& climate_;
  OutputUnit unit_;
  MapUncertainty uncertainty_;
  Validation validation_;  ///< Of the stations in the mapped area.
  std::string where_;
  std::optional<Validation> network_;  ///< Of all stations, if none of those measures.
  std::vector<Uncertainty> models_;    ///< One for each band.
};

}  // namespace

void add_uncertainty_products(const Session& session, const Area& area, Products& products) {
  if (session.config.output.uncertainty)
    products.push_back(std::make_unique<UncertaintyMaps>(session, area));
}

}  // namespace sunmesh
