#include <gmock/gmock.h>

#include <filesystem>

#include "tests/host/preparation/fixtures.hpp"
#include "tests/support/site_tables.hpp"
#include "tests/support/station_samples.hpp"

namespace sunmesh::test {
namespace {

using testing::HasSubstr;
using testing::Not;
using Words = std::vector<std::string>;

/// Cells of an EPW row, by the data dictionary of EnergyPlus.
enum Cell {
  dry_bulb = 6,
  dew,
  humidity,
  pascals,
  etr,
  etrn,
  sky,
  ghi,
  dni,
  dhi,
  cover = 22,
  opaque
};

struct Epw {
  explicit Epw(const std::string& text) : location(Csv(text).header), table(text, 7) {}

  double at(std::size_t hour, Cell cell) const { return std::stod(table.rows.at(hour).at(cell)); }
  /// Over `hours` from `start`, which may lie within a row.
  double mean(Cell cell, std::size_t hours = 0, double start = 0) const {
    const auto length = static_cast<double>(hours == 0 ? table.rows.size() : hours);
    double sum = 0;
    for (auto row = static_cast<std::size_t>(start); row < start + length; ++row) {
      sum += at(row, cell) * (std::min(row + 1.0, start + length) - std::max<double>(row, start));
    }
    return sum / length;
  }

  Words location;
  Csv table;
};

/// The mean of one of the seven lines of a HASP file.
double hasp_mean(const std::string& text, std::size_t line) {
  constexpr std::size_t width = 81;
  EXPECT_EQ(text.size(), width * 7 * 365);
  double sum = 0;
  for (std::size_t hour = 0; hour < 8760; ++hour)
    sum += std::stoi(text.substr((hour / 24 * 7 + line - 1) * width + hour % 24 * 3, 3));
  return sum / 8760;
}

Outcome succeed(Words arguments, const Words& more = {}) {
  arguments.insert(arguments.end(), more.begin(), more.end());
  Outcome outcome = run_sunmesh(arguments);
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  return outcome;
}

class EveryInput : public testing::TestWithParam<std::string> {
 protected:
  EveryInput() {
    for (const SampleFile& file : sample.files) input.push_back(folder.write(file.name, file.text));
    for (const std::string& setting : sample.settings)
      input.insert(input.end(), {"--set", setting});
  }

  /// What was written into the sample: the mean of its series, or of its first month.
  double given(Element element) const {
    const Station& station = sample.station;
    if (!station.series && !station.daily) return station.monthly.at(0).readings[element].value;
    std::vector<float> values =
        (station.series ? *station.series : *station.daily).columns[element].values;
    if (!station.series && !values.empty()) values.resize(31);
    return sum_of({values}) / static_cast<double>(values.size());
  }

  void expect_means(const Epw& epw) const {
    const std::size_t hours = sample.station.series ? sample.station.series->size : 31 * 24;
    // An EPW file holds whole days, so a short record that begins after midnight begins within it.
    const bool whole = !sample.station.series || epw.table.rows.size() == hours;
    const double start =
        whole
            ? 0
            : std::fmod(sample.station.series->start / 3600.0 + std::stod(epw.location.at(8)), 24);
    for (const auto& [element, cell] :
         {std::pair{Element::global, ghi}, {Element::diffuse, dhi}, {Element::dni, dni}}) {
      // Beside global and diffuse, a recorded DNI is not what the maps take.
      if (is_missing(given(element)) || (cell == dni && !is_missing(given(Element::global))))
        continue;
      EXPECT_NEAR(epw.mean(cell, hours, start), given(element), 0.005 * given(element)) << cell;
    }
    if (is_missing(given(Element::temperature))) return;
    EXPECT_NEAR(epw.mean(dry_bulb, hours, start), given(Element::temperature), 0.06);
  }

  std::string site(const Words& more) const {
    Words arguments{"site", "--station", sample.station.id};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return succeed(arguments, input).out;
  }

  TempDir folder;
  StationSample sample = make_sample(GetParam(), 1);
  Words input{"--stations"};
};

TEST_P(EveryInput, SumsAndMeansComeBackInEveryOutput) {
  const Epw epw(site({"--format", "epw"}));
  expect_means(epw);
  const Csv hours(site({"--table", "hourly"}));
  double sum = 0;
  for (std::size_t row = 0; row < hours.rows.size(); ++row) sum += hours.number(row, "global_w_m2");
  const std::optional<Series>& series = sample.station.series;
  const bool year = !is_missing(sum) && hours.rows.size() == 8760 && epw.table.rows.size() == 8760;
  if (year) {
    EXPECT_NEAR(sum / 8760, epw.mean(ghi), 0.05);
    EXPECT_NEAR(cell(Csv(site({})), {"ghi"}) / 0.024, epw.mean(ghi), 0.1);
    const Epw half_hour(site({"--format", "epw", "--set", "period.utc_offset=9.5"}));
    EXPECT_EQ(half_hour.location.at(8), "9.5");
    expect_means(half_hour);
  }
  if (!series) return;
  // UTC is no local zone, and the samples lie in Japan.
  EXPECT_EQ(std::stod(epw.location.at(8)) * 3600,
            series->utc_offset_s != 0 ? series->utc_offset_s : jst);
  const Epw converted(succeed({"stations", "convert", "--format", "epw"}, input).out);
  expect_means(converted);
  if (!year) return;
  expect_means(Epw(succeed({"stations", "typical-year", "--format", "epw"}, input).out));
  for (const auto& [hasp, same] :
       {std::pair{site({"--format", "hasp"}), &epw},
        {succeed({"stations", "convert", "--format", "hasp"}, input).out, &converted}}) {
    EXPECT_NEAR(hasp_mean(hasp, 1) / 10 - 50, given(Element::temperature), 0.02);
    EXPECT_NEAR(hasp_mean(hasp, 3) / 0.36, same->mean(dni), 0.005 * same->mean(dni));
    EXPECT_NEAR(hasp_mean(hasp, 4) / 0.36, same->mean(dhi), 0.005 * same->mean(dhi));
  }
}

INSTANTIATE_TEST_SUITE_P(WeatherFiles, EveryInput, testing::ValuesIn(sample_formats()),
                         [](const auto& one) { return one.param; });

class WeatherFile : public testing::Test {
 protected:
  /// Two days at half the extraterrestrial irradiance and 20 C.
  static Station station(Location place = tokyo, int zone_h = 9, const std::string& id = "a") {
    Series hours{.start = to_unix_time({2021, 6, 1}, zone_h * 3600),
                 .size = 48,
                 .utc_offset_s = zone_h * 3600};
    const std::vector<StepSun> sun = sun_of(hours, place);
    fill(hours, Element::global, [&](std::size_t h) { return 0.5 * sun[h].horizontal(); });
    Station made = station_with(hours, id, place);
    made.elevation_m = 0;
    set(made, Element::temperature, 20);
    return made;
  }
  static void set(Station& station, Element element, double value) {
    fill(*station.series, element, [=](std::size_t) { return value; });
  }

  Outcome site(const std::vector<Station>& stations, const Words& more = {"--station", "a"}) const {
    return succeed(
        {"site", "--format", "epw", "--stations", folder.write("in.csv", table_of(stations))},
        more);
  }

  TempDir folder;
};

TEST_F(WeatherFile, TheZoneIsThatOfTheRecords) {
  const Station obihiro = station({42.92, 143.21}, 9);
  const Station tampa = station({27.97, -82.53}, -5, "b");
  EXPECT_EQ(Epw(site({obihiro}).out).location.at(8), "9");
  const Epw both(site({obihiro, tampa}, {"--station", "b"}).out);
  EXPECT_EQ(both.location.at(8), "-5");
  const Csv hours = site_table(folder.write("tampa.csv", table_of({tampa})),
                               {"--at", "28,-82.6", "--table", "hourly"});
  EXPECT_EQ(hours.text(0, "time_end"), "2021-06-01T01:00-05:00");
  EXPECT_THAT(site({station(tokyo, 0)}).err, HasSubstr("no local time zone"));
}

TEST_F(WeatherFile, WhatTheRecordsHaveIsCarried) {
  Station all = station();
  const std::vector<std::tuple<Element, Cell, double>> values = {
      {Element::dew_point, dew, 9.5},
      {Element::relative_humidity, humidity, 52},
      {Element::infrared, sky, 333},
      {Element::cloud, cover, 7},
      {Element::opaque_cloud, opaque, 4}};
  for (const auto& [element, cell, value] : values) set(all, element, value);
  set(all, Element::pressure, 998.7);
  const Outcome outcome = site({all});
  EXPECT_THAT(outcome.err, Not(HasSubstr("derived")));
  for (const Epw& epw :
       {Epw(outcome.out),
        Epw(succeed({"stations", "convert", folder / "in.csv", "--format", "epw"}).out)}) {
    for (const auto& [element, cell, value] : values) EXPECT_EQ(epw.mean(cell), value) << cell;
    EXPECT_EQ(epw.mean(pascals), 99870);
  }
}

TEST_F(WeatherFile, WhatTheyLackIsDerivedOrNamed) {
  Station some = station();
  const Outcome dry = site({some});
  EXPECT_THAT(dry.err, HasSubstr("without humidity (it takes 50 %)"));
  EXPECT_THAT(dry.out, HasSubstr("without humidity"));
  EXPECT_EQ(Epw(dry.out).at(0, humidity), 999);

  // The worked example of the EnergyPlus Engineering Reference: 20 C, dew point 10 C, no cloud.
  set(some, Element::relative_humidity, 52.5);
  set(some, Element::cloud, 0);
  const Outcome moist = site({some});
  EXPECT_THAT(moist.err, HasSubstr("dew point from humidity"));
  EXPECT_EQ(Epw(moist.out).at(0, dew), 10);
  EXPECT_NEAR(Epw(moist.out).at(0, sky), 340.6, 0.7);
  EXPECT_EQ(Epw(moist.out).at(0, pascals), 101325);
}

TEST_F(WeatherFile, CloudComesFromIrradianceAndLastsTheNight) {
  Station dull = station();
  const std::vector<StepSun> sun = sun_of(*dull.series, tokyo);
  // Kasten and Czeplak: eight tenths of cloud leave 65 % of a clear sky's light.
  fill(*dull.series, Element::global,
       [&](std::size_t h) { return std::max(0.65 * (910 * sun[h].sun.up - 30), 0.0); });
  const Epw epw(site({dull}).out);
  for (const std::size_t hour : {0, 12, 24, 47}) EXPECT_EQ(epw.at(hour, cover), 8) << hour;
}

TEST_F(WeatherFile, TheAirIsMovedToTheSitesHeight) {
  Station low = station();
  set(low, Element::dew_point, 10);
  set(low, Element::pressure, 1013.25);
  set(low, Element::infrared, 341);
  const Epw epw(site({low}, {"--at", "35.7,139.7", "--elevation", "2000"}).out);
  EXPECT_EQ(epw.location.at(9), "2000.0");
  EXPECT_EQ(epw.at(5, dry_bulb), 7);
  EXPECT_EQ(epw.at(5, humidity), 53);
  EXPECT_NEAR(epw.at(5, dew), -2.0, 0.15);        // 52.5 % of 10.02 hPa
  EXPECT_NEAR(epw.at(5, pascals), 79495, 20);     // The ICAO standard atmosphere.
  EXPECT_NEAR(epw.at(5, sky), 0.781 * 349.3, 1);  // Clark and Allen at that air.

  const std::string normals = folder.write("normals.csv", table_of({low}));
  const Csv months = site_table(normals, {"--at", "35.7,139.7", "--elevation", "2000"});
  EXPECT_EQ(cell(months, {"temperature"}, "jun"), 7);
}

TEST_F(WeatherFile, AnElementComesFromTheNearestStationThatHasIt) {
  Station office = station({35.9, 139.75}, 9, "b");
  set(office, Element::relative_humidity, 80);
  set(office, Element::temperature, 30);
  const Epw epw(site({station(), office}).out);
  EXPECT_EQ(epw.at(0, dry_bulb), 20);
  EXPECT_EQ(epw.at(0, humidity), 80);
  office.latitude = 38;
  EXPECT_EQ(Epw(site({station(), office}).out).at(0, humidity), 999);
}

TEST_F(WeatherFile, ASettingWithoutEffectGetsANote) {
  Station one = station();
  const Words erbs{"--station",        "a",     "--set",
                   "model.split=erbs", "--set", "model.dirint_dew_point=false"};
  const std::string used = site({one}, erbs).err;
  EXPECT_THAT(used, Not(HasSubstr("model.split has no effect")));
  EXPECT_THAT(used, HasSubstr("model.dirint_dew_point has no effect"));
  one.series->columns[Element::diffuse] = one.series->columns[Element::global];
  EXPECT_THAT(site({one}, erbs).err, HasSubstr("model.split has no effect"));
}

TEST_F(WeatherFile, AnEndingNeverHoldsAnotherFormat) {
  const std::string input = folder.write("in.csv", table_of({station()}));
  for (const Words& command : std::vector<Words>{{"stations", "convert", input},
                                                 {"stations", "aggregate", input},
                                                 {"site", "--station", "a", "--stations", input}}) {
    succeed(command, {"--output", folder / "x.EPW"});
    EXPECT_THAT(read_file(folder / "x.EPW"), testing::StartsWith("LOCATION,"));
    std::filesystem::remove(folder / "x.EPW");
  }
  for (const Words& command : std::vector<Words>{
           {"stations", "convert", input, "--output", folder / "x.xlsx"},
           {"stations", "convert", input, "--format", "epw", "--output", folder / "x.csv"},
           {"stations", "aggregate", input, "--to", "day", "--output", folder / "x.epw"},
           {"stations", "estimate", input, "--output", folder / "x.nc"},
           {"stations", "fit-sunshine", input, "--output", folder / "x.json"},
           {"stations", "typical-year", input, "--format", "metpv", "--output", folder / "x.epw"},
           {"site", "--stations", input, "--station", "a", "--format", "csv", "--output",
            folder / "x.has"}}) {
    const Outcome outcome = run_sunmesh(command);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("would hold another format"));
    EXPECT_FALSE(std::filesystem::exists(command.back()));
  }
  EXPECT_THAT(run_sunmesh({"run", "--stations", input, "--output", folder / "map.tif"}).err,
              HasSubstr("must name a folder"));
}

TEST_F(WeatherFile, RealHaspYearsComeBackDigitForDigit) {
  SKIP_WITHOUT_DATA();
  for (const auto& [file, unit, format] :
       {std::tuple{"bri/tokyo_3column_SI.has", "0.01MJ/m2", "hasp"},
        {"bri/3338195.has", "kcal/m2", "hasp-kcal"}}) {
    const std::string given = read_file(data_file(file));
    const std::string written =
        succeed({"stations", "convert", data_file(file), "--format", format, "--set",
                 std::string("stations.unit=") + unit, "--set", "stations.utc_offset=9", "--set",
                 "stations.latitude=35.69", "--set", "stations.longitude=139.76"})
            .out;
    for (std::size_t line = 0; line < 7 * 365; ++line)
      ASSERT_EQ(written.substr(81 * line, 72), given.substr(81 * line, 72)) << file << line;
  }
}

}  // namespace
}  // namespace sunmesh::test
