#include <gmock/gmock.h>

#include <iostream>

#include "tests/host/engine/fixtures.hpp"
#include "tests/support/made_up_stations.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;

TEST(Engine, MonthlySumsComeBackFromPoleToPole) {
  for (const double latitude : {-78.0, -34.0, 0.0, 12.0, 36.0, 60.0, 69.0, 89.0}) {
    const Mapper mapper({steady_station("a", latitude, 20, missing_value, 0.5)});
    const Irradiance light = mapper.at({{latitude, 20}});
    for (int month = 0; month < months_per_year; ++month) {
      const StationMonth& given = mapper.climate().network.stations.at(0).months.at(month);
      EXPECT_NEAR(light.of(Quantity::ghi, month)[0], given.global.value,
                  3e-3 * given.global.value + 1e-3)
          << latitude << ", " << month;
      EXPECT_NEAR(light.of(Quantity::dhi, month)[0], given.diffuse.value,
                  3e-3 * given.diffuse.value + 1e-3)
          << latitude << ", " << month;
      EXPECT_GE(light.of(Quantity::at_overall_tilt, month)[0], 0);
    }
  }
}

TEST(Engine, TheBestTiltIsAsGoodAsEveryWholeDegree) {
  Request request;
  for (int tilt = -90; tilt <= 90; ++tilt) {
    request.planes.push_back({"", std::abs(tilt) * 1.0, tilt < 0 ? 0.0 : 180.0, Facing::equator});
  }
  for (const double latitude : {-34.0, 2.0, 36.0, 69.0}) {
    const Irradiance light = Mapper({steady_station("a", latitude, 135, missing_value, 0.5)})
                                 .at({{latitude, 135}}, request);
    for (std::size_t slot = 0; slot <= 12; ++slot) {
      float most = 0;
      for (std::size_t plane = 0; plane < request.planes.size(); ++plane) {
        most = std::max(most, light.on_plane(plane, slot)[0]);
      }
      EXPECT_NEAR(light.of(Quantity::at_best_tilt, slot)[0], most, 1e-4 * most)
          << latitude << ", " << slot;
    }
    if (latitude == 2) {
      EXPECT_LT(light.of(Quantity::best_tilt, 5)[0], -15);
    }
  }
}

TEST(Engine, FourStationsAtOneValueAndAnEmptyOneGiveThatValueEverywhere) {
  const Mapper mapper({steady_station("a", 35, 138, missing_value, 0.5),
                       steady_station("b", 35, 139, missing_value, 0.5),
                       steady_station("c", 35.5, 138.5, missing_value),
                       steady_station("d", 36, 138, missing_value, 0.5),
                       steady_station("e", 36, 139, missing_value, 0.5)});
  for (const Location place : {Location{35.5, 138.5}, {35.2, 138.9}}) {
    EXPECT_NEAR(mapper.at({place}).of(Quantity::ghi, 3)[0] /
                    textbook_sun(place.latitude, 4).extraterrestrial_w_m2,
                0.5, 1e-4);
  }
}

TEST(Engine, CudaWithoutAGpuIsAnErrorAndAutoFallsBack) {
  if (gpu_count() > 0) GTEST_SKIP() << "this machine has a GPU";
  const std::vector<Station> stations{steady_station("a", 35, 138, missing_value, 0.5)};
  EXPECT_THAT(input_error_of([&] { Mapper(stations, {"run.backend=cuda"}); }),
              HasSubstr("there is no GPU"));
  EXPECT_EQ(Engine(Mapper(stations).climate(), {}).backend(), "cpu");
  EXPECT_THAT(run_sunmesh({"info"}).out, HasSubstr("GPU      none"));
}

TEST(Engine, PlanesAreReadByNumberOrNameAndBadOnesNameTheirLine) {
  const TempDir folder;
  const auto read = [&](const std::string& text) {
    return planes_for(config_in(folder.write("planes.toml", "[[plane]]\n" + text)));
  };
  EXPECT_EQ(read("name='a'\ntilt=90\nazimuth='west'").at(0).azimuth, 270);
  EXPECT_EQ(read("name='a'\ntilt=30\nazimuth=112.5").at(0).azimuth, 112.5);
  EXPECT_EQ(read("name='a'\ntilt=30").at(0).facing, Facing::equator);
  const auto error = [&](const std::string& text) { return input_error_of([&] { read(text); }); };
  EXPECT_THAT(error("name='a'\ntilt=91"), HasSubstr("planes.toml:3"));
  EXPECT_THAT(error("name='a'\ntilt=9\nazimuth=-90"), HasSubstr("planes.toml:4"));
  EXPECT_THAT(error("name='../a'\ntilt=9"), HasSubstr("planes.toml:2"));
  EXPECT_THAT(error("name='a'"),
              testing::AllOf(HasSubstr("planes.toml"), HasSubstr("plane.tilt is missing")));
  EXPECT_THAT(error("name='a'\ntilt=9\n[[plane]]\nname='A'\ntilt=8"), HasSubstr("taken"));
}

/// At every station, and for the reference at places between every seventh pair.
void check_real_network(const std::string& file) {
  Config settings = config_of({"stations.paths=" + data_file(file)});
  const Climate climate = make_climate(read_stations(settings, ReadScope::for_maps), settings);
  const std::vector<StationClimate>& stations = climate.network.stations;
  std::vector<Place> at_stations;
  std::vector<Place> between;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const Location place = stations[i].location;
    at_stations.push_back({place});
    if (i % 7 == 0) between.push_back({{place.latitude + 0.07, place.longitude - 0.05}});
  }
  const Engine cpu(climate, settings);
  const Irradiance light = cpu.compute(at_stations, {});
  for (std::size_t i = 0; i < stations.size(); ++i) {
    for (int month = 0; month < months_per_year; ++month) {
      const StationMonth& given = stations[i].months.at(month);
      ASSERT_NEAR(light.of(Quantity::ghi, month)[i] / given.global.value, 1, 3e-3)
          << stations[i].id;
      ASSERT_NEAR(light.of(Quantity::dhi, month)[i] / given.diffuse.value, 1, 3e-3)
          << stations[i].id;
    }
  }

  settings.run.backend = BackendChoice::reference;
  const Request request{.planes = {{"east", 90, 90}}};
  const Irradiance fast = cpu.compute(between, request);
  const Irradiance exact = Engine(climate, settings).compute(between, request);
  double largest = 0;
  for (std::size_t slot = 0; slot <= 12; ++slot) {
    for (std::size_t i = 0; i < between.size(); ++i) {
      for (const Quantity quantity : {Quantity::ghi, Quantity::dhi, Quantity::dni,
                                      Quantity::at_best_tilt, Quantity::at_overall_tilt}) {
        largest = std::max(
            largest, std::abs(fast.of(quantity, slot)[i] / exact.of(quantity, slot)[i] - 1.0));
      }
      largest =
          std::max(largest, std::abs(fast.on_plane(0, slot)[i] / exact.on_plane(0, slot)[i] - 1.0));
      ASSERT_NEAR(fast.of(Quantity::best_tilt, 12)[i], exact.of(Quantity::best_tilt, 12)[i], 0.1);
    }
  }
  std::cout << "largest difference from the reference: " << largest << '\n';
  EXPECT_LE(largest, 5e-4);
}

TEST(Engine, OnTheNormalsSumsComeBackAndTheReferenceAgrees) {
  SKIP_WITHOUT_DATA();
  check_real_network("jma/normals_1991_2020.csv");
}

TEST(Engine, OnMetpvSumsComeBackAndTheReferenceAgrees) {
  SKIP_WITHOUT_DATA();
  check_real_network("metpv/metpv20_average_year.tar.xz");
}

}  // namespace
}  // namespace sunmesh::test
