// A station's air temperature and wind for PV yield, step by step.

#include "host/stations/skies/station_year.hpp"
#include "kernels/physics/pv.hpp"

namespace sunmesh {
namespace {

/// In each step of the year, the mean of the readings that overlap it.
std::vector<float> by_step(const Series& series, Element element, const YearSteps& year) {
  std::vector<float> sums(year.size);
  std::vector<float> counts(year.size);
  for (const SeriesPiece& piece : pieces_within(series, {year.start, year.end()})) {
    for (std::size_t i = 0; i < piece.count; ++i) {
      const float value = series.columns[element].at(piece.first + i);
      if (is_missing(value)) continue;
      const UnixTime from = piece.start + static_cast<UnixTime>(i) * series.step_s - year.start;
      for (UnixTime step = std::max<UnixTime>(from, 0) / year.step_s;
           step < year.size && step * year.step_s < from + series.step_s; ++step) {
        sums[step] += value;
        ++counts[step];
      }
    }
  }
  for (std::size_t step = 0; step < sums.size(); ++step) {
    sums[step] = counts[step] > 0 ? sums[step] / counts[step] : missing_value;
  }
  return sums;
}

}  // namespace

void read_station_air(const Station& station, const YearSteps& year, std::size_t row,
                      kernel::StepAirs& air) {
  air.heights.at(row) = static_cast<float>(station.elevation_m.value_or(missing_value));
  if (!station.series) return;
  const std::vector<float> celsius = by_step(*station.series, Element::temperature, year);
  const std::vector<float> wind = by_step(*station.series, Element::wind_speed, year);
  for (std::size_t step = 0; step < celsius.size(); ++step) {
    air.steps[row * celsius.size() + step] = {celsius[step], open_rack_heating(wind[step])};
  }
}

}  // namespace sunmesh
