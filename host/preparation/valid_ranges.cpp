#include "host/preparation/valid_ranges.hpp"

#include "host/limits.hpp"
#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

/// Rain records grow about as the root of the duration: 38 mm in a minute, 305 mm in an hour.
constexpr double most_rain_in_an_hour_mm = 400;
/// Half of the tenth of an hour that sunshine is rounded to.
constexpr double sunshine_rounding_h = 0.051;
/// Below these lie loggers' codes for "no value".
constexpr double least_power = -900;
constexpr double least_drifting_w_m2 = -500;

std::size_t drop_outside(Column& column, Range range) {
  // In float, as the values are, so that a reading of exactly the limit stays.
  const auto low = static_cast<float>(range.low);
  const auto high =
      static_cast<float>(std::min<double>(range.high, std::numeric_limits<float>::max()));
  std::size_t dropped = 0;
  for (float& value : column.values) {
    if (value < low || value > high) {
      value = missing_value;
      ++dropped;
    }
  }
  return dropped;
}

void zero_negatives(Column& column) {
  for (std::size_t step = 0; step < column.values.size(); ++step) {
    if (column.values[step] < 0)
      set_reading(column, column.values.size(), step, {0, Flag::corrected});
  }
}

Range irradiance_range(const ValidRanges& ranges, int step_s) {
  if (!ranges.keep_faulty_irradiance) return ranges.irradiance;
  // A spike within an hour would hide in its mean.
  return {least_drifting_w_m2, step_s < seconds_per_hour ? ranges.irradiance.high : Range().high};
}

Range range_of(const ValidRanges& ranges, Element element, int step_s) {
  const double step_h = static_cast<double>(step_s) / seconds_per_hour;
  using enum Element;
  if (element <= dni) return irradiance_range(ranges, step_s);
  if (element == temperature || element == dew_point) return ranges.temperature;
  if (element == wind_speed) return ranges.wind_speed;
  if (element == snow_depth) return ranges.snow_depth;
  if (element == sunshine) return {0, step_h + sunshine_rounding_h};
  if (element == albedo || element == snow10_days) return {0, 1};
  if (element == precipitation)
    return ranges.precipitation.value_or(Range{0, most_rain_in_an_hour_mm * std::sqrt(step_h)});
  const Limits limits = limits_of(element, step_s);
  return {limits.lowest, limits.highest};
}

}  // namespace

std::size_t ValidRanges::apply(Series& series) const {
  std::size_t dropped = 0;
  for (const Element element : all_elements)
    dropped += drop_outside(series.columns[element], range_of(*this, element, series.step_s));
  for (auto& [name, column] : series.extras) {
    if (const auto watts = watts_per_m2_of(name, series.step_s)) {
      const Range range = irradiance_range(*this, series.step_s);
      dropped += drop_outside(column, {range.low / *watts, range.high / *watts});
    } else if (follows_the_sun(name)) {
      dropped += drop_outside(column, {.low = least_power});
    }
  }
  return dropped;
}

void zero_negative_light(Series& series) {
  for (const Element element : {Element::global, Element::diffuse, Element::dni}) {
    zero_negatives(series.columns[element]);
  }
  for (auto& [name, column] : series.extras) {
    if (watts_per_m2_of(name, series.step_s)) zero_negatives(column);
  }
}

}  // namespace sunmesh
