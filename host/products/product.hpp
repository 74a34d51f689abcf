#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>
#include <vector>

#include "host/engine/engine.hpp"

namespace sunmesh {

/// One GeoTIFF.
struct MapSpec {
  std::string name;  ///< Without ".tif".
  std::string title;
  std::string unit;
  std::vector<std::string> bands;
  std::map<std::string, std::string> metadata;
};

/// Computed cells, on their way to the block store.
struct Batch {
  std::span<const Place> places;
  const Irradiance& irradiance;  ///< By month, for RunContext::request.
};

/// What a run has ready before its first block. It outlives every Product.
struct RunContext {
  const Settings& settings;
  const Climate& climate;
  const Engine& engine;
  const Request& request;
};

/// A family of maps that a run makes, cell by cell.
class Product {
 public:
  virtual ~Product() = default;

  virtual std::vector<MapSpec> maps() const = 0;

  /// `bands` holds every band of maps() in order, each with a value per place; NaN is nodata.
  virtual void fill(const Batch& batch, std::span<const std::span<float>> bands) const = 0;

  /// Adds to the metadata of any product's map.
  virtual void annotate(MapSpec& /*map*/) const {}

  /// Adds to run.json.
  virtual void report(nlohmann::json& /*run*/) const {}
};

using Products = std::vector<std::unique_ptr<Product>>;

// Each is defined in the file of its name, and is empty where the settings ask for none.
Products irradiation_products(const RunContext& context);
Products procedure_products(const RunContext& context);
Products uncertainty_products(const RunContext& context);
Products terrain_products(const RunContext& context);
Products analysis_products(const RunContext& context);

/// Refuses bad settings of write_exports() before any work is done.
void check_exports(const Settings& settings);
/// The same for those that depend on the records and on which maps there are.
void check_exports(const RunContext& context, const std::vector<MapSpec>& maps);

/// Adds styles, pictures and other formats to `folder`, which holds the finished maps and
/// stations.csv and is not yet under its final name. `run` is what run.json will hold.
void write_exports(const Settings& settings, const std::filesystem::path& folder,
                   const std::vector<MapSpec>& maps, const nlohmann::json& run);

}  // namespace sunmesh
