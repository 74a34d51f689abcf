#include "host/run/product.hpp"

namespace sunmesh {

Products terrain_products(const RunContext& /*context*/) {
  return {};
}

}  // namespace sunmesh
