#include "host/trend/predictors.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/log.hpp"
#include "host/records.hpp"

namespace sunmesh {

PredictorSet::PredictorSet(const Config& config) {
  const Predictors& asked = config.interpolation.predictors;
  if (asked.relief) {
    if (!config.grid.elevation) config.refuse(asked, "has relief, which needs grid.elevation");
    landform_.emplace(config.grid.elevation.open(), config.terrain.sea_level_m);
    for (const auto& [name, unit, resolution] : landform_terms) {
      all_.push_back({std::string(name), std::string(unit), resolution, all_.size()});
    }
  }
  for (const Input<Field>& input : asked.rasters) {
    const std::shared_ptr<const Field> raster = input.open();
    const int bands = raster->band_count();
    if (bands != 1 && bands != months_per_year) {
      throw InputError(
          {raster->name()},
          fmt::format("has {} bands, but a predictor has one, or twelve from January to December",
                      bands));
    }
    all_.push_back({raster->name(), "", 0, columns(), bands > 1});
    bands_.push_back(raster);
    for (int band = 2; band <= bands; ++band) bands_.push_back(raster->band(band));
  }
}

std::vector<float> PredictorSet::at(std::span<const Location> places) const {
  const std::size_t width = columns();
  std::vector<float> rows(places.size() * width);
  if (landform_) {
    const std::vector<Landform::Terms> terms = landform_->at(places);
    for (std::size_t i = 0; i < places.size(); ++i) std::ranges::copy(terms[i], &rows[i * width]);
  }
  std::size_t column = width - bands_.size();
  for (const auto& band : bands_) {
    const std::vector<float> values = band->sample(places);
    if (std::ranges::any_of(values, [](float value) { return value == -9999 || value == -32768; }))
      warn(band->name() +
           " holds -9999 or a like mark that it does not declare as nodata; it counts as a value");
    for (std::size_t i = 0; i < places.size(); ++i) {
      rows[i * width + column] = std::isfinite(values[i]) ? values[i] : missing_value;
    }
    ++column;
  }
  return rows;
}

}  // namespace sunmesh
