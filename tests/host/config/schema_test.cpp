#include "host/config/schema.hpp"

#include <gmock/gmock.h>

#include <future>

#include "base/parallel.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pair;

TEST(Schema, TheReferencePageIsUpToDate) {
  EXPECT_EQ(read_file(source_file("docs/keys.md")), key_reference())
      << "Run: sunmesh keys > docs/keys.md";
}

TEST(Schema, EveryKeyOfTheFirstReleaseIsStillKnown) {
  std::istringstream keys(read_file(source_file("tests/data/keys_0.1.0.txt")));
  int count = 0;
  for (std::string key; keys >> key; ++count) EXPECT_THAT(key_names(), testing::Contains(key));
  EXPECT_GT(count, 100);
}

TEST(Schema, AProcedureSetsDefaultsThatKeysOverride) {
  EXPECT_EQ(config_of({"model.method=monsola11"}).model.sky, SkyModel::hay);
  EXPECT_EQ(config_of({"model.sky=perez", "model.method=monsola11"}).model.sky, SkyModel::perez);
}

TEST(Schema, ARefusalNamesTheKeyOfAMember) {
  const Config config = config_of({"terrain.reach_km=3"});
  EXPECT_EQ(input_error_of([&] { config.refuse(config.terrain.reach_km, "is short"); }),
            "--set: terrain.reach_km is short");
}

TEST(Identity, LeavesOutDefaultsAndWhatChangesNoPixel) {
  EXPECT_THAT(pixel_changing(resolved_values(config_of(
                  {"interpolation.power=2.0", "export.pictures=none", "output.credit=JMA"}))),
              IsEmpty());
  EXPECT_THAT(pixel_changing(resolved_values(config_of({"model.method=bri", "model.albedo=0"}))),
              ElementsAre(Pair("model.method", "\"bri\"")));
}

TEST(Identity, DoesNotDependOnSpelling) {
  const KeyValues typed{{"grid.bounds", R"("138,35,141,37")"},
                        {"plane", R"([{"name":"a","tilt":"30","azimuth":"south"}])"},
                        {"recorder", R"([{"factor":0.9,"to":1985}])"}};
  const KeyValues written{{"grid.bounds", "[138.0,35,141,37]"},
                          {"plane", R"([{"azimuth":180,"name":"a","tilt":30}])"},
                          {"recorder", R"([{"factor":[0.9],"to":"1985-12"}])"}};
  EXPECT_EQ(pixel_changing(typed).size(), 3);
  EXPECT_EQ(pixel_changing(typed), pixel_changing(written));
  EXPECT_EQ(pixel_changing(pixel_changing(typed)), pixel_changing(typed));
}

TEST(Log, TwoCallersKeepTheirOwnWarnings) {
  const auto warnings_of = [](const std::string& name) {
    Log log;
    const LogScope scope(&log);
    set_thread_count(3);
    parallel_for(50, [&](std::size_t) { in_background([&] { warn(name); }).get(); });
    return log.warnings;
  };
  auto other = std::async(std::launch::async, warnings_of, "other");
  EXPECT_THAT(warnings_of("own"), ElementsAre("own"));
  EXPECT_THAT(other.get(), ElementsAre("other"));
}

}  // namespace
}  // namespace sunmesh::test
