#pragma once

// How global irradiation differs between years: its deviation, P50, P90 and P99, and each year.

#include "host/products/product.hpp"

namespace sunmesh {

/// Throws an InputError if they are asked for and the records have too few dated years.
Products variability_products(const Session& session);

}  // namespace sunmesh
