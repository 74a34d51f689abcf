#include "host/run/product.hpp"

namespace sunmesh {

Products analysis_products(const RunContext& /*context*/) {
  return {};
}

}  // namespace sunmesh
