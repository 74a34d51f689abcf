#include <gmock/gmock.h>

#include <cstdlib>

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=20060101", /*replace=*/0);  // property tests repeat exactly
  testing::InitGoogleMock(&argc, argv);
  return RUN_ALL_TESTS();
}
