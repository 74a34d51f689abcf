#pragma once

// The map of solar-irradiation classes for Japan's residential energy standard.

#include <optional>
#include <vector>

#include "host/products/product.hpp"

namespace sunmesh {

/// Five classes of yearly global irradiation, like the regions A1 to A5 of the Building Research
/// Institute's energy standard. The standard prints no limits, so this is not its assignment.
struct BriClasses {
  std::vector<double> limits_mj_m2;  ///< Where classes 2 to 5 begin.

  /// 1 to 5 from the year's mean W/m2; NaN from NaN.
  float of(double global_w_m2) const;
};

/// Absent unless the settings ask for classes.
std::optional<BriClasses> bri_classes_for(const Climate& climate, const Config& config);

/// bri_class.tif, by cell or by the polygons of bri.polygons.
std::unique_ptr<Product> bri_class_map(const BriClasses& classes, const Session& session,
                                       const Area& area);

}  // namespace sunmesh
