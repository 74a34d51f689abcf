// The colours of maps that are no amounts of light.

#include <gtest/gtest.h>

#include "io/exports/colour_scale.hpp"

namespace sunmesh {
namespace {

TEST(AzimuthColours, EastIsBlueAndWestRedInEitherHemisphere) {
  const auto redness = [](Range range, double azimuth) {
    const ColourScale scale = colour_scale({.name = "opt_azimuth", .unit = "degree"}, range);
    const Colour colour = scale.at(scale.share(azimuth));
    return static_cast<int>(colour >> 16) - static_cast<int>(colour & 0xff);
  };
  EXPECT_LT(redness({171, 184}, 172), -50);
  EXPECT_EQ(redness({171, 184}, 180), 0);
  EXPECT_GT(redness({171, 184}, 184), 50);
  EXPECT_LT(redness({0, 359.9}, 15), -50);
  EXPECT_EQ(redness({0, 359.9}, 360), 0);
  EXPECT_GT(redness({0, 359.9}, 345), 50);
}

}  // namespace
}  // namespace sunmesh
