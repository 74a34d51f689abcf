#include <gmock/gmock.h>

#include <cstdlib>

#include "base/log.hpp"

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=20060101", /*replace=*/0);  // property tests repeat exactly
  testing::InitGoogleMock(&argc, argv);
  sunmesh::Log log;
  const sunmesh::LogScope scope(&log);
  return RUN_ALL_TESTS();
}
