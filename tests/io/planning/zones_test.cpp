// Climate zones that are inferred from MONSOLA-11's tables.

#include <gmock/gmock.h>

#include "base/log.hpp"
#include "host/stations/climate.hpp"
#include "host/stations/monthly/inferred_zones.hpp"
#include "tests/support/made_up_stations.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

TEST(InferredZones, AgreeWithTheHandbooksWordsOnHokkaido) {
  // Its table 5-5 puts Hokkaido, but for the east, in zone I.
  EXPECT_EQ(inferred_zone({43.76, 142.37}), 1);
  EXPECT_NE(inferred_zone({43.33, 145.58}), 1);
  EXPECT_EQ(inferred_zone({37.57, 126.97}), std::nullopt);
}

TEST(InferredZones, ServeOnlyForDiffuseAndOnlyWhereNoneIsGiven) {
  Station given = steady_station("b", 31.7, 130.6, 0.5);
  given.climate_zone = 2;
  const auto network_with = [&](const std::string& inferred) {
    clear_warnings();
    return make_climate({.stations = {steady_station("a", 31.6, 130.6, 0.5), given}},
                        config_of({"model.method=monsola11", "monthly.inferred_zones=" + inferred}))
        .network;
  };
  const StationMonth plain = network_with("false").stations[0].months[0];
  const Network network = network_with("true");
  EXPECT_THAT(warnings(), testing::Each(testing::Not(HasSubstr("diffuse"))));
  const StationMonth& inferred = network.stations[0].months[0];
  EXPECT_EQ(inferred.global.value, plain.global.value);
  EXPECT_EQ(inferred.diffuse.source, "zone IV (inferred)");
  // Table 5-7 at Sk 0.5, with the assumed Ci of 0.12.
  EXPECT_NEAR(inferred.diffuse_share, 0.8633 - 1.0038 / 2 + 0.3788 / 4 + 0.0762 * 0.12, 1e-3);
  EXPECT_EQ(network.stations[1].months[0].diffuse.source, "zone II");
}

}  // namespace
}  // namespace sunmesh::test
