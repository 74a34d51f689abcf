#include "host/products/bri_classes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/log.hpp"
#include "host/stations/year_parts.hpp"

namespace sunmesh {
namespace {

constexpr const char* disclaimer =
    "the classes are like BRI's regions A1 to A5, but are not the official assignment";

double yearly_mj_m2(double global_w_m2) {
  return global_w_m2 * mj_per_day_per_watt * 365;
}

struct RegionSum {
  double global_w_m2 = 0;
  std::size_t cells = 0;

  double mean() const { return cells > 0 ? global_w_m2 / cells : missing_value; }
};

/// A pass of its own over the whole area, since a polygon's class is needed before its first cell
/// is stored, and must be the same in every shard.
std::vector<RegionSum> sum_by_region(const Areas& regions, const Session& session,
                                     const Area& area) {
  const Locator locate(area.grid);

  std::vector<RegionSum> sums(regions.names.size());
  for (const auto batch : batches_of(area.blocks, session.engine.batch_places())) {
    const std::vector<Place> places = session.ground.at(locate, batch);
    const Irradiance irradiance =
        session.engine.compute(places, {.best_tilt = false, .cells = &area.grid.lattice});
    const std::span<const float> global = irradiance.of(Quantity::ghi, whole_year);
    const std::vector<int> found = regions.find(locations_of(places));
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (found[i] == Areas::none || is_missing(global[i])) continue;
      sums[found[i]].global_w_m2 += global[i];
      ++sums[found[i]].cells;
    }
  }
  return sums;
}

class ClassMap : public Product {
 public:
  ClassMap(BriClasses classes, const Session& session, const Area& area)
      : classes_(std::move(classes)) {
    if (!session.config.bri.polygons) return;
    regions_ = session.config.bri.polygons.open();
    sums_ = sum_by_region(*regions_, session, area);
    if (std::ranges::all_of(sums_, [](const RegionSum& sum) { return sum.cells == 0; })) {
      throw InputError({regions_->source}, "none of its polygons holds a cell of the map");
    }
  }

  std::vector<MapSpec> maps() const override {
    return {{"bri_class",
             "Class of yearly global irradiation, 1 to 5 (not the official assignment)",
             "class",
             {"Year"},
             {{"NOTE", disclaimer},
              {"CLASSES", "A1,A2,A3,A4,A5"},
              {"CLASS_LIMITS_MJ_M2", fmt::format("{}", fmt::join(classes_.limits_mj_m2, ","))},
              {"CLASSED_BY", regions_ ? "polygon" : "cell"}}}};
  }

  void fill(const Batch& batch, Bands bands) const override {
    const std::span<const float> global = batch.irradiance.of(Quantity::ghi, whole_year);
    const std::span<float> band = bands[0];
    for (std::size_t i = 0; i < band.size(); ++i) band[i] = classes_.of(global[i]);
    if (!regions_) return;
    const std::vector<int> found = regions_->find(locations_of(batch.places));
    for (std::size_t i = 0; i < band.size(); ++i) {
      const bool classed = found[i] != Areas::none && !is_missing(band[i]);
      band[i] = classed ? classes_.of(sums_[found[i]].mean()) : missing_value;
    }
  }

  void report(nlohmann::json& run) const override {
    nlohmann::json& report = run["bri_classes"];
    report = {{"official", false}, {"note", disclaimer}, {"limits_mj_m2", classes_.limits_mj_m2}};
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      if (sums_[i].cells == 0) continue;
      report["polygons"].push_back({{"name", regions_->names[i]},
                                    {"cells", sums_[i].cells},
                                    {"global_mj_m2", yearly_mj_m2(sums_[i].mean())},
                                    {"class", static_cast<int>(classes_.of(sums_[i].mean()))}});
    }
  }

 private:
  BriClasses classes_;
  std::shared_ptr<const Areas> regions_;
  std::vector<RegionSum> sums_;
};

}  // namespace

float BriClasses::of(double global_w_m2) const {
  if (is_missing(global_w_m2)) return missing_value;
  const auto above = std::ranges::upper_bound(limits_mj_m2, yearly_mj_m2(global_w_m2));
  return static_cast<float>(1 + (above - limits_mj_m2.begin()));
}

std::optional<BriClasses> bri_classes_for(const Climate& climate, const Config& config) {
  if (!config.bri.classes) return std::nullopt;
  if (const auto* empty = std::ranges::find(climate.days, 0); empty != climate.days.end()) {
    config.refuse(config.bri.classes,
                  fmt::format("needs the whole year, but there is no data for {}",
                              month_names[empty - climate.days.begin()]));
  }
  warn(disclaimer);
  return BriClasses{config.bri.class_limits};
}

std::unique_ptr<Product> bri_class_map(const BriClasses& classes, const Session& session,
                                       const Area& area) {
  return std::make_unique<ClassMap>(classes, session, area);
}

}  // namespace sunmesh
