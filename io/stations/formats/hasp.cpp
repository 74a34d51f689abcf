// HASP weather years: seven lines a day, each 24 numbers of three places, then the date.

#include <algorithm>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"
#include "kernels/physics/air.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t value_width = 3;
constexpr std::size_t month_at = 74;
constexpr std::size_t day_at = 76;
constexpr std::size_t kind_at = 79;
constexpr std::size_t lines_per_day = 7;
constexpr std::size_t humidity_line = 1;
constexpr std::size_t sky_line = 4;

bool is_hasp_line(std::string_view line) {
  return line.size() > kind_at && trimmed(line.substr(kind_at)).size() == 1 &&
         line.find_first_not_of(" -0123456789") == std::string_view::npos && line[kind_at] >= '1' &&
         line[kind_at] <= '7';
}

bool find_first_line(RowReader& rows) {
  for (int count = 0; count < 5 && rows.next_line(); ++count) {
    if (is_hasp_line(rows.text())) return true;
  }
  return false;
}

/// By line of the day. The fifth is night radiation until convert_sky_line() has seen it all.
std::array<std::pair<Element, Unit>, lines_per_day> meanings(const RowReader& rows,
                                                             const ReadOptions& options) {
  std::optional<Unit> radiation = find_unit(Element::global, options.bare_unit);
  if (!radiation) {
    rows.refuse(
        "a HASP file states no unit, position or time zone. Set stations.unit to \"0.01MJ/m2\" (SI "
        "files) or \"kcal/m2\" (older ones), stations.latitude, stations.longitude and "
        "stations.utc_offset");
  }
  radiation->scale *= basis_factor(radiation->basis, seconds_per_hour);
  return {{{Element::temperature, {0.1, -50}},
           {Element::humidity_ratio, {0.1}},
           {Element::dni, *radiation},
           {Element::diffuse, *radiation},
           {Element::infrared, *radiation},
           {Element::wind_direction, {22.5}},
           {Element::wind_speed, {0.1}}}};
}

/// Night radiation is what a black surface at the air's temperature loses to the sky. The oldest
/// files have tenths of cloud in its place, and so no number above 10.
void convert_sky_line(FragmentColumn& sky, const Column& temperature, const Unit& unit) {
  std::vector<float>& values = sky.data.values;
  const bool cloud =
      std::ranges::none_of(values, [&](float x) { return x < 0 || x > 10.5 * unit.scale; });
  if (cloud) sky.element = Element::cloud;
  for (std::size_t hour = 0; hour < values.size(); ++hour) {
    values[hour] = static_cast<float>(cloud ? std::round(values[hour] / unit.scale)
                                            : black_body_w_m2(temperature.at(hour)) - values[hour]);
  }
}

void read_hasp(RowReader& rows, Findings& findings) {
  const auto by_line = meanings(rows, findings.options);
  // A value is that of the hour around its time.
  const auto source = std::make_shared<Source>(Source{.file = rows.file(),
                                                      .format = "HASP",
                                                      .label = TimeLabel::mid,
                                                      .step_s = seconds_per_hour,
                                                      .typical = true});
  Fragment& hours =
      findings.add(source, default_station_id(rows.file(), findings.options), rows.line()).rows;
  set_typical_hours(hours, std::nullopt);
  hours.columns.resize(lines_per_day);

  std::size_t count = 0;
  do {
    const std::string_view line = rows.text();
    const std::size_t kind = count % lines_per_day;
    const auto whole = [&](std::size_t at, std::size_t width) {
      return parse_integer(trimmed(line.substr(at, width)));
    };
    if (!is_hasp_line(line)) rows.refuse_cut("a HASP line is 80 digits and blanks");
    if (whole(kind_at, 1) != static_cast<int>(kind + 1) ||
        typical_day(whole(month_at, 2).value_or(0), whole(day_at, 2).value_or(0)) !=
            count / lines_per_day) {
      rows.refuse("the line should be number {} of {}", kind + 1,
                  typical_day_name(count / lines_per_day));
    }
    ++count;
    const auto [element, unit] = by_line[kind];
    FragmentColumn& column = hours.columns[kind];
    column.element = element;
    column.day_lines.push_back(static_cast<std::int64_t>(rows.line()));
    for (std::size_t hour = 0; hour < hours_per_day; ++hour) {
      const std::optional<int> value = whole(hour * value_width, value_width);
      if (!value) findings.remarks.bad_value(rows.origin(), "hour {} is not a number", hour + 1);
      column.push_back(
          value ? static_cast<float>(*value * unit.scale + unit.offset) : missing_value,
          flag_in_typical_year(element));
    }
  } while (rows.next_line());
  require_whole_year(count / lines_per_day * hours_per_day, rows, "HASP");
  // HASP has no code for missing, so a line that was not recorded is all zeros.
  const auto unrecorded = [&](std::size_t kind) {
    return std::ranges::all_of(hours.columns[kind].data.values, [](float x) { return x == 0; });
  };
  if (unrecorded(humidity_line)) hours.columns[humidity_line].element.reset();
  if (unrecorded(sky_line)) {
    hours.columns[sky_line].element.reset();
  } else {
    convert_sky_line(hours.columns[sky_line], hours.columns[0].data, by_line[sky_line].second);
  }
  std::erase_if(hours.columns, [&](const FragmentColumn& column) {
    return !column.element || !findings.options.wants(*column.element);
  });
}

}  // namespace

const Format hasp_format = {"HASP", find_first_line, read_hasp};

}  // namespace sunmesh
