#include "host/run/product.hpp"

namespace sunmesh {

Products uncertainty_products(const RunContext& /*context*/) {
  return {};
}

}  // namespace sunmesh
