#include "host/preparation/valid_ranges.hpp"

#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

const Key irradiance_key{"valid_range.irradiance"};
const Key temperature_key{"valid_range.temperature"};
const Key wind_speed_key{"valid_range.wind_speed"};
const Key precipitation_key{"valid_range.precipitation"};
const Key snow_depth_key{"valid_range.snow_depth"};

/// Rain records grow about as the root of the duration: 38 mm in a minute, 305 mm in an hour.
constexpr double most_rain_in_an_hour_mm = 400;
/// Half of the tenth of an hour that sunshine is rounded to.
constexpr double sunshine_rounding_h = 0.051;
/// Below these lie loggers' codes for "no value".
constexpr double least_power = -900;
constexpr double least_drifting_w_m2 = -500;

std::optional<Range> read_range(const Settings& settings, const Key& key) {
  const std::vector<double> ends = settings.numbers(key);
  if (ends.empty()) return std::nullopt;
  if (ends.size() != 2 || ends[0] >= ends[1]) {
    settings.refuse(key, "must be the lowest and the highest valid value, such as [0, 50]");
  }
  return Range{ends[0], ends[1]};
}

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

}  // namespace

ValidRanges::ValidRanges(const Settings& settings)
    : irradiance_(read_range(settings, irradiance_key).value_or(Range{-20, 1800})),
      temperature_(read_range(settings, temperature_key).value_or(Range{-90, 60})),
      wind_speed_(read_range(settings, wind_speed_key).value_or(Range{0, 90})),
      precipitation_(read_range(settings, precipitation_key)),
      snow_depth_(read_range(settings, snow_depth_key).value_or(Range{0, 1500})) {}

Range ValidRanges::irradiance_range(int step_s) const {
  if (!keep_faulty_) return irradiance_;
  // A spike within an hour would hide in its mean.
  return {least_drifting_w_m2, step_s < seconds_per_hour ? irradiance_.high : Range().high};
}

Range ValidRanges::range_of(Element element, int step_s) const {
  const double step_h = static_cast<double>(step_s) / seconds_per_hour;
  switch (element) {
    case Element::global:
    case Element::diffuse:
    case Element::dni:
      return irradiance_range(step_s);
    case Element::temperature:
    case Element::dew_point:
      return temperature_;
    case Element::wind_speed:
      return wind_speed_;
    case Element::precipitation:
      return precipitation_.value_or(Range{0, most_rain_in_an_hour_mm * std::sqrt(step_h)});
    case Element::snow_depth:
      return snow_depth_;
    case Element::sunshine:
      return {0, step_h + sunshine_rounding_h};
    case Element::wind_direction:
      return {0, 360};
    case Element::cloud:
    case Element::opaque_cloud:
      return {0, 10};
    case Element::relative_humidity:
      return {0, 110};
    case Element::humidity_ratio:
      return {0, 60};
    case Element::pressure:
      return {300, 1100};
    case Element::infrared:
      return {40, 700};
    case Element::albedo:
    case Element::snow10_days:
      break;
  }
  return {0, 1};
}

std::size_t ValidRanges::apply(Series& series) const {
  std::size_t dropped = 0;
  for (std::size_t e = 0; e < element_count; ++e) {
    dropped +=
        drop_outside(series.columns.all[e], range_of(static_cast<Element>(e), series.step_s));
  }
  for (auto& [name, column] : series.extras) {
    if (const auto watts = watts_per_m2_of(name, series.step_s)) {
      const Range range = irradiance_range(series.step_s);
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
