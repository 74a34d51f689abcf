#include "tests/support/station_samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <random>

#include "kernels/physics/ephemeris.hpp"
#include "tests/support/support.hpp"

namespace sunmesh::test {
namespace {

using enum Element;

constexpr int year_hours = 8760;
constexpr double watts_per_centi_mj = 10000.0 / 3600;

/// Whole numbers, so that every format holds them exactly: 0.01 MJ/m2, tenths, compass points.
struct Weather {
  int global = 0, diffuse = 0, dni = 0, sunshine = 0, temperature = 0, direction = 0, wind = 0;
};

class Maker {
 public:
  explicit Maker(unsigned seed) : random_(seed) {
    north_ = between(31 * 60, 43 * 60);
    east_ = between(131 * 60, 143 * 60);
    station_.id = std::to_string(between(11000, 46999));
    station_.latitude = north_ / 60.0;
    station_.longitude = east_ / 60.0;
    elevation_ = between(1, 900);
  }

  StationSample finish() { return {files_, settings_, station_}; }

  void monthly_table() {
    std::string text =
        "station_id,latitude,longitude,month,global_mj_m2_day,sunshine_h,temperature_c\n";
    int month = 0;
    for (const Weather& mean : months({})) {
      text += fmt::format("{},{},{},{},{},{},{}\n", id(), latitude(), longitude(), ++month,
                          mean.global / 100.0, mean.sunshine / 10.0, mean.temperature / 10.0);
    }
    add("months.csv", text);
  }

  void wide_table() {
    const std::vector<Weather> means = months({});
    std::string text = "station_id,element,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n";
    text += id() + ",global_mj_m2_day" + cells(means, ",{}", &Weather::global, 100) + "\n";
    text += id() + ",sunshine_h" + cells(means, ",{}", &Weather::sunshine, 10) + "\n";
    text += id() + ",temperature_c" + cells(means, ",{}", &Weather::temperature, 10) + "\n";
    add("wide.csv", text);
    add_position_table();
  }

  void daily_table() {
    std::string text = "station_id,date,global_mj_m2_day,sunshine_h,temperature_c\n";
    int day = 0;
    for (const Weather& total : days(2020, 70)) {
      const DateTime date = to_date_time(to_unix_time({2020, 1, ++day}, 0), 0);
      text += fmt::format("{},{}-{:02}-{:02},{},{},{}\n", id(), date.year, date.month, date.day,
                          total.global / 100.0, total.sunshine / 10.0, total.temperature / 10.0);
    }
    add("days.csv", text);
    add_position_table();
  }

  void hourly_table() {
    std::string text =
        "station_id,latitude,longitude,time_end,global_mj_m2,sunshine_h,temperature_c\n";
    std::size_t step = 0;
    for (const Weather& hour : hours({2024, 2, 27}, 96, {global, sunshine, temperature})) {
      text += fmt::format("{},{},{},{},{},{},{}\n", id(), latitude(), longitude(),
                          to_iso8601(station_.series->step_start(++step), jst), hour.global / 100.0,
                          hour.sunshine / 10.0, hour.temperature / 10.0);
    }
    add("hours.csv", text);
  }

  void metpv(bool of_2020, bool csv) {
    const std::vector<Weather> year =
        typical_hours({global, diffuse, sunshine, temperature, wind_direction, wind_speed});
    std::string text =
        csv ? fmt::format("{},NEW TOWN,{},{}.0,{},{}.0,{}.0\n", id(), north_ / 60, north_ % 60,
                          east_ / 60, east_ % 60, elevation_)
            : fmt::format("{} NEW TOWN{:17} {:2}.0{:5} {:2}.0{:6}.0\n", id(), north_ / 60,
                          north_ % 60, east_ / 60, east_ % 60, elevation_);
    const std::array<int Weather::*, 10> fields = {&Weather::global,      nullptr,
                                                   &Weather::diffuse,     &Weather::sunshine,
                                                   &Weather::temperature, &Weather::direction,
                                                   &Weather::wind};
    const int flag = of_2020 ? 1 : 8;
    const auto cell = [&](const Weather& hour, int Weather::* field) {
      const int value = field ? hour.*field : 0;
      return csv ? fmt::format(",{}", value) : fmt::format("{:4}{}", value, flag);
    };
    for (int day = 0; day < 365; ++day) {
      const DateTime date = date_of(day);
      for (int element = 1; element <= (of_2020 ? 10 : 9); ++element) {
        text += csv ? fmt::format("{},{},{},2015.0", element, date.month, date.day)
                    : fmt::format("{:05} {:2}{:2}{:>5}", element, date.month, date.day,
                                  of_2020 ? "2015" : "10.0");
        for (int hour = 0; hour < 24; ++hour) {
          text += cell(year[day * 24 + hour], fields[element - 1]);
        }
        text += csv ? fmt::format(",8888,8888,8888,8888,{}\n", day + 1)
                    : fmt::format(" 8888 8888 8888 8888{:5}\n", day + 1);
      }
    }
    add(csv ? "hm" + id() + "year.csv" : "mea" + id() + ".txt", text);
  }

  void metpv_asia() {
    station_.id = "2" + id();
    settings_ = {"stations.utc_offset=9"};
    metpv(false, false);
  }

  void monsola() {
    std::array<std::string, 2> rows;
    for (int month = 1; month <= 12; ++month) {
      const int kwh = between(150, 250);
      rows[0] += fmt::format("{:6.2f}", kwh / 100.0);
      rows[1] += fmt::format("{:6.2f}", (kwh - 60) / 100.0);
      MonthlyRecord& record = station_.monthly.emplace_back(MonthlyRecord{.month = month});
      record.readings[global].value = static_cast<float>(kwh * 10 / 24.0);
      record.readings[diffuse].value = static_cast<float>((kwh - 60) * 10 / 24.0);
    }
    const std::string seasons = "     2.00  2.00  2.00  2.00  2.00\n";
    std::string zeros;
    for (int month = 0; month < 12; ++month) zeros += "  0.00";
    std::string text = fmt::format("2 {}   架空 {:12} {:2}.0{:5} {:2}.0{:5}\n", id(), north_ / 60,
                                   north_ % 60, east_ / 60, east_ % 60, elevation_);
    for (int line = 0; line < 3; ++line) text += "           " + rows[0] + seasons;
    for (int plane = 0; plane < 117; ++plane)
      text += fmt::format("{:3}{:5}   ", plane / 9 * 15, plane % 9 * 10 + 10) + rows[0] + seasons;
    for (int line = 0; line < 5; ++line) text += "           " + zeros + seasons;
    add("m" + id(), text + "temperature" + zeros + seasons + "diffusedrad" + rows[1] + seasons +
                        "snow10cm   " + zeros + seasons);
  }

  void jma_normals() {
    const std::vector<Weather> means = months({});
    std::string text;
    const auto row = [&](const char* code, int Weather::* field, double divisor) {
      text += fmt::format("11,{},{},30,1991,2020{},     0,0\n", id(), code,
                          cells(means, ",{:6.0f},8", field, divisor));
    };
    row("0500", &Weather::temperature, 1);
    row("3500", &Weather::sunshine, 1);
    row("3800", &Weather::global, 10);
    add("nml_sfc_m_" + id() + ".csv", text);
    add("surface_station_index.csv",
        fmt::format("Station Number,Station Name,Station Name,Station "
                    "Name,Latitude,Latitude,Longitude,Longitude,Altitude\n"
                    ",(Kanji),(Kana),,(degree),(minutes),(degree),(minutes),(m)\n{},架空　　,ｶｸｳ  "
                    ",KAKUU ,{},{}.0,{},{}.0,{:04}\n",
                    id(), north_ / 60, north_ % 60, east_ / 60, east_ % 60, elevation_));
  }

  void jma_hours() {
    const std::vector<Weather> weather = hours({2023, 12, 30}, 72, {global, sunshine, temperature});
    add_download("年月日時", "日射量(MJ/㎡)", "気温(℃)", weather, [&](int step) {
      const DateTime end = to_date_time(station_.series->step_start(step + 1), jst);
      return fmt::format("{}/{}/{} {}:00:00", end.year, end.month, end.day, end.hour);
    });
    add("ame_master.csv",
        fmt::format("都府県振興局,観測所番号,種類,観測所名,緯度(度),緯度(分),経度(度),経度(分),"
                    "海面上の高さ(ｍ)\n"
                    "北,{},官,架空,{},{},{},{},{}\n",
                    id(), north_ / 60, north_ % 60, east_ / 60, east_ % 60, elevation_));
  }

  void jma_days() {
    add_download("年月日", "合計全天日射量(MJ/㎡)", "平均気温(℃)", days(2021, 31),
                 [](int day) { return fmt::format("2021/1/{}", day + 1); });
    add_json_table();
  }

  void jma_months() {
    add_download("年月", "平均全天日射量(MJ/㎡)", "平均気温(℃)", months(2019),
                 [](int month) { return fmt::format("2019/{}", month + 1); });
    add_json_table();
  }

  void world_met() {
    station_.id = "2" + id();
    const std::vector<Weather> means = months({});
    std::string text = fmt::format("{}UTOPIA      NEW TOWN     {:2}{:02}0 {:3}{:02}0 {:5}\n", id(),
                                   north_ / 60, north_ % 60, east_ / 60, east_ % 60, elevation_);
    for (int element = 1; element <= 10; ++element) {
      const auto field = element == 1 ? &Weather::global
                                      : (element == 4 ? &Weather::sunshine : &Weather::temperature);
      const bool known = element == 1 || element == 4 || element == 6;
      text += fmt::format(
          "{} {:2}{} 99999.000 1 1961 1980 30+\n", id(), element,
          cells(means, known ? "{:10.3f} 0" : " 99999.000 1", field, element == 1 ? 100 : 10));
    }
    add("KIKOU5.txt", text);
  }

  void nedo_project() {
    const std::vector<Weather> month =
        hours({2003, 2, 1}, 28 * 24, {global, sunshine, temperature});
    std::string text;
    for (int day = 0; day < 28; ++day) {
      const std::vector<Weather> today(month.begin() + day * 24, month.begin() + day * 24 + 24);
      for (int element = 1; element <= 9; ++element) {
        const auto field = element == 1
                               ? &Weather::global
                               : (element == 4 ? &Weather::sunshine : &Weather::temperature);
        const bool known = element == 1 || element == 4 || element == 5;
        text += fmt::format("{},2,{}{}\n", element, day + 1,
                            cells(today, known ? ",{}" : ",99999", field, element == 1 ? 100 : 10));
      }
    }
    station_.id = "5";
    add("5-200302.csv", text);
    add("sites.csv", fmt::format("station_id,latitude,longitude,utc_offset\n5,{},{},9\n",
                                 latitude(), longitude()));
  }

  void epw() {
    std::string text = fmt::format(
        "LOCATION,New Town,-,JPN,made up,{},{},{},9.0,{}\nDESIGN CONDITIONS,0\n"
        "COMMENTS 1,\"made up, for tests\"\nDATA PERIODS,1,1,Data,Friday, 1/ 1, 1/ 4\n",
        id(), latitude(), longitude(), elevation_);
    int step = 0;
    for (const Weather& hour : hours({2021, 1, 1}, 96, {global, dni, diffuse, temperature})) {
      text += fmt::format(
          "2021,1,{},{},60,?,{},99.9,999,999999,9999,9999,9999,{},{},{},999999,999999,999999,9999,"
          "999,999,99,99,9999,99999,9,999999999,999,.999,999,99,999,999,99\n",
          step / 24 + 1, step % 24 + 1, hour.temperature / 10.0, watts(hour.global),
          watts(hour.dni), watts(hour.diffuse));
      ++step;
    }
    add("town.epw", text);
  }

  void tmy3() {
    std::string text = fmt::format(
        "{},\"NEW TOWN\",XX,9.0,{},{},{}\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI "
        "(W/m^2),GHI source,"
        "DNI (W/m^2),DHI (W/m^2),Dry-bulb (C),Dew-point (C)\n",
        id(), latitude(), longitude(), elevation_);
    int step = 0;
    for (const Weather& hour : typical_hours({global, dni, diffuse, temperature})) {
      const DateTime date = date_of(step / 24);
      text += fmt::format("{:02}/{:02}/{},{:02}:00,0,{},1,{},{},{},-9900\n", date.month, date.day,
                          1980 + date.month, step % 24 + 1, watts(hour.global), watts(hour.dni),
                          watts(hour.diffuse), hour.temperature / 10.0);
      ++step;
    }
    add(id() + "TY.csv", text);
  }

  void nsrdb() {
    std::string text = fmt::format(
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
        "NSRDB,{},-,{},{},9,{},8\nYear,Month,Day,Hour,Minute,Clearsky "
        "GHI,DHI,DNI,GHI,Temperature\n",
        id(), latitude(), longitude(), elevation_);
    int step = 0;
    for (const Weather& hour : hours({2019, 5, 1}, 96, {global, dni, diffuse, temperature})) {
      text += fmt::format("2019,5,{},{},30,999,{},{},{},{}\n", step / 24 + 1, step % 24,
                          watts(hour.diffuse), watts(hour.dni), watts(hour.global),
                          hour.temperature / 10.0);
      ++step;
    }
    add("site.csv", text);
  }

  void solar_anywhere() {
    std::string text = fmt::format(
        "0,New Town,NA,9,{},{},{},\"Type: Timeseries / Averaging Method: End of Period\"\n"
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,AmbientTemperature (deg C),"
        "Clear Sky GHI,Diffuse Horizontal Irradiance (DIF) W/m2\n",
        latitude(), longitude(), elevation_);
    int step = 0;
    for (const Weather& hour : hours({2021, 3, 1}, 96, {global, diffuse, temperature})) {
      ++step;
      text += fmt::format("03/{:02}/2021 {:02}:00,{},{},999,{}\n", step / 24 + 1, step % 24,
                          watts(hour.global), hour.temperature / 10.0, watts(hour.diffuse));
    }
    add(id() + ".csv", text);
  }

  /// An hourly series on a level plane, in parts. Its instants are at ten past, UTC.
  void pvgis(bool json) {
    std::string rows;
    int step = 0;
    for (const Weather& hour : hours({2016, 7, 1, 8, 40}, 96, {global, diffuse, temperature})) {
      rows += fmt::format(
          fmt::runtime(json
                           ? R"j({{"time":"201607{:02}:{:02}10","Gb(i)":{},"Gd(i)":{},"T2m":{}}},)j"
                           : "201607{:02}:{:02}10,{},{},{}\n"),
          step / 24 + 1, step % 24, watts(hour.global - hour.diffuse), watts(hour.diffuse),
          hour.temperature / 10.0);
      ++step;
    }
    station_.series->utc_offset_s = 0;
    rows.pop_back();
    const char* layout =
        json ? R"({{"inputs":{{"location":{{"latitude":{},"longitude":{}}},)"
               R"("mounting_system":{{"fixed":{{"slope":{{"value":0}}}}}}}},)"
               R"("outputs":{{"hourly":[{}]}}}})"
               "\n"
             : "Latitude (decimal degrees):\t{}\nLongitude (decimal degrees):\t{}\n\n"
               "Slope: 0 deg.\ntime,Gb(i),Gd(i),T2m\n{}\n";
    add(id() + (json ? ".json" : ".csv"),
        fmt::format(fmt::runtime(layout), latitude(), longitude(), rows));
  }

  void hasp() {
    const std::vector<Weather> year =
        typical_hours({dni, diffuse, temperature, wind_direction, wind_speed}, 30);
    const std::array<int Weather::*, 7> fields = {
        &Weather::temperature, nullptr,       &Weather::dni, &Weather::diffuse, nullptr,
        &Weather::direction,   &Weather::wind};
    std::string text;
    for (int line = 0; line < 365 * 7; ++line) {
      for (int hour = 0; hour < 24; ++hour) {
        const auto field = fields[line % 7];
        text += fmt::format(
            "{:3}", (field ? year[line / 7 * 24 + hour].*field : 0) + (line % 7 == 0 ? 500 : 0));
      }
      text += fmt::format(" 0{:2}{:2}1{}\n", date_of(line / 7).month, date_of(line / 7).day,
                          line % 7 + 1);
    }
    add(id() + ".has", text);
    settings_ = {"stations.unit=0.01MJ/m2", "stations.utc_offset=9"};
    add_position_table();
  }

  void bri() {
    std::string text = fmt::format(
        "Ⅲ架空 "
        "({}),,,,\n外気温[℃],法線面直達日射量[MJ/hm2],水平面天空日射量[MJ/"
        "hm2],太陽高度角[°],太陽方位角[°]\n",
        id());
    for (const Weather& hour : typical_hours({dni, diffuse, temperature}, 30)) {
      text += fmt::format("{},{},{},0.0,0.0\n", hour.temperature / 10.0, hour.dni / 100.0,
                          hour.diffuse / 100.0);
    }
    add("region.csv", text);
    settings_ = {fmt::format("stations.latitude={}", latitude()),
                 fmt::format("stations.longitude={}", longitude())};
  }

 private:
  int between(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  const std::string& id() const { return station_.id; }
  double latitude() const { return station_.latitude; }
  double longitude() const { return station_.longitude; }
  static double watts(int centi_mj) { return centi_mj * watts_per_centi_mj; }
  static DateTime date_of(int day) {
    return to_date_time(to_unix_time({typical_year, 1, day + 1}, 0), 0);
  }
  void add(const std::string& name, const std::string& text) { files_.push_back({name, text}); }

  static std::string cells(const std::vector<Weather>& all, const char* pattern,
                           int Weather::* field, double divisor) {
    std::string text;
    for (const Weather& one : all) text += fmt::format(fmt::runtime(pattern), one.*field / divisor);
    return text;
  }

  void add_position_table() {
    add("positions.csv",
        fmt::format("station_id,latitude,longitude\n{},{},{}\n", id(), latitude(), longitude()));
  }

  void add_json_table() {
    add("amedastable.json",
        fmt::format(
            R"({{"{}":{{"type":"A","lat":[{},{}],"lon":[{},{}],"alt":{},"kjName":"架空","enName":"Kakuu"}}}})",
            id(), north_ / 60, north_ % 60, east_ / 60, east_ % 60, elevation_));
  }

  void add_download(const char* time_name, const char* global_name, const char* temperature_name,
                    const std::vector<Weather>& rows,
                    const std::function<std::string(int)>& time_of) {
    std::string text = fmt::format(
        "ダウンロードした時刻：2024/01/05 "
        "10:00:00\n\n,架空,架空,架空,架空,架空,架空,架空,架空,架空,架空\n"
        "{0},{1},{1},{1},日照時間(時間),日照時間(時間),日照時間(時間),日照時間(時間),{2},{2},{2}\n"
        ",,品質情報,均質番号,,現象なし情報,品質情報,均質番号,,品質情報,均質番号\n",
        time_name, global_name, temperature_name);
    int index = 0;
    for (const Weather& row : rows) {
      text += fmt::format("{},{},8,1,{},0,8,1,{},8,1\n", time_of(index++),
                          row.global > 0 ? fmt::format("{}", row.global / 100.0) : "",
                          row.sunshine / 10.0, row.temperature / 10.0);
    }
    add("data.csv", text);
  }

  /// Totals that are possible on any day between 31 and 43 N.
  Weather any_day(int length) {
    return {.global = 10 * between(70, 105),
            .sunshine = between(0, 80 * length),
            .temperature = between(-150, 300)};
  }

  static void set_totals(const Weather& weather, const std::function<void(Element, float)>& set) {
    set(global, static_cast<float>(weather.global * 10000.0 / seconds_per_day));
    set(sunshine, static_cast<float>(weather.sunshine / 10.0));
    set(temperature, static_cast<float>(weather.temperature / 10.0));
  }

  std::vector<Weather> months(std::optional<int> year) {
    std::vector<Weather> all;
    for (int month = 1; month <= 12; ++month) {
      MonthlyRecord& record = station_.monthly.emplace_back(MonthlyRecord{year, month});
      set_totals(all.emplace_back(any_day(28)),
                 [&](Element element, float value) { record.readings[element].value = value; });
    }
    return all;
  }

  std::vector<Weather> days(int year, std::size_t count) {
    Series& series =
        station_.daily.emplace(Series{to_unix_time({year}, jst), seconds_per_day, count, jst});
    std::vector<Weather> all;
    while (all.size() < count) {
      set_totals(all.emplace_back(any_day(1)), [&](Element element, float value) {
        series.columns[element].values.push_back(value);
      });
    }
    return all;
  }

  std::vector<Weather> hours(DateTime first, std::size_t count,
                             const std::vector<Element>& written) {
    Series& series =
        station_.series.emplace(Series{to_unix_time(first, jst), seconds_per_hour, count, jst});
    const Frame<double> frame = frame_at(latitude(), longitude());
    std::vector<Weather> all;
    for (const SunStep<double>& step :
         sun_steps(static_cast<double>(series.start), seconds_per_hour, count)) {
      const double up = std::max(frame.up(step.middle), 0.0);
      const bool lit = frame.up(step.start) > 0 && frame.up(step.end) > 0;
      Weather hour{.diffuse = static_cast<int>(up * between(40, 100)),
                   .dni = lit ? between(0, 280) : 0,
                   .sunshine = lit ? between(0, 10) : 0,
                   .temperature = between(-150, 300),
                   .direction = between(0, 16),
                   .wind = between(0, 200)};
      hour.global = hour.diffuse + static_cast<int>(hour.dni * up);
      ByElement<double> values;
      values[global] = watts(hour.global);
      values[diffuse] = watts(hour.diffuse);
      values[dni] = watts(hour.dni);
      values[sunshine] = hour.sunshine / 10.0;
      values[temperature] = hour.temperature / 10.0;
      values[wind_direction] = hour.direction * 22.5;
      values[wind_speed] = hour.wind / 10.0;
      for (const Element element : written)
        series.columns[element].values.push_back(static_cast<float>(values[element]));
      all.push_back(hour);
    }
    return all;
  }

  std::vector<Weather> typical_hours(const std::vector<Element>& written, int first_minute = 0) {
    std::vector<Weather> all = hours({typical_year, 1, 1, 0, first_minute}, year_hours, written);
    station_.series->typical = true;
    return all;
  }

  std::mt19937 random_;
  int north_ = 0;  ///< Minutes of arc.
  int east_ = 0;
  int elevation_ = 0;
  Station station_;
  std::vector<SampleFile> files_;
  std::vector<std::string> settings_;
};

const std::map<std::string, std::function<void(Maker&)>, std::less<>>& makers() {
  static const std::map<std::string, std::function<void(Maker&)>, std::less<>> all = {
      {"monthly_table", &Maker::monthly_table},
      {"wide_table", &Maker::wide_table},
      {"daily_table", &Maker::daily_table},
      {"hourly_table", &Maker::hourly_table},
      {"metpv20", [](Maker& maker) { maker.metpv(true, false); }},
      {"metpv11", [](Maker& maker) { maker.metpv(false, false); }},
      {"metpv_csv", [](Maker& maker) { maker.metpv(true, true); }},
      {"metpv_asia", &Maker::metpv_asia},
      {"monsola", &Maker::monsola},
      {"jma_normals", &Maker::jma_normals},
      {"jma_hours", &Maker::jma_hours},
      {"jma_days", &Maker::jma_days},
      {"jma_months", &Maker::jma_months},
      {"world_met", &Maker::world_met},
      {"nedo_project", &Maker::nedo_project},
      {"epw", &Maker::epw},
      {"tmy3", &Maker::tmy3},
      {"nsrdb", &Maker::nsrdb},
      {"solar_anywhere", &Maker::solar_anywhere},
      {"pvgis_csv", [](Maker& maker) { maker.pvgis(false); }},
      {"pvgis_json", [](Maker& maker) { maker.pvgis(true); }},
      {"hasp", &Maker::hasp},
      {"bri", &Maker::bri}};
  return all;
}

}  // namespace

std::vector<std::string> sample_formats() {
  std::vector<std::string> names;
  for (const auto& entry : makers()) names.push_back(entry.first);
  return names;
}

StationSample make_sample(std::string_view name, unsigned seed) {
  Maker maker(seed);
  makers().at(std::string(name))(maker);
  return maker.finish();
}

}  // namespace sunmesh::test
