#include "host/run/product.hpp"

namespace sunmesh {

Products procedure_products(const RunContext& /*context*/) {
  return {};
}

}  // namespace sunmesh
