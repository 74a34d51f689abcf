#pragma once

// interpolation.predictors, read at any places.

#include <optional>
#include <string>

#include "host/config/config.hpp"
#include "host/trend/landform.hpp"

namespace sunmesh {

struct Predictor {
  std::string name;
  std::string unit;
  double resolution = 0;  ///< Differences smaller than this say nothing; 0 if unknown.
  std::size_t first_column = 0;
  bool monthly = false;

  /// Where a place's row has its value for a month.
  std::size_t column(std::size_t month) const { return first_column + (monthly ? month : 0); }
};

/// Safe from any thread.
class PredictorSet {
 public:
  /// Throws an InputError for relief without grid.elevation, or a raster with the wrong bands.
  explicit PredictorSet(const Config& config);

  const std::vector<Predictor>& all() const { return all_; }
  std::size_t columns() const { return (landform_ ? landform_terms.size() : 0) + bands_.size(); }
  /// A row of columns() for each place, with NaN where a raster has no value.
  std::vector<float> at(std::span<const Location> places) const;

 private:
  std::vector<Predictor> all_;
  std::optional<Landform> landform_;
  std::vector<std::shared_ptr<const Field>> bands_;
};

}  // namespace sunmesh
