#include "base/statistics.hpp"

#include <gtest/gtest.h>

namespace sunmesh {
namespace {

TEST(Statistics, QuantilesAreLinearBetweenRanks) {
  const std::vector<double> sample = {40, 15, 50, 20, 35};
  EXPECT_EQ(quantile(sample, 0), 15);
  EXPECT_DOUBLE_EQ(quantile(sample, 0.4), 29);  // rank 1.6 of 0 to 4
  EXPECT_EQ(quantile(sample, 1), 50);
  EXPECT_EQ(median(sample), 35);
  EXPECT_EQ(median(std::vector<float>{4, 1, 3, 2}), 2.5);
  EXPECT_TRUE(std::isnan(median(std::vector<double>{})));
}

TEST(Statistics, RootMeanSquaresPool) {
  RootMeanSquare first;
  EXPECT_TRUE(std::isnan(first.value()));
  first.add(-1);
  RootMeanSquare second;
  second.add(7);
  first.add(second);
  EXPECT_EQ(first.value(), 5);
}

}  // namespace
}  // namespace sunmesh
