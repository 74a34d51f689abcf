#include "host/background/variables.hpp"

#include <algorithm>
#include <cctype>
#include <map>

#include "base/spelling.hpp"

namespace sunmesh {
namespace {

using enum VariableRole;
using enum Publisher;

// ECMWF's GRIB files spell some names otherwise than its NetCDF files.
constexpr KnownVariable variables[] = {
    {"ssrd", global, ecmwf},
    {"fdir", direct, ecmwf},
    {"strd", infrared, ecmwf},
    {"t2m", temperature, ecmwf},
    {"2t", temperature, ecmwf},
    {"d2m", dew_point, ecmwf},
    {"2d", dew_point, ecmwf},
    {"sp", pressure, ecmwf},
    {"si10", wind_speed, ecmwf},
    {"u10", wind_east, ecmwf},
    {"10u", wind_east, ecmwf},
    {"v10", wind_north, ecmwf},
    {"10v", wind_north, ecmwf},
    {"sde", snow_depth, ecmwf},
    {"sd", snow_depth, ecmwf},
    {"fal", albedo, ecmwf},
    {"z", height, ecmwf},

    {"SIS", global, cm_saf},
    {"SID", direct, cm_saf},
    {"DNI", dni, cm_saf},

    {"SWGDN", global, merra},
    {"LWGAB", infrared, merra},
    {"T2MDEW", dew_point, merra},
    {"QV2M", humidity_ratio, merra},
    {"PS", pressure, merra},
    {"U10M", wind_east, merra},
    {"V10M", wind_north, merra},
    {"SNODP", snow_depth, merra},
    {"ALBEDO", albedo, merra},
    {"PHIS", height, merra},

    {"ALLSKY_SFC_SW_DWN", global, power},
    {"ALLSKY_SFC_SW_DIFF", diffuse, power},
    {"ALLSKY_SFC_SW_DNI", dni, power},
    {"ALLSKY_SFC_LW_DWN", infrared, power},
    {"RH2M", relative_humidity, power},
    {"WS10M", wind_speed, power},
    {"ALLSKY_SRF_ALB", albedo, power},
};

/// In lower case, and without what only spelling adds: "W m**-2" and "[W/m²]" are "wm2", "w/m2".
std::string bare(std::string_view unit) {
  std::string letters;
  for (const unsigned char letter : unit) {
    constexpr unsigned char end_of_superscript_two = 0xB2;
    if (letter == end_of_superscript_two) letters += '2';
    if (std::isalnum(letter) != 0 || letter == '%')
      letters += static_cast<char>(std::tolower(letter));
  }
  return letters;
}

std::optional<Conversion> to_watts(std::string unit, double seconds) {
  const std::size_t area = unit.find("m2");
  if (area == std::string::npos) return std::nullopt;
  unit.erase(area, 2);
  if (unit == "w" || unit == "kw") return Conversion{unit == "w" ? 1.0 : 1000.0};
  if (unit.ends_with('1')) unit.pop_back();
  constexpr double hour = seconds_per_hour;
  constexpr double day = seconds_per_day;
  constexpr double year = 365.25 * day;
  const std::map<std::string, double> joules = {
      {"j", 1},     {"ws", 1},     {"kj", 1e3},         {"mj", 1e6},
      {"wh", hour}, {"whr", hour}, {"kwh", 1e3 * hour}, {"kwhr", 1e3 * hour}};
  const double month = std::abs(seconds / day - 30) < 3 ? seconds : year / months_per_year;
  const std::map<std::string, double> per = {
      {"", seconds}, {"s", 1},         {"h", hour}, {"hr", hour}, {"hour", hour}, {"d", day},
      {"day", day},  {"month", month}, {"a", year}, {"yr", year}, {"year", year}};
  for (const auto& [energy, amount] : joules) {
    if (!unit.starts_with(energy)) continue;
    if (const auto time = per.find(unit.substr(energy.size())); time != per.end()) {
      return Conversion{amount / time->second};
    }
  }
  return std::nullopt;
}

}  // namespace

std::span<const KnownVariable> known_variables() {
  return variables;
}

Publisher publisher_of(const CubeFacts& cube) {
  // POWER's weather has the names of MERRA-2, which it comes from.
  const auto title = cube.attributes.find("title");
  if (title != cube.attributes.end() && title->second.find("POWER") != std::string::npos)
    return power;
  if (cube.variable == "T2M") return merra;
  const auto* known = std::ranges::find_if(
      variables, [&](const KnownVariable& one) { return same_name(one.name, cube.variable); });
  return known == std::end(variables) ? unknown : known->publisher;
}

std::optional<GridTimeLabel> hours_label(Publisher publisher, VariableRole role) {
  if (publisher == power) return GridTimeLabel::start;
  if (publisher == merra) return GridTimeLabel::mid;
  if (publisher == cm_saf || !is_radiation(role)) return GridTimeLabel::instant;
  return publisher == ecmwf ? std::optional(GridTimeLabel::end) : std::nullopt;
}

std::optional<Conversion> conversion_of(VariableRole role, const CubeFacts& cube,
                                        std::string_view unit, double seconds) {
  if (is_radiation(role)) return to_watts(bare(unit), seconds);
  if (role == albedo) return Conversion{unit == "%" ? 0.01 : 1};
  constexpr double snow_kg_m3 = 250;
  constexpr double gravity = 9.80665;
  // ECMWF's `sd` is metres of water, though its GRIB says only "m".
  if (same_name(cube.variable, "sd") && bare(unit) != "cm")
    return Conversion{100 * 1000 / snow_kg_m3};
  static const std::map<std::pair<VariableRole, std::string>, Conversion> units = {
      {{temperature, "k"}, {1, -273.15}},
      {{temperature, "c"}, {}},
      {{temperature, "degc"}, {}},
      {{relative_humidity, "%"}, {}},
      // Specific humidity, which is within 3 % of the ratio.
      {{humidity_ratio, "kgkg1"}, {1000}},
      {{humidity_ratio, "gkg"}, {}},
      {{pressure, "pa"}, {0.01}},
      {{pressure, "hpa"}, {}},
      {{pressure, "kpa"}, {10}},
      {{wind_speed, "ms1"}, {}},
      {{wind_speed, "ms"}, {}},
      {{snow_depth, "m"}, {100}},
      {{snow_depth, "cm"}, {}},
      {{height, "m2s2"}, {1 / gravity}},
      {{height, "m"}, {}}};
  if (role == dew_point) role = temperature;
  if (role == wind_east || role == wind_north) role = wind_speed;
  const auto found = units.find({role, bare(unit)});
  return found == units.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace sunmesh
