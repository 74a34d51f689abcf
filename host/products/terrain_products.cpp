#include <algorithm>

#include "host/products/product.hpp"

namespace sunmesh {
namespace {

class SkyView final : public Product {
 public:
  std::vector<MapSpec> maps() const override {
    return {{"sky_view", "Sky-view factor of the horizontal", "1", {"sky_view"}}};
  }

  void fill(const Batch& batch, std::span<const std::span<float>> bands) const override {
    std::ranges::copy(batch.irradiance.sky_view, bands[0].begin());
  }
};

}  // namespace

Products terrain_products(const Session& session) {
  Products products;
  if (session.config.terrain.shading) products.push_back(std::make_unique<SkyView>());
  return products;
}

}  // namespace sunmesh
