// The figures that the docs state for real data, read from the docs themselves.

#include <gmock/gmock.h>

#include <regex>

#include "host/background/background.hpp"
#include "host/session.hpp"
#include "host/stations/year_ratios.hpp"
#include "host/validation/validate.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

/// The page from the first `lead` on, without that.
std::string text_after(const std::string& page, const std::string& lead) {
  const std::string text = test::read_file(test::source_file("docs/" + page));
  const std::size_t at = text.find(lead);
  if (at == std::string::npos) throw std::out_of_range(page + " does not say " + lead);
  return text.substr(at + lead.size());
}

/// The cells of the row of validation.md that begins with `first`, from the second on.
std::vector<std::string> cells_after(const std::string& first) {
  const std::string text = text_after("validation.md", "| " + first);
  std::istringstream row(text.substr(text.find('|') + 1, text.find('\n') - text.find('|')));
  std::vector<std::string> cells;
  for (std::string cell; std::getline(row, cell, '|');) cells.push_back(cell);
  return cells;
}

/// The first numbers in `text` must be these, rounded.
void expect_figures(const std::string& text, const std::vector<double>& values) {
  const std::regex number(R"(\d+(,\d{3})*(\.(\d+))?)");
  std::sregex_iterator found(text.begin(), text.end(), number);
  for (const double value : values) {
    ASSERT_NE(found, std::sregex_iterator()) << text;
    std::string figure = found->str();
    std::erase(figure, ',');
    EXPECT_NEAR(value, std::stod(figure), 0.51 * std::pow(0.1, found->length(3)))
        << text.substr(0, 100);
    ++found;
  }
}

const Errors& errors_of(const std::vector<ErrorRow>& rows, const std::string& wanted) {
  for (const ErrorRow& row : rows) {
    const std::string& last = row.scope == "source" ? row.key : row.scope;
    if (fmt::format("`{}`, `{}`, `{}`", row.test, row.reference, last) == wanted) return row.errors;
  }
  throw std::out_of_range("no row " + wanted);
}

double rmse_of(const std::vector<ErrorRow>& rows, const std::string& wanted) {
  const Errors& errors = errors_of(rows, wanted);
  return errors.percent(errors.rmse());
}

/// One column of the table of errors, and that of the number of values.
void expect_column(const std::vector<ErrorRow>& rows, std::size_t column, std::size_t counts) {
  int compared = 0;
  for (const std::string name :
       {"`own_sunshine`, `measured`, `overall`", "`own_sunshine`, `measured`, `year`",
        "`hidden`, `measured`, `overall`", "`hidden`, `measured`, `within_50km`",
        "`hidden`, `measured`, `within_50km_500m`", "`hidden`, `measured`, `year`",
        "`hidden`, `all`, `no_summits`", "`hidden`, `all`, `above_500m`"}) {
    const std::vector<std::string> cells = cells_after(name);
    if (cells.at(column) == " ") continue;
    SCOPED_TRACE(name);
    expect_figures(cells[column], {rmse_of(rows, name)});
    expect_figures(cells.at(counts), {static_cast<double>(errors_of(rows, name).count())});
    ++compared;
  }
  EXPECT_GE(compared, 4);
}

/// A row of the table of coverage: all stations, three classes of distance and three of height.
void expect_coverage(const Validation& validation, Coverage::Test test, const std::string& row) {
  SCOPED_TRACE(row);
  const std::vector<std::string> cells = cells_after(row);
  std::size_t cell = 0;
  for (const Coverage& one : validation.coverage) {
    if (one.test != test || one.by == Coverage::By::height_difference) continue;
    const std::string& text = cells.at(cell++);
    expect_figures(text, text.ends_with("stations ")
                             ? std::vector{static_cast<double>(one.stations)}
                             : std::vector{100 * one.within_one, 100 * one.within_95});
  }
  EXPECT_EQ(cell, 7U);
}

StationSet stations_from(const std::string& file) {
  return read_stations(test::config_of({"stations.paths=" + test::data_file(file)}));
}

StationSet normals() {
  return stations_from("jma/normals_1991_2020.csv");
}

Config with_relief(std::vector<std::string> keys = {}) {
  keys.insert(keys.end(), {"interpolation.predictors=relief",
                           "grid.elevation=" + test::data_file("geo/elevation_1km.tif")});
  return test::config_of(keys);
}

bool has(const Station& station, Element element) {
  return std::ranges::any_of(station.monthly, [&](const MonthlyRecord& record) {
    return !is_missing(record.readings[element].value);
  });
}

TEST(RealValidation, TheNormalsBeatTheSimpleMethods) {
  SKIP_WITHOUT_DATA();
  const std::vector<ErrorRow> rows = validate(normals(), {}, Against::all).rows;
  expect_column(rows, 0, 2);
  EXPECT_LE(rmse_of(rows, "`own_sunshine`, `measured`, `overall`"), 2.85);
  EXPECT_LE(rmse_of(rows, "`hidden`, `measured`, `within_50km_500m`"), 4.6);
  EXPECT_LE(rmse_of(rows, "`hidden`, `measured`, `within_50km`"), 6.05);
  EXPECT_EQ(errors_of(rows, "`hidden`, `measured`, `within_50km_500m`").count(), 53U * 12);
}

TEST(RealValidation, ReliefLowersTheErrorOfTheNormals) {
  SKIP_WITHOUT_DATA();
  const Validation validation = validate(normals(), with_relief(), Against::all);
  const std::vector<ErrorRow>& rows = validation.rows;
  expect_column(rows, 1, 2);
  EXPECT_LT(rmse_of(rows, "`hidden`, `measured`, `within_50km_500m`"), 4.15);
  EXPECT_LT(rmse_of(rows, "`hidden`, `measured`, `within_50km`"), 5.45);
  EXPECT_LT(rmse_of(rows, "`hidden`, `all`, `no_summits`"), 3.6);
  EXPECT_LT(rmse_of(rows, "`hidden`, `all`, `above_500m`"), 4.5);
  EXPECT_EQ(source_rows(validation.hidden).at(0).key, "predictors");

  const Uncertainty& model = validation.uncertainty.value();
  expect_figures(text_after("validation.md", "one deviation of the normals' `ghi.tif` is"),
                 {100 * model.relative(0), 100 * model.relative(20), 20, 100 * model.relative(100),
                  100, 20, 1000, 100 * model.relative(20, 1000)});
  expect_coverage(validation, Coverage::Test::measured, "60 measuring");
  expect_coverage(validation, Coverage::Test::derived, "774 others");
}

TEST(RealValidation, EverySecondStationJudgesTheMapOfTheRest) {
  SKIP_WITHOUT_DATA();
  std::array<StationSet, 2> halves;
  std::size_t count = 0;
  for (const Station& station : normals().stations) {
    if (!has(station, Element::sunshine) && !has(station, Element::global)) continue;
    halves.at(count++ % 2).stations.push_back(station);
  }
  expect_coverage(validate(halves[0], with_relief(), Against::independent, everywhere, halves[1]),
                  Coverage::Test::independent, "Every second station");
}

TEST(RealValidation, ReliefLowersTheErrorOfMetpv) {
  SKIP_WITHOUT_DATA();
  const Config config = with_relief();
  const Climate climate = make_climate(stations_from("metpv/metpv20_average_year.tar.xz"), config);
  std::vector<HiddenStation> hidden =
      leave_one_out(climate, config, stations_in(climate.network), Estimation::engine);
  std::vector<ErrorRow> rows = rows_of(hidden, false);
  std::ranges::copy(pooled_rows(hidden), std::back_inserter(rows));
  expect_column(rows, 4, 5);

  // The same pass holds the estimates without relief.
  for (HiddenStation& station : hidden) {
    for (HiddenValues& values : station.slots)
      values.global.estimate = values.by(MapSource::stations);
    station.sum_up(climate.days);
  }
  expect_column(rows_of(hidden, false), 3, 5);
}

TEST(RealValidation, ASatelliteGridAndTheMeasuringStationsBeatEitherAlone) {
  SKIP_WITHOUT_DATA();
  StationSet stations = normals();
  std::erase_if(stations.stations, [](const Station& station) {
    const bool fuji_or_minamitorishima = station.id == "47639" || station.id == "47991";
    return fuji_or_minamitorishima || !has(station, Element::global);
  });
  const std::string grid =
      "background.paths=" + test::data_file("grids/japan_satellite_normals.tif");
  const Config config = test::config_of({grid});
  load_background(stations, open_background(config), locations_of(stations.stations),
                  NodeWeather::none, false);
  const auto rows_with = [&](const Config& keys) {
    return validate(stations, keys, Against::all).rows;
  };

  const std::vector<ErrorRow> rows = rows_with(config);
  EXPECT_EQ(rows.at(0).errors.count(), 58U * 12);
  EXPECT_LT(rmse_of(rows, "`hidden`, `measured`, `overall`"), 5.8);
  expect_figures(text_after("validation.md", "| Both, with relief |"),
                 {rmse_of(rows, "`sources`, `measured`, `stations`"),
                  rmse_of(rows, "`sources`, `measured`, `background`"),
                  rmse_of(rows_with(test::config_of({grid, "background.correct=false"})),
                          "`hidden`, `measured`, `year`"),
                  rmse_of(rows, "`sources`, `measured`, `both`"),
                  rmse_of(rows_with(with_relief({grid})), "`sources`, `measured`, `both`")});
}

/// The W/m2 of each year at a place, as ghi_by_year.tif has them.
std::vector<double> years_at(Location place, const Session& session, const YearRatios& ratios) {
  const Irradiance light = session.at({&place, 1});
  return transformed(ratios.at(place), [&](ByMonth year) {
    for (std::size_t month = 0; month < year.size(); ++month)
      year[month] *= light.of(Quantity::ghi, month)[0];
    return MonthWeights(session.climate, session.config).mean(year_parts[whole_year], year);
  });
}

double deviation_of(const std::vector<double>& years) {
  double squares = 0;
  for (const double year : years) squares += std::pow(year - mean(years), 2);
  return std::sqrt(squares / static_cast<double>(years.size() - 1));
}

TEST(RealVariability, AnOfficeThatIsLeftOutKeepsItsDeviation) {
  SKIP_WITHOUT_DATA();
  const Config config = test::config_of({"period.years=1981,2019"});
  // The normals give the positions alone.
  StationSet offices = read_stations(test::config_of(
      {fmt::format(R"(stations.paths=["{}","{}"])", test::data_file("jma/normals_1991_2020.csv"),
                   test::data_file("jma/offices_by_year.csv"))}));
  for (Station& station : offices.stations) {
    std::erase_if(station.monthly, [](const MonthlyRecord& record) { return !record.year; });
  }
  std::erase_if(offices.stations, [](const Station& station) { return station.monthly.empty(); });
  ASSERT_EQ(offices.stations.size(), 49U);

  const Session all(config, offices);
  const YearRatios of_all(all.climate, config);
  Mean at_office;
  Mean left_out;
  Mean exceeding;
  for (const Station& office : offices.stations) {
    StationSet others = offices;
    std::erase_if(others.stations, [&](const Station& other) { return other.id == office.id; });
    const Session rest(config, std::move(others));
    const std::vector<double> own = years_at(location_of(office), all, of_all);
    const std::vector<double> mapped =
        years_at(location_of(office), rest, YearRatios(rest.climate, config));
    at_office.add(100 * deviation_of(own) / mean(own));
    left_out.add(100 * deviation_of(mapped) / mean(mapped));
    for (const double year : own)
      exceeding.add(year > mean(mapped) - 1.282 * deviation_of(mapped) ? 100 : 0);
  }
  expect_figures(text_after("exports.md", "σ averages"), {at_office.value(), left_out.value()});
  expect_figures(text_after("exports.md", "exceed P90 in"), {exceeding.value()});
}

}  // namespace
}  // namespace sunmesh
