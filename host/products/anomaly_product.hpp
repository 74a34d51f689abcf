#pragma once

// ghi_anomaly.tif: how far the years of period.years lie above or below the normal.

#include "host/products/product.hpp"

namespace sunmesh {

/// Empty unless asked for. Throws an InputError without period.years, or without both those years
/// and a normal.
Products anomaly_products(const Session& session, const Area& area);

}  // namespace sunmesh
