#include "host/diagnosis/screening.hpp"

#include <algorithm>

#include "base/statistics.hpp"
#include "host/limits.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t drift_reach_h = 3 * hours_per_day;
constexpr std::size_t least_dark_readings = 5;
constexpr double least_drift_w_m2 = 1;
/// Below the 0.01 MJ/m2 that hourly records are often rounded to.
constexpr double no_light_w_m2 = 1;
constexpr double bright_w_m2 = 100;
/// Of the greatest output: what a system may give in light too dim to register.
constexpr double dim_output_share = 0.02;

void correct(Column& column, std::size_t step, double value) {
  set_reading(column, column.values.size(), step, {static_cast<float>(value), Flag::corrected});
}

std::string quantity_of(Element element) {
  if (element == Element::global) return "sensor";
  return element == Element::dni ? "dni" : "diffuse";
}

/// With no twilight in it.
bool is_dark(const SensorPlane& plane, std::size_t step, std::size_t size) {
  return step > 0 && step + 1 < size && plane.sun(step - 1).lit_fraction <= 0 &&
         plane.sun(step).lit_fraction <= 0 && plane.sun(step + 1).lit_fraction <= 0;
}

double offset_around(std::size_t first, const Column& sensor, const SensorPlane& plane) {
  const std::size_t size = sensor.values.size();
  std::vector<double> dark;
  for (std::size_t step = first - std::min(first, drift_reach_h);
       step < std::min(first + hours_per_day + drift_reach_h, size); ++step) {
    if (sensor.flag(step) == Flag::observed && is_dark(plane, step, size))
      dark.push_back(sensor.at(step));
  }
  const double offset = dark.size() >= least_dark_readings ? median(dark) : 0;
  return std::abs(offset) >= least_drift_w_m2 ? offset : 0;
}

}  // namespace

std::vector<double> remove_drift(SensorReadings& readings, const SensorPlane& plane) {
  Column& sensor = readings.sensor;
  std::vector<double> offsets;
  for (std::size_t first = 0; first < sensor.values.size(); first += hours_per_day) {
    offsets.push_back(offset_around(first, sensor, plane));
  }
  for (std::size_t step = 0; step < sensor.values.size(); ++step) {
    const double offset = offsets[step / hours_per_day];
    if (offset != 0 && sensor.flag(step) == Flag::observed)
      correct(sensor, step, sensor.at(step) - offset);
  }
  return offsets;
}

void zero_nights(SensorReadings& readings, const SensorPlane& plane) {
  const auto zero = [&](Column& column, const std::string& quantity) {
    for (std::size_t step = 0; step < column.values.size(); ++step) {
      const double value = column.at(step);
      if (plane.sun(step).lit_fraction > 0 || value == 0 || is_missing(value)) continue;
      readings.faults.push_back({step, FaultKind::night, quantity, value});
      correct(column, step, 0);
    }
  };
  zero(readings.sensor, "sensor");
  zero(readings.output, "output");
}

void apply_bsrn_limits(Column& column, Element element, const SensorPlane& plane,
                       std::vector<Fault>& faults) {
  const std::string quantity = quantity_of(element);
  for (std::size_t step = 0; step < column.values.size(); ++step) {
    const StepSun& sun = plane.sun(step);
    // A tilted sensor may face the sun better than the ground does.
    const double height =
        element == Element::global ? std::max(sun.sun.up, plane.facing(step)) : sun.sun.up;
    const double value = column.at(step);
    if (value < bsrn_lower_limit_w_m2 ||
        value > bsrn_limit(element, sun.extraterrestrial, height)) {
      faults.push_back({step, FaultKind::impossible, quantity, value});
      column.values[step] = missing_value;
      continue;
    }
    if (value > bsrn_limit(element, sun.extraterrestrial, height, BsrnLevel::extremely_rare)) {
      faults.push_back({step, FaultKind::extremely_rare, quantity, value});
    }
    if (value < 0) correct(column, step, 0);
  }
}

void remove_flat_lines(Column& column, Element element, const std::vector<FlatLine>& lines,
                       std::vector<Fault>& faults) {
  for (const FlatLine& line : lines) {
    const FaultKind kind = line.value == 0 ? FaultKind::zeroed : FaultKind::stuck;
    for (std::size_t step = line.first; step < line.end; ++step) {
      if (column.values[step] != line.value) continue;
      faults.push_back({step, kind, quantity_of(element), line.value});
      column.values[step] = missing_value;
    }
  }
}

void compare_components(ByElement<Column>& columns, const SeriesSun& sun,
                        std::vector<Fault>& faults) {
  for (const std::size_t step : night_dni_steps(columns, sun)) {
    faults.push_back({step, FaultKind::night, "dni", columns[Element::dni].at(step)});
    correct(columns[Element::dni], step, 0);
  }
  LinesByElement flat;
  for (const Element element : irradiance_elements)
    flat[element] = flat_lines(columns[element], sun);
  const LinesByElement zeroed = zeroed_lines(flat, columns, sun);
  for (const Element element : irradiance_elements)
    remove_flat_lines(columns[element], element, zeroed[element], faults);
  for (const std::size_t step : closure_failures(columns, sun))
    faults.push_back({step, FaultKind::closure, "sensor", columns[Element::global].at(step)});
}

void match_output(SensorReadings& readings, double start_w_m2, OnMismatch action) {
  double greatest = 0;
  for (const float output : readings.output.values) greatest = std::fmax(greatest, output);
  const double replacement = action == OnMismatch::zero ? 0 : missing_value;
  for (std::size_t step = 0; step < readings.output.values.size(); ++step) {
    const double light = readings.sensor.at(step);
    const double output = readings.output.at(step);
    if (light > start_w_m2 && output <= 0) {
      readings.faults.push_back({step, FaultKind::light_without_output, "sensor", light});
    } else if (light < no_light_w_m2 && output > dim_output_share * greatest) {
      readings.faults.push_back({step, FaultKind::output_without_light, "output", output});
    } else {
      continue;
    }
    correct(readings.sensor, step, replacement);
    correct(readings.output, step, replacement);
  }
}

void remove_dead_readings(SensorReadings& readings, const std::vector<PlaneLight>& expected) {
  for (std::size_t step = 0; step < expected.size(); ++step) {
    if (readings.sensor.at(step) < no_light_w_m2 && expected[step].total > bright_w_m2 &&
        is_missing(readings.output.at(step))) {
      readings.faults.push_back({step, FaultKind::dead_sensor, "sensor", readings.sensor.at(step)});
      readings.sensor.values[step] = missing_value;
    }
  }
}

}  // namespace sunmesh
