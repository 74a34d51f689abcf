#include "host/diagnosis/diagnosis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cassert>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/stations/tally.hpp"
#include "host/stations/totals.hpp"

namespace sunmesh {
namespace {

/// The paper found no effect of distance up to this, within one climate.
constexpr double tested_distance_km = 30;
constexpr double reference_irradiance_w_m2 = 1000;

Column scaled(Column column, double factor) {
  for (float& value : column.values) value = static_cast<float>(value * factor);
  return column;
}

/// Nothing if the station lacks it, or has only estimates in it.
const Column* sensor_of(const Station& station, const DiagnoseConfig& options) {
  if (!station.series) return nullptr;
  const Series& series = *station.series;
  if (options.sensor && !series.extras.contains(*options.sensor)) return nullptr;
  const Column& column =
      options.sensor ? series.extras.at(*options.sensor) : series.columns[Element::global];
  for (std::size_t step = 0; step < series.size; ++step) {
    if (column.at(step) > 0 && column.flag(step) != Flag::estimated) return &column;
  }
  return nullptr;
}

/// The column named, or else the only one of power.
std::optional<std::string> output_name(const Station& station, const DiagnoseConfig& options) {
  std::vector<std::string> names;
  for (const auto& [name, column] : station.series->extras) {
    if (kilowatts_of(name, seconds_per_hour) && name == options.pv_column.value_or(name) &&
        known_steps(column) > 0)
      names.push_back(name);
  }
  if (names.size() == 1) return names[0];
  if (names.size() > 1) {
    throw InputError(
        fmt::format("{} has several columns of PV output ({}); choose one with --pv-column",
                    station.id, fmt::join(names, ", ")));
  }
  if (options.pv_column || options.rated_kw) {
    throw InputError(fmt::format("{} has no column {}", station.id,
                                 options.pv_column.value_or("of PV output, such as pv_kw")));
  }
  return std::nullopt;
}

std::size_t sunshine_hours_during(const Station& station, const Series& period) {
  if (!station.series || station.series->typical != period.typical) return 0;
  return known_steps(column_during(station.series->columns[Element::sunshine], *station.series,
                                   period.start, period.size));
}

/// The nearest station with sunshine for at least half as many hours as any has.
const Station* reference_for(const Station& site, const std::vector<Station>& stations,
                             const DiagnoseConfig& options) {
  std::vector<std::size_t> hours;
  for (const Station& station : stations) {
    const bool allowed = station.id == options.reference.value_or(station.id);
    hours.push_back(allowed ? sunshine_hours_during(station, *site.series) : 0);
  }
  const std::size_t most = std::ranges::max(hours);
  const auto away = [&](const Station& station) {
    return distance_km(location_of(site), location_of(station));
  };
  const Station* nearest = nullptr;
  for (std::size_t s = 0; s < stations.size(); ++s) {
    if (hours[s] == 0 || 2 * hours[s] < most) continue;
    if (nearest == nullptr || away(stations[s]) < away(*nearest)) nearest = &stations[s];
  }
  if (nearest == nullptr && options.reference) {
    throw InputError(fmt::format("no station {} has hourly sunshine for the period of {}",
                                 *options.reference, site.id));
  }
  return nearest;
}

/// The reference's clearness under the site's own sun, on the sensor's plane.
std::vector<PlaneLight> expected_light(const Series& reference, Location location,
                                       const SensorPlane& plane, const SunshineModel& model) {
  const std::vector<StepSun> sun = sun_of(reference, location);
  const SunshinePredictors predictors(reference, 0, sun);
  std::vector<PlaneLight> expected(reference.size);
  for (std::size_t step = 0; step < reference.size; ++step) {
    if (plane.sun(step).lit_fraction <= 0) {
      expected[step] = {0, 0};
    } else if (const auto known = predictors.at(step)) {
      expected[step] = plane.light(step, model.clearness(*known) * plane.sun(step).horizontal());
    }
  }
  return expected;
}

SeriesSun intervals_of(const SensorPlane& plane, std::size_t size) {
  SeriesSun sun;
  for (std::size_t step = 0; step < size; ++step) {
    const StepSun& hour = plane.sun(step);
    sun.intervals.push_back({.normal = static_cast<float>(hour.extraterrestrial),
                             .horizontal = static_cast<float>(hour.horizontal()),
                             .lit = static_cast<float>(hour.lit_fraction)});
  }
  return sun;
}

/// One station's hours on their way through the paper's four steps.
class Examination {
 public:
  Examination(const Station& site, const DiagnoseConfig& options, const Albedo& albedo)
      : options_(options),
        site_(site),
        series_(*site.series),
        plane_(site, series_, {*options.tilt, *options.azimuth}, albedo),
        output_name_(output_name(site, options)),
        sensor_unit_(options.sensor ? *watts_per_m2_of(*options.sensor, seconds_per_hour) : 1),
        output_unit_(output_name_ ? *kilowatts_of(*output_name_, seconds_per_hour) : 1),
        recorded_(scaled(*sensor_of(site, options), sensor_unit_)),
        expected_(series_.size) {
    result_.station = site;
    result_.station.monthly.clear();
    result_.station.daily.reset();
    result_.has_output = output_name_.has_value();
    readings_.sensor = recorded_;
    if (output_name_) readings_.output = scaled(series_.extras.at(*output_name_), output_unit_);
  }

  void refer_to(const Station& reference, const SunshineModel& model) {
    result_.reference = reference.id;
    result_.reference_km = distance_km(location_of(site_), location_of(reference));
    reference_ = series_during(*reference.series, series_.start, series_.size);
    expected_ = expected_light(reference_, location_of(reference), plane_, model);
  }

  Diagnosis finish() {
    screen();
    compare();
    find_losses();
    const Column screened = readings_.sensor;
    correct();
    for (const auto& [place, value] : set_aside_) *place = value;
    store();
    sum_days(screened);
    return std::move(result_);
  }

 private:
  ByElement<Column>& columns() { return result_.station.series->columns; }

  /// A wrong clock would pass for light at night on one side of noon, and for shade on the other.
  void set_aside_wrong_clock() {
    // A wall to the east or west can move a sensor's dawn or dusk by less than this.
    constexpr int least_shift_min = 25;
    const Column& light = options_.sensor && !columns()[Element::global].empty()
                              ? columns()[Element::global]
                              : readings_.sensor;
    const ClockFit fit = fit_clock(light.values, series_, site_.latitude, site_.longitude);
    if (std::ranges::all_of(fit.spans, [](const ClockSpan& span) {
          return std::abs(span.shift_min) < least_shift_min;
        }))
      return;
    result_.clock = fit;
    for (Column* column : {&readings_.sensor, &readings_.output, &columns()[Element::diffuse],
                           &columns()[Element::dni]}) {
      for (const ClockSpan& span : fit.spans) {
        for (std::size_t step = span.first; step < span.end; ++step) {
          if (span.shift_min == 0 || is_missing(column->at(step))) continue;
          set_aside_.emplace_back(&column->values[step], std::max(column->values[step], 0.0F));
          column->values[step] = missing_value;
        }
      }
    }
  }

  void screen() {
    const SeriesSun sun = intervals_of(plane_, series_.size);
    for (const Element element : irradiance_elements) {
      Column& column = element == Element::global ? readings_.sensor : columns()[element];
      remove_flat_lines(column, element, stuck_lines(flat_lines(column, sun), sun),
                        readings_.faults);
    }
    result_.drift = remove_drift(readings_, plane_);
    set_aside_wrong_clock();
    zero_nights(readings_, plane_);
    apply_bsrn_limits(readings_.sensor, Element::global, plane_, readings_.faults);
    for (const Element part : {Element::diffuse, Element::dni}) {
      apply_bsrn_limits(columns()[part], part, plane_, readings_.faults);
    }
    match_output(readings_, options_.inverter_start_w_m2, options_.on_mismatch);
    remove_dead_readings(readings_, expected_);
    // A level sensor is the global among the components; a tilted one is none of them.
    if (!options_.sensor) std::swap(readings_.sensor, columns()[Element::global]);
    compare_components(columns(), sun, readings_.faults);
    if (!options_.sensor) std::swap(readings_.sensor, columns()[Element::global]);
    result_.faults = readings_.faults;
    std::ranges::stable_sort(result_.faults, {}, &Fault::step);
  }

  bool is_measured(std::size_t step) const {
    return recorded_.flag(step) != Flag::estimated && !is_missing(readings_.sensor.at(step));
  }

  void compare() {
    for (std::size_t step = 0; step < series_.size; ++step) {
      const DateTime date =
          to_date_time(series_.step_start(step) + seconds_per_hour / 2, series_.utc_offset_s);
      if (result_.months.empty() || result_.months.back().month != date.month)
        result_.months.push_back({date.year, date.month});
      result_.hours.push_back(
          {.month = result_.months.size() - 1,
           .hour = static_cast<std::size_t>(date.hour),
           .measured = is_measured(step) ? readings_.sensor.at(step) : missing_value,
           .expected = expected_[step],
           .sunshine_h = reference_.columns[Element::sunshine].at(step),
           .sun_height = plane_.sun(step).sun.up,
           .facing = plane_.facing(step)});
    }
    const Series& rained = series_.columns[Element::precipitation].empty() && reference_.size > 0
                               ? reference_
                               : series_;
    const auto months =
        monthly_totals(daily_totals(rained, location_of(site_), series_.utc_offset_s));
    for (std::size_t m = 0; m < months.size(); ++m)
      result_.months[m].rain_mm = months[m].readings[Element::precipitation].value;
  }

  void find_losses() {
    const auto patterns = maximum_patterns(result_.hours, result_.months.size());
    const MedianLosses medians = median_losses(result_.hours, result_.months.size(),
                                               {options_.dead_band, options_.shading_dead_band});
    result_.median_ratio = medians.ratio;
    for (std::size_t m = 0; m < result_.months.size(); ++m) {
      DiagnosedMonth& month = result_.months[m];
      month.pattern = patterns[m];
      month.medians = medians.months[m];
      month.applied =
          options_.estimator == Estimator::median ? month.medians.factors : month.pattern.factors;
    }
  }

  /// The paper's figure 4: back to the horizontal, decompose, and scale the beam on the plane.
  double own_beam_lost(std::size_t step, double reading, double shading) const {
    const double beam = plane_.light(step, plane_.global_for(step, reading)).beam;
    return is_missing(beam) ? 0 : beam * (1 / shading - 1);
  }

  double restored(std::size_t step) const {
    const ComparedHour& hour = result_.hours[step];
    const DiagnosedMonth& month = result_.months[hour.month];
    const double shading = month.applied.shading[hour.hour];
    const double reading = hour.measured;
    if (shading == 1) return reading / month.applied.sensitivity;
    // A shaded sensor cannot show how much beam it has lost, so that comes from the sunshine
    // recorder.
    if (options_.estimator == Estimator::median && !is_missing(hour.expected.beam)) {
      return reading / month.applied.sensitivity / month.medians.diffuse_left[hour.hour] +
             month.medians.beam_lost[hour.hour] * hour.expected.beam;
    }
    return (reading + own_beam_lost(step, reading, shading)) / month.applied.sensitivity;
  }

  void correct() {
    for (std::size_t step = 0; step < series_.size; ++step) {
      if (!is_measured(step)) continue;
      const double reading = readings_.sensor.at(step);
      const StepSun& sun = plane_.sun(step);
      const double ceiling =
          sun.extraterrestrial * sun.lit_fraction * std::max(sun.sun.up, plane_.facing(step));
      const double value =
          reading > 0 ? std::max(reading, std::min(restored(step), ceiling)) : reading;
      if (value != reading)
        set_reading(readings_.sensor, series_.size, step,
                    {static_cast<float>(value), Flag::corrected});
      result_.sum_measured += recorded_.at(step);
      result_.sum_corrected += readings_.sensor.at(step);
    }
  }

  void store() {
    Series& series = *result_.station.series;
    if (output_name_) series.extras[*output_name_] = scaled(readings_.output, 1 / output_unit_);
    Column& global = series.columns[Element::global];
    if (!options_.sensor) {
      global = readings_.sensor;
      return;
    }
    series.extras[*options_.sensor] = scaled(readings_.sensor, 1 / sensor_unit_);
    for (std::size_t step = 0; step < series.size; ++step) {
      if (!is_missing(global.at(step))) continue;
      set_reading(global, series.size, step,
                  {static_cast<float>(plane_.global_for(step, readings_.sensor.at(step))),
                   Flag::estimated});
    }
  }

  /// Each day's performance ratio: kWh per rated kW, over kWh/m2 on the plane per 1 kW/m2, in the
  /// hours that have both irradiance and output. The paper's eq. 1.
  std::vector<double> performance_ratios(const Column& light, const Series& days) const {
    std::vector<double> yield(days.size);
    std::vector<double> reference_yield(days.size);
    for (std::size_t step = 0; options_.rated_kw && step < series_.size; ++step) {
      if (is_missing(light.at(step)) || is_missing(readings_.output.at(step))) continue;
      const auto day =
          static_cast<std::size_t>(step_at(days, series_.step_start(step) + seconds_per_hour / 2));
      yield[day] += readings_.output.at(step) / *options_.rated_kw;
      reference_yield[day] += light.at(step) / reference_irradiance_w_m2;
    }
    for (std::size_t day = 0; day < days.size; ++day) {
      yield[day] = reference_yield[day] > 0 ? yield[day] / reference_yield[day] : missing_value;
    }
    return yield;
  }

  void sum_days(const Column& screened) {
    Series both{.start = series_.start, .size = series_.size};
    both.extras = {{"measured_w_m2", recorded_}, {"corrected_w_m2", readings_.sensor}};
    const Series days = daily_totals(both, location_of(site_), series_.utc_offset_s);
    const std::vector<double> before = performance_ratios(screened, days);
    const std::vector<double> after = performance_ratios(readings_.sensor, days);
    for (std::size_t day = 0; day < days.size; ++day) {
      result_.days.push_back({days.step_start(day), days.extras.at("measured_w_m2").at(day),
                              days.extras.at("corrected_w_m2").at(day), before[day], after[day],
                              after[day] < options_.performance_ratio.low ||
                                  after[day] > options_.performance_ratio.high});
    }
  }

  const DiagnoseConfig& options_;
  const Station& site_;
  const Series& series_;
  SensorPlane plane_;
  std::optional<std::string> output_name_;
  double sensor_unit_;
  double output_unit_;
  Column recorded_;
  std::vector<PlaneLight> expected_;
  Series reference_;
  SensorReadings readings_;
  std::vector<std::pair<float*, float>> set_aside_;  ///< Where each value goes back to.
  Diagnosis result_;
};

std::vector<const Station*> sites_among(const std::vector<Station>& stations,
                                        const DiagnoseConfig& options) {
  const std::string lack =
      options.sensor
          ? "hourly measurements in a column " + *options.sensor
          : "hourly measurements of global irradiance; name a tilted sensor with --sensor";
  std::vector<const Station*> sites;
  for (const std::string& id : options.stations) {
    const auto found = std::ranges::find(stations, id, &Station::id);
    if (found == stations.end()) throw InputError(fmt::format("there is no station {}", id));
    if (sensor_of(*found, options) == nullptr)
      throw InputError(fmt::format("{} has no {}", id, lack));
  }
  for (const Station& station : stations) {
    const bool wanted =
        options.stations.empty() || std::ranges::count(options.stations, station.id) > 0;
    if (wanted && sensor_of(station, options) != nullptr) sites.push_back(&station);
  }
  if (sites.empty()) throw InputError("no station has " + lack);
  return sites;
}

}  // namespace

std::vector<Diagnosis> diagnose(const std::vector<Station>& stations, const DiagnoseConfig& options,
                                const Albedo& albedo, const SunshineModel& model) {
  assert(options.tilt && options.azimuth);
  const std::vector<const Station*> sites = sites_among(stations, options);
  std::vector<Diagnosis> diagnoses(sites.size());
  parallel_for(sites.size(), [&](std::size_t s) {
    Examination examination(*sites[s], options, albedo);
    if (const Station* reference = reference_for(*sites[s], stations, options))
      examination.refer_to(*reference, model);
    diagnoses[s] = examination.finish();
  });
  for (const Diagnosis& diagnosis : diagnoses) {
    if (diagnosis.reference.empty()) {
      warn(
          fmt::format("{}: no station has hourly sunshine for its period, so shading and soiling "
                      "are not judged",
                      diagnosis.station.id));
    } else if (diagnosis.reference_km > tested_distance_km) {
      warn(fmt::format(
          "{}: the nearest sunshine, at {}, is {:.0f} km away; beyond {} km another climate can "
          "pass for a loss",
          diagnosis.station.id, diagnosis.reference, diagnosis.reference_km, tested_distance_km));
    }
  }
  return diagnoses;
}

}  // namespace sunmesh
