#include "io/stations/columns.hpp"

#include <algorithm>
#include <array>

#include "io/text/cells.hpp"
#include "io/text/length_units.hpp"
#include "io/text/words.hpp"

namespace sunmesh {
namespace {

/// Names are compared without their underscores, so that "StationID" is "station_id".
std::string squashed(std::string_view name) {
  std::string result(name);
  std::erase(result, '_');
  return result;
}

constexpr std::array<std::string_view, role_count> role_names = {
    "stationid id station stationno stationnumber stationcode siteid site stn stnid wmo wmoid "
    "地点番号 観測所番号 観測地点番号 地点id 観測所id 地点コード 観測所コード 地点 観測所",
    "name stationname sitename nameen 地点名 観測所名 観測地点名 観測地点 名称 名前",
    "nameja",
    "latitude lat latitudedeg latdeg latitudedegrees latituden latn latitudedegn latdd 緯度 緯度度 "
    "北緯",
    "longitude lon long lng longitudedeg londeg longitudedegrees longitudee lone longitudedege "
    "londd 経度 経度度 東経",
    "latitudemin latmin latitudeminutes 緯度分",
    "longitudemin lonmin longitudeminutes 経度分",
    "elevationm elevation elev elevm altitude altitudem alt altm heightm 標高 標高m 海面上の高さm",
    "climatezone 気候区 気候区分",
    "utcoffset utcoffseth 時差",
    "timeend endtime periodend timestampend hourend hourending 終了時刻 終了日時",
    "timestart starttime periodstart timestampstart hourstart hourbeginning 開始時刻 開始日時",
    "timemid midtime 中央時刻",
    "time datetime timestamp localtime 時刻 日時 年月日時 観測時刻 観測日時",
    "date yearmonth 日付 年月日 年月 観測日",
    "year yr 年 西暦",
    "month mon mo 月",
    "day dy 日",
    "hour hr 時",
    "minute 分",
    "sourceyear",
    "firstyear",
    "lastyear",
    "element variable parameter quantity item 要素 項目 気象要素",
    "unit units 単位"};

struct ElementWords {
  std::string_view name;
  std::string_view suffix;    ///< Its own unit, as sunmesh writes it.
  std::string_view own_unit;  ///< The same as it may be read, squashed.
  std::string_view aliases;
};

/// In the order of Element.
constexpr ByElement<ElementWords> element_words = {
    {{{"global", "_w_m2", "wm2",
       "global ghi globalradiation globalirradiation globalirradiance globalhorizontal "
       "globalhorizontalirradiance globalhorizontalirradiation globalsolarradiation solarradiation "
       "radiation irradiance irradiation 全天日射量 全天日射 日射量 水平面全天日射量 水平面日射量 "
       "合計全天日射量 平均全天日射量"},
      {"diffuse", "_w_m2", "wm2",
       "diffuse dhi diffuseradiation diffuseirradiation diffuseirradiance diffusehorizontal "
       "diffusehorizontalirradiance 散乱日射量 散乱日射 天空日射量 水平面天空日射量 天空散乱日射量 "
       "水平面散乱日射量"},
      {"dni", "_w_m2", "wm2",
       "dni directnormal directnormalirradiance 法線面直達日射量 直達日射量"},
      {"sunshine", "_h", "h", "sunshine sunshineduration 日照時間 日照"},
      {"cloud", "_tenths", "tenths", "cloud cloudcover cloudamount 雲量 平均雲量"},
      {"snow10", "_days", "days day 日",
       "snow10 積雪10cm以上の日数 積雪10cm以上日数 積雪日数10cm以上 最深積雪10cm以上日数 "
       "日最深積雪10cm以上日数"},
      {"snow_depth", "_cm", "cm", "snowdepth 積雪深 積雪 最深積雪 積雪の深さ"},
      {"precipitation", "_mm", "mm", "precipitation precip rain rainfall 降水量 降水量の合計"},
      {"temperature", "_c", "c degc celsius 度",
       "temperature temp airtemperature tempair 気温 平均気温"},
      {"dew_point", "_c", "c degc celsius 度",
       "dewpoint dewpointtemperature tempdew 露点温度 露点"},
      {"wind_speed", "_m_s", "ms", "windspeed wind 風速 平均風速"},
      {"wind_direction", "_deg", "deg degrees 度", "winddirection winddir 風向"},
      {"albedo", "", "fraction", "albedo アルベド"},
      {"relative_humidity", "_percent", "% percent pct",
       "relativehumidity humidity rh 相対湿度 湿度 平均湿度"},
      {"humidity_ratio", "_g_kg", "gkg", "humidityratio mixingratio 絶対湿度 重量絶対湿度"},
      {"pressure", "_hpa", "hpa mbar mb",
       "pressure airpressure stationpressure surfacepressure atmosphericpressure 現地気圧 "
       "平均現地気圧 気圧"},
      {"infrared", "_w_m2", "wm2",
       "infrared ghiinfrared longwavedown lwd 下向き赤外放射量 下向き赤外放射 大気放射量"},
      {"opaque_cloud", "_tenths", "tenths", "opaquecloud opaqueskycover"}}}};

struct UnitNames {
  Element element;
  std::string_view names;
  Unit unit;
};

constexpr double per_day = 1.0 / seconds_per_day;

// The units of global irradiation serve all radiation, temperature's the dew point, and cloud's
// opaque cloud.
constexpr std::array<UnitNames, 38> units = {{
    {Element::global, "wm2", {}},
    {Element::global, "kwm2", {1000}},
    {Element::global, "whm2", {3600, 0, Basis::energy}},
    {Element::global, "kwhm2", {3.6e6, 0, Basis::energy}},
    {Element::global, "mjm2", {1e6, 0, Basis::energy}},
    {Element::global, "001mjm2 jcm2", {1e4, 0, Basis::energy}},
    {Element::global, "kjm2", {1e3, 0, Basis::energy}},
    {Element::global, "jm2", {1, 0, Basis::energy}},
    {Element::global, "kcalm2", {4186.8, 0, Basis::energy}},
    {Element::global, "mjm2h mjhm2", {1e6 / 3600}},
    {Element::global, "001mjm2h", {1e4 / 3600}},
    {Element::global, "kcalm2h", {4186.8 / 3600}},
    {Element::global, "mjm2day mjm2d mjm2日 mjm2perday", {1e6 * per_day}},
    {Element::global, "kwhm2day kwhm2d kwhm2日 kwhm2perday", {3.6e6 * per_day}},
    {Element::global, "whm2day whm2d whm2日", {3600 * per_day}},
    {Element::global, "mjm2month mjm2月", {1e6, 0, Basis::monthly_energy}},
    {Element::global, "kwhm2month kwhm2月", {3.6e6, 0, Basis::monthly_energy}},
    {Element::sunshine, "h hr hrs hour hours 時間 hmonth", {}},
    {Element::sunshine, "min minutes 分", {1.0 / 60}},
    {Element::sunshine, "s seconds 秒", {1.0 / 3600}},
    {Element::sunshine, "01h 01時間", {0.1}},
    {Element::sunshine, "hday hoursday hoursperday 時間日", {1, 0, Basis::hours_a_day}},
    {Element::cloud, "tenths 10分比 010", {}},
    {Element::cloud, "oktas okta", {1.25}},
    {Element::cloud, "% percent pct", {0.1}},
    {Element::snow_depth, "m", {100}},
    {Element::snow_depth, "mm", {0.1}},
    {Element::temperature, "k kelvin", {1, -273.15}},
    {Element::temperature, "f degf", {5.0 / 9, -160.0 / 9}},
    {Element::wind_speed, "kmh kph", {1 / 3.6}},
    {Element::wind_speed, "mph", {0.44704}},
    {Element::wind_speed, "kn kt knots", {1852.0 / 3600}},
    {Element::wind_direction, "16方位", {22.5}},
    {Element::albedo, "% percent pct", {0.01}},
    {Element::relative_humidity, "fraction", {100}},
    {Element::humidity_ratio, "kgkg", {1000}},
    {Element::pressure, "pa", {0.01}},
    {Element::pressure, "kpa", {10}},
}};

constexpr std::array<std::string_view, 9> extra_units = {
    "_w_m2", "_kw_m2", "_wh_m2", "_kwh_m2", "_mj_m2", "_kw", "_kwh", "_w", "_wh"};

constexpr std::array<std::string_view, 4> flag_names = {"observed", "estimated", "corrected",
                                                        "missing"};

}  // namespace

std::optional<Unit> find_unit(Element element, std::string_view unit) {
  const std::string name = squashed(unit);
  if (is_one_of(name, element_words[element].own_unit)) return Unit{};
  if (element == Element::diffuse || element == Element::dni || element == Element::infrared)
    element = Element::global;
  if (element == Element::opaque_cloud) element = Element::cloud;
  if (element == Element::dew_point) element = Element::temperature;
  for (const UnitNames& entry : units) {
    if (entry.element == element && is_one_of(name, entry.names)) return entry.unit;
  }
  return std::nullopt;
}

double basis_factor(Basis basis, double step_s) {
  if (basis == Basis::as_is) return 1;
  return basis == Basis::hours_a_day ? step_s / seconds_per_day : 1 / step_s;
}

double basis_factor(Basis basis, const MonthlyRecord& month) {
  const int days = days_in_month(month.year.value_or(typical_year), month.month);
  return basis_factor(basis, days * seconds_per_day);
}

std::string_view element_name(Element element) {
  return element_words[element].name;
}

std::string column_name(Element element, bool per_day_totals) {
  const bool total = per_day_totals && element <= Element::dni;
  return std::string(element_name(element))
      .append(total ? "_mj_m2_day" : element_words[element].suffix);
}

std::string_view without_jma_mark(std::string_view cell) {
  if (cell.size() < 2 || cell[0] == '(' || (!is_digit(cell[0]) && !is_digit(cell[1]))) return cell;
  if (cell.ends_with(']') || cell.ends_with('#')) return {};
  if (cell == "0+" || cell == "10-" || cell.ends_with(')')) cell.remove_suffix(1);
  return trimmed(cell);
}

std::optional<Role> find_role(std::string_view name) {
  const std::string word = squashed(name);
  for (std::size_t role = 0; role < role_count; ++role) {
    if (is_one_of(word, role_names[role])) return static_cast<Role>(role);
  }
  return elevation_unit(name) ? std::optional(Role::elevation) : std::nullopt;
}

std::optional<double> elevation_unit(std::string_view name) {
  const std::string_view stem = name.substr(0, name.find('_'));
  if (!is_one_of(stem, "elevation elev altitude alt 標高") || stem == name) return std::nullopt;
  const std::string_view unit = name.substr(stem.size() + 1);
  // Not "elevation_error_m".
  const std::string_view word = unit.substr(0, unit.find('_'));
  return word == "in" || word == "us" || metres_per_unit(word) ? metres_per_unit(unit)
                                                               : std::nullopt;
}

std::optional<ElementName> find_element(std::string_view name) {
  constexpr std::size_t longest_name = 100;
  if (name.size() > longest_name) return std::nullopt;
  for (std::size_t end = name.size(); end != std::string_view::npos && end > 0;
       end = name.rfind('_', end - 1)) {
    const std::string word = squashed(name.substr(0, end));
    for (const Element element : all_elements) {
      if (!is_one_of(word, element_words[element].aliases)) continue;
      return ElementName{element, name.substr(std::min(end + 1, name.size())),
                         static_cast<unsigned char>(name[0]) >= 0x80};
    }
  }
  return std::nullopt;
}

std::string_view extra_stem(std::string_view name) {
  for (const std::string_view unit : extra_units) {
    if (name.ends_with(unit)) return name.substr(0, name.size() - unit.size());
  }
  return name;
}

bool is_extra(std::string_view name) {
  return extra_stem(name) != name || name.starts_with("pv_");
}

std::optional<Flag> parse_flag(std::string_view cell) {
  if (cell.empty()) return Flag::observed;
  const auto* exact = std::ranges::find(flag_names, cell);
  if (exact != flag_names.end()) return static_cast<Flag>(exact - flag_names.begin());
  const std::optional<int> place = place_in(
      "observed estimated corrected missing measured modelled adjusted 欠測 観測値 推定値 補正値",
      folded(cell));
  if (place) return static_cast<Flag>(*place % 4);
  return is_missing_word(cell) ? std::optional(Flag::observed) : std::nullopt;
}

std::string_view flag_name(Flag flag) {
  return flag_names[static_cast<std::size_t>(flag)];
}

std::optional<double> parse_compass_point(std::string_view cell) {
  const std::optional<int> place = place_in(
      "calm nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw n "
      "静穏 北北東 北東 東北東 東 東南東 南東 南南東 南 南南西 南西 西南西 西 西北西 北西 北北西 "
      "北",
      folded(cell));
  return place ? std::optional(*place % 17 * 22.5) : std::nullopt;
}

std::optional<int> parse_zone(std::string_view cell) {
  if (const auto place = place_in("i ii iii iv v Ⅰ Ⅱ Ⅲ Ⅳ Ⅴ", folded(cell))) return *place % 5 + 1;
  const std::optional<int> zone = parse_integer(cell);
  return zone >= 1 && zone <= 5 ? zone : std::nullopt;
}

}  // namespace sunmesh
