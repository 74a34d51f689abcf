#include <gmock/gmock.h>

#include "tests/support/support.hpp"

namespace sunmesh::test {
namespace {

TEST(Configuration, AKeyOfThousandsOfPartsIsRefused) {
  const TempDir dir;
  for (const char* part : {"a.", "\",\" . "}) {
    std::string key;
    for (int count = 0; count < 30'000; ++count) key += part;
    for (const std::string& line : {key + "a = 1", "[" + key + "a]", "b = {" + key + "a = 1}"}) {
      const std::string file = dir.write("deep.toml", "# " + std::string(70, '.') + "\n" + line);
      const Outcome outcome = run_sunmesh({"run", file});
      EXPECT_EQ(outcome.status, 2);
      EXPECT_THAT(outcome.err, testing::HasSubstr("deep.toml:2: a dotted key has more than 32"));
    }
  }
}

}  // namespace
}  // namespace sunmesh::test
