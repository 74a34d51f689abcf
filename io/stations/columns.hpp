#pragma once

// The names and units that the columns of a station table may have.

#include <optional>
#include <string>
#include <string_view>

#include "host/records.hpp"

namespace sunmesh {

/// What a number must still be divided or multiplied by, once the length of its step is known.
enum class Basis {
  as_is,
  energy,          ///< J/m2 in the step: divide by its seconds.
  monthly_energy,  ///< The same, and said to be a month's total.
  hours_a_day,     ///< Multiply by the step's days.
};

/// From a file's unit to the Element's: value * scale + offset, then the basis.
struct Unit {
  double scale = 1;
  double offset = 0;
  Basis basis = Basis::as_is;

  bool operator==(const Unit&) const = default;
};

/// `unit` is folded: "mj_m2_day".
std::optional<Unit> find_unit(Element element, std::string_view unit);

/// What an amount on this basis is multiplied by in a step of this length.
double basis_factor(Basis basis, double step_s);
double basis_factor(Basis basis, const MonthlyRecord& month);

/// As in a column's name, before the unit: "global", "snow_depth".
std::string_view element_name(Element element);

/// The name that sunmesh writes, unit included. Tables of days and months have daily totals.
std::string column_name(Element element, bool per_day_totals);

/// -9999, 99999 and the like.
inline bool is_missing_number(double value) {
  if (value > -99 && value < 9999) return false;
  return value == -99 || value == -99.9 || value == -999 || value == -999.9 || value == -9999 ||
         value == -9999.9 || value == -99999 || value == 9999 || value == 9999.9 || value == 99999;
}

/// A number without the sign that JMA sets after it: ")" for nearly complete, and cloud's "0+" and
/// "10-". Empty for "]" and "#", which are not to be used.
std::string_view without_jma_mark(std::string_view cell);

/// A column of a plain table that says where or when.
enum class Role {
  id,
  name,
  name_ja,
  latitude,
  longitude,
  latitude_minutes,
  longitude_minutes,
  elevation,
  climate_zone,
  utc_offset,
  time_end,
  time_start,
  time_mid,
  time,
  date,
  year,
  month,
  day,
  hour,
  minute,
  source_year,
  first_year,
  last_year,
  quantity,  ///< Names what a row holds, where the months run across the columns.
  unit,
};
inline constexpr std::size_t role_count = 25;

/// `name` is folded, here and below.
std::optional<Role> find_role(std::string_view name);
/// Metres in the unit of a column such as "elevation_ft"; nothing if it names none.
std::optional<double> elevation_unit(std::string_view name);

/// A column's name taken apart: "global_mj_m2" is Element::global and "mj_m2".
struct ElementName {
  Element element;
  std::string_view rest;
  bool japanese = false;
};
std::optional<ElementName> find_element(std::string_view name);

/// Tilted irradiance or PV output, which is carried along.
bool is_extra(std::string_view name);
/// Such a name without its unit: what its flag column is named after.
std::string_view extra_stem(std::string_view name);

std::optional<Flag> parse_flag(std::string_view cell);
std::string_view flag_name(Flag flag);

/// Compass degrees from "NNW" or "北北西": 360 is north, 0 calm.
std::optional<double> parse_compass_point(std::string_view cell);

/// One of NEDO's climate zones: "2", "II" or "Ⅱ".
std::optional<int> parse_zone(std::string_view cell);

}  // namespace sunmesh
