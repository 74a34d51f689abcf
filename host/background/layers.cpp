#include "host/background/layers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <filesystem>

#include "base/log.hpp"
#include "host/records.hpp"

namespace sunmesh {
namespace {

constexpr UnixTime day = seconds_per_day;
constexpr UnixTime month_at_least = 28 * day;
constexpr UnixTime year_at_least = 360 * day;

std::string attribute(const CubeFacts& cube, const std::string& name) {
  const auto found = cube.attributes.find(name);
  return found == cube.attributes.end() ? "" : found->second;
}

/// The last number in a file's name, as in "srad_07.tif"; else 0.
int number_in_name(const Cube& cube) {
  const std::string name = std::filesystem::path(cube.facts.source).stem();
  const std::size_t last = name.find_last_of("0123456789");
  const std::size_t first = name.find_last_not_of("0123456789", last) + 1;
  return last == std::string::npos || last - first > 1 ? 0 : std::stoi(name.substr(first));
}

TimeAxis undated(const Cubes& cubes) {
  const CubeFacts& first = cubes[0]->facts;
  if (first.shuffled) refuse_variable(first, "has its months out of order; sort them from January");
  const auto begins = [](int month) { return to_unix_time({typical_year, month, 1}, 0); };
  if (cubes.size() == 1 && first.layers == 1) {
    return {Cadence::years, false, {{cubes[0].get(), 0, begins(1), begins(months_per_year + 1)}}};
  }
  // POWER adds the year to its twelve normals.
  const int year =
      publisher_of(first) == Publisher::power && first.layers > months_per_year ? 1 : 0;
  TimeAxis axis{Cadence::months, false};
  for (int month = 1; month <= months_per_year; ++month) {
    const auto own =
        std::ranges::find(cubes, month, [](auto& cube) { return number_in_name(*cube); });
    if (cubes.size() == 1 && first.layers == months_per_year + year) {
      axis.layers.push_back({cubes[0].get(), month - 1, begins(month), begins(month + 1)});
    } else if (cubes.size() == months_per_year && own != cubes.end() && (*own)->facts.layers == 1) {
      axis.layers.push_back({own->get(), 0, begins(month), begins(month + 1)});
    } else {
      refuse_variable(first,
                      "has no times, but {} layers in {} files. One layer is a yearly mean, and "
                      "twelve are January to December; others need a time axis, or dates as band "
                      "descriptions or in the files' names. If the files hold different "
                      "quantities, name them in background.global and background.diffuse",
                      first.layers * cubes.size(), cubes.size());
    }
  }
  return axis;
}

/// With `start` as the time in the file.
std::vector<Layer> stamped(const Cubes& cubes) {
  std::vector<Layer> layers;
  for (const auto& cube : cubes) {
    if (cube->facts.times.empty()) {
      throw InputError({cube->facts.source},
                       "has no times, though other files of the background do");
    }
    for (int index = 0; index < cube->facts.layers; ++index) {
      const UnixTime time = cube->facts.times.at(index);
      if (time != no_time) layers.push_back({cube.get(), index, time, time});
    }
  }
  std::ranges::stable_sort(layers, {}, &Layer::start);
  const auto repeats = std::ranges::unique(layers, {}, &Layer::start);
  // Downloads often share their last and first step, but no more than that.
  if (repeats.size() >= cubes.size() && 4 * repeats.size() > layers.size()) {
    refuse_variable(cubes.back()->facts,
                    "has the same times twice, here or in {}. Give each time once",
                    cubes[0]->facts.source);
  }
  if (repeats.size() >= cubes.size() && cubes.size() > 1) {
    warn(fmt::format("{} times of {} lie in two files; the file that comes first holds",
                     repeats.size(), variable_in_words(cubes[0]->facts)));
  }
  layers.erase(repeats.begin(), repeats.end());
  if (layers.empty()) throw InputError({cubes[0]->facts.source}, "has no layer with values");
  return layers;
}

/// How long a layer lasts; only roughly for months and years.
UnixTime step_of(const std::vector<Layer>& layers) {
  const CubeFacts& cube = layers[0].cube->facts;
  if (attribute(cube, "GRIB_stepType").starts_with("avga") && layers.size() == 1)
    return month_at_least;
  if (!cube.starts.empty()) return cube.ends.at(layers[0].index) - cube.starts.at(layers[0].index);
  UnixTime step = std::numeric_limits<UnixTime>::max();
  for (std::size_t i = 1; i < layers.size(); ++i)
    step = std::min(step, layers[i].start - layers[i - 1].start);
  if (layers.size() == 1) {
    refuse_variable(cube,
                    "has a single time, which does not tell if it is an hour, a month or a year. "
                    "Give the others too, or a yearly mean without a time");
  }
  // ECMWF has no yearly means: these are one month of each year.
  const bool ecmwf_months = attribute(cube, "GRIB_stepType").starts_with("avga");
  return step > month_at_least - day && (step < 32 * day || ecmwf_months) ? month_at_least : step;
}

bool has_tenth_degree_grid(const Cube& cube) {
  return std::abs(cube.frame.geotransform()[1] - 0.1) < 1e-3;
}

/// Whether these hours are running sums: hourly sums fall every afternoon. Nothing if no whole day
/// of light is in sight.
std::optional<bool> never_fall(std::span<const Layer> sample) {
  const PixelFrame& frame = sample[0].cube->frame;
  const int rows = std::clamp(100'000 / frame.columns(), 1, frame.rows());
  const Window strip{0, (frame.rows() - rows) / 2, frame.columns(), rows};
  std::vector<float> values;
  for (auto first = sample.begin(); first != sample.end();) {
    auto end = first + 1;
    while (end != sample.end() && end->cube == first->cube && end->index == (end - 1)->index + 1)
      ++end;
    const std::vector<float> more =
        first->cube->read(strip, first->index, static_cast<int>(end - first));
    values.insert(values.end(), more.begin(), more.end());
    first = end;
  }
  float most = 0;
  float largest_fall = 0;
  std::bitset<hours_per_day> seen;
  for (std::size_t i = strip.size(); i < values.size(); ++i) {
    const Layer& layer = sample[i / strip.size()];
    if (layer.start % day == 0 || (&layer - 1)->end != layer.start) continue;
    if (is_missing(values[i] + values[i - strip.size()])) continue;
    seen.set((layer.start % day + day) % day / seconds_per_hour);
    most = std::max(most, values[i]);
    largest_fall = std::max(largest_fall, values[i - strip.size()] - values[i]);
  }
  if (largest_fall > 0.01 * most) return false;
  return most > 0 && seen.count() >= hours_per_day - 2 ? std::optional(true) : std::nullopt;
}

/// ERA5-Land sums from 00:00 UTC on, and ERA5 over each hour, but their files read alike. Where the
/// values do not tell, the grid does.
bool sums_through_the_day(std::span<const Layer> layers) {
  const std::size_t count = std::min<std::size_t>(layers.size(), hours_per_day + 1);
  bool seen = false;
  for (const std::size_t first :
       {(layers.size() - count) / 2, std::size_t{0}, layers.size() - count}) {
    const std::optional<bool> answer = never_fall(layers.subspan(first, count));
    if (answer == false) return false;
    seen = seen || answer.has_value();
  }
  return seen || has_tenth_degree_grid(*layers[0].cube);
}

void set_calendar_span(Layer& layer, Cadence cadence, bool labels_end) {
  const DateTime date = to_date_time(layer.start - (labels_end ? 1 : 0), 0);
  const int month = cadence == Cadence::months ? date.month : 1;
  layer.start = to_unix_time({date.year, month, 1}, 0);
  layer.end =
      to_unix_time({date.year, cadence == Cadence::months ? month + 1 : months_per_year + 1, 1}, 0);
}

GridTimeLabel label_of(const Cube& cube, VariableRole role, UnixTime step) {
  const Publisher publisher = publisher_of(cube.facts);
  if (step >= day) {
    // ERA5-Land's sums at 00:00 are those of the day before.
    const bool ends = step == day && publisher == Publisher::ecmwf && is_radiation(role) &&
                      has_tenth_degree_grid(cube);
    return ends ? GridTimeLabel::end : GridTimeLabel::start;
  }
  if (const auto label = hours_label(publisher, role)) return *label;
  throw InputError({cube.facts.source},
                   fmt::format("does not say what the times of {} name. Set background.time_label "
                               "to end, start, mid or instant",
                               variable_in_words(cube.facts)));
}

void set_span(Layer& layer, Cadence cadence, UnixTime step, VariableRole role,
              std::optional<GridTimeLabel> asked) {
  const CubeFacts& cube = layer.cube->facts;
  if (!asked && !cube.starts.empty()) {
    layer.start = cube.starts.at(layer.index);
    layer.end = cube.ends.at(layer.index);
    if (cadence < Cadence::months || layer.end - layer.start > year_at_least + month_at_least)
      return;
    layer.start = layer.middle();
    return set_calendar_span(layer, cadence, false);
  }
  const GridTimeLabel label = asked ? *asked : label_of(*layer.cube, role, step);
  if (cadence >= Cadence::months)
    return set_calendar_span(layer, cadence, label == GridTimeLabel::end);
  if (label == GridTimeLabel::end) layer.start -= step;
  if (label == GridTimeLabel::mid || label == GridTimeLabel::instant) layer.start -= step / 2;
  // Tools stamp a day anywhere within it.
  if (label == GridTimeLabel::start && step == day) layer.start -= (layer.start % day + day) % day;
  layer.end = layer.start + step;
}

TimeAxis dated(const Cubes& cubes, VariableRole role, std::optional<GridTimeLabel> label) {
  TimeAxis axis{.layers = stamped(cubes)};
  UnixTime step = step_of(axis.layers);
  const bool ecmwf_sums = publisher_of(cubes[0]->facts) == Publisher::ecmwf && is_radiation(role);
  // Every third hour of ERA5 is still one hour's sum, and the rest are missing.
  if (ecmwf_sums && step < day && cubes[0]->facts.starts.empty())
    step = std::min<UnixTime>(step, seconds_per_hour);
  if (ecmwf_sums && step == day && role == VariableRole::global && cubes[0]->facts.starts.empty() &&
      axis.layers[0].start % day != 0) {
    warn(fmt::format(
        "{} has one value a day, which is taken as the whole day's. If you ordered one time of "
        "day, the maps are far too dark: order every hour",
        cubes[0]->facts.source));
  }
  axis.cadence = step <= seconds_per_hour                ? Cadence::hours
                 : step < month_at_least - day           ? Cadence::days
                 : step < year_at_least - month_at_least ? Cadence::months
                                                         : Cadence::years;
  for (Layer& layer : axis.layers) set_span(layer, axis.cadence, step, role, label);
  if (ecmwf_sums && step == seconds_per_hour && sums_through_the_day(axis.layers)) {
    for (Layer& layer : axis.layers) layer.includes_previous = layer.start % day != 0;
  }
  return axis;
}

void set_conversions(TimeAxis& axis, VariableRole role, const std::optional<std::string>& asked) {
  const Layer* before = nullptr;
  for (Layer& layer : axis.layers) {
    const CubeFacts& cube = layer.cube->facts;
    UnixTime seconds = layer.end - layer.start;
    if (before != nullptr && before->cube == layer.cube && before->end - before->start == seconds) {
      layer.conversion = before->conversion;
      continue;
    }
    // ECMWF's monthly means are of daily sums, and a sum over many years is given as a year's.
    if (!asked && axis.cadence >= Cadence::months && publisher_of(cube) == Publisher::ecmwf)
      seconds = day;
    if (seconds > year_at_least + month_at_least) seconds = 365 * day + day / 4;
    const std::string& unit = asked ? *asked : cube.unit;
    const auto conversion = conversion_of(role, cube, unit, static_cast<double>(seconds));
    if (!conversion) {
      refuse_variable(
          cube, "{}{}",
          unit.empty() ? "has no unit"
                       : fmt::format("is in \"{}\", which is no known unit of it", unit),
          is_sunlight(role) ? ". Set background.unit to one such as W/m2, J/m2 or kWh/m2/day" : "");
    }
    layer.conversion = *conversion;
    before = &layer;
  }
}

}  // namespace

TimeAxis time_axis(const Cubes& cubes, VariableRole role, const BackgroundConfig& asked) {
  const bool heeds_keys = is_sunlight(role);
  const bool timeless =
      std::ranges::all_of(cubes, [](auto& cube) { return cube->facts.times.empty(); });
  TimeAxis axis = role == VariableRole::height
                      ? TimeAxis{Cadence::years, false, {{cubes[0].get(), 0, 0, 1}}}
                  : timeless ? undated(cubes)
                             : dated(cubes, role, heeds_keys ? asked.time_label : std::nullopt);
  set_conversions(axis, role, heeds_keys ? asked.unit : std::nullopt);
  return axis;
}

}  // namespace sunmesh
