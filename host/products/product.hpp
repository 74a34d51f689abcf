#pragma once

// A product turns the engine's irradiance into the bands of one or more maps.

#include <map>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>
#include <vector>

#include "grid/area.hpp"
#include "host/session.hpp"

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
  const Irradiance& irradiance;  ///< By month, for Session::request.
};

/// Bands of maps, each with a value for each place of a Batch; NaN is nodata.
using Bands = std::span<const std::span<float>>;

/// A family of maps that a run makes, cell by cell.
class Product {
 public:
  virtual ~Product() = default;

  virtual std::vector<MapSpec> maps() const = 0;

  /// `bands` holds every band of maps() in order.
  virtual void fill(const Batch& batch, Bands bands) const = 0;

  /// False if its yearly maps need only the whole period. It then gets an empty band for each that
  /// is not written, and perhaps no months.
  virtual bool reads_months() const { return true; }

  /// Adds to the metadata of any product's map.
  virtual void annotate(MapSpec& /*map*/) const {}

  /// Adds to run.json.
  virtual void report(nlohmann::json& /*run*/) const {}
};

using Products = std::vector<std::unique_ptr<Product>>;

// Each adds those of its family that the configuration asks for, and throws an InputError if the
// records cannot give them. Each is defined in the file of its name. The Session must outlive them.
void add_irradiation_products(const Session& session, const Area& area, Products& products);
void add_procedure_products(const Session& session, const Area& area, Products& products);
void add_uncertainty_products(const Session& session, const Area& area, Products& products);
void add_terrain_products(const Session& session, const Area& area, Products& products);
void add_analysis_products(const Session& session, const Area& area, Products& products);
void add_anomaly_products(const Session& session, const Area& area, Products& products);
void add_variability_products(const Session& session, const Area& area, Products& products);

}  // namespace sunmesh
