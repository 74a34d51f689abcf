#include <algorithm>

#include "host/products/irradiation_products.hpp"

namespace sunmesh {
namespace {

class SkyView final : public Product {
 public:
  std::vector<MapSpec> maps() const override {
    return {{"sky_view", "Sky-view factor of the horizontal", "1", {"sky_view"}}};
  }

  bool reads_months() const override { return false; }

  void fill(const Batch& batch, Bands bands) const override {
    std::ranges::copy(batch.irradiance.sky_view, bands[0].begin());
  }
};

class TerrainLoss final : public Product {
 public:
  std::vector<MapSpec> maps() const override {
    std::vector<MapSpec> all = yearly_and_monthly(
        "terrain_loss", "Share of global horizontal irradiation that terrain takes", "1");
    all.push_back(
        {"dem_cover", "Share of the cell that has heights in the DEM", "1", {"dem_cover"}});
    return all;
  }

  bool reads_months() const override { return false; }

  void fill(const Batch& batch, Bands bands) const override {
    for (std::size_t band = 0; band < yearly_and_monthly_bands; ++band) {
      if (bands[band].empty()) continue;
      const std::size_t slot = slot_of_band(band);
      const std::span<const float> shaded = batch.irradiance.of(Quantity::ghi, slot);
      const std::span<const float> open = batch.irradiance.open_ghi(slot);
      for (std::size_t i = 0; i < shaded.size(); ++i) {
        bands[band][i] = (open[i] - shaded[i]) / std::max(open[i], 1e-20F);
      }
    }
    std::ranges::copy(batch.irradiance.dem_cover, bands.back().begin());
  }
};

}  // namespace

void add_terrain_products(const Session& session, const Area& /*area*/, Products& products) {
  if (!session.config.terrain.shading) return;
  products.push_back(std::make_unique<SkyView>());
  // "centre" is for finishing older checkpoints, which have none of the maps below.
  if (session.config.terrain.cell == TerrainCell::mean) {
    products.push_back(std::make_unique<TerrainLoss>());
  }
}

}  // namespace sunmesh
