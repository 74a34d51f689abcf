#include "host/stations/totals.hpp"

#include <fmt/format.h>

#include "host/stations/station_sun.hpp"
#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

constexpr float snow_day_cm = 10;

/// What a step counts for in its day.
enum class Weighting { even, by_irradiance, by_daylight };

Weighting weighting_of(Element element) {
  if (element == Element::global || element == Element::diffuse) return Weighting::by_irradiance;
  if (element == Element::dni || element == Element::sunshine) return Weighting::by_daylight;
  return Weighting::even;
}

std::int64_t floor_divide(std::int64_t a, std::int64_t b) {
  return a / b - (a % b < 0 ? 1 : 0);
}

/// The steps of a day, or the days of a month. Those outside the series are gaps.
class StepRange {
 public:
  /// `location` serves only where steps are weighted.
  StepRange(const Series& series, std::int64_t first, int steps, Location location = {})
      : series_(series), location_(location), first_(first), steps_(steps) {}

  Reading reduce(const Column& column, Reduction reduction, Weighting weighting = Weighting::even) {
    if (weighting != Weighting::even && is_plain(column)) weighting = Weighting::even;
    Tally tally;
    double whole = 0;
    for (int i = 0; i < steps_; ++i) {
      const double weight = weight_of(i, weighting);
      whole += weight;
      if (reduction == Reduction::vector_mean) {
        tally.add_direction(at(column, i), at(series_.columns[Element::wind_speed], i).value);
      } else {
        tally.add(at(column, i), weight);
      }
    }
    return tally.result(reduction, steps_, whole);
  }

  /// The days with 10 cm of snow or more, if the steps are days.
  Reading snow_days() const {
    Tally snowy;
    for (int day = 0; day < steps_; ++day) {
      const Reading depth = at(series_.columns[Element::snow_depth], day);
      if (!is_missing(depth.value))
        snowy.add({depth.value >= snow_day_cm ? 1.0F : 0.0F, depth.flag});
    }
    return snowy.result(Reduction::total, steps_);
  }

 private:
  Reading at(const Column& column, int i) const {
    return first_ + i < 0 ? Reading{} : reading_at(column, static_cast<std::size_t>(first_ + i));
  }

  /// With one flag all day the weights change nothing, and the sun need not be placed.
  bool is_plain(const Column& column) const {
    const Flag flag = at(column, 0).flag;
    for (int i = 1; i < steps_; ++i) {
      if (at(column, i).flag != flag) return false;
    }
    return true;
  }

  double weight_of(int i, Weighting weighting) {
    if (weighting == Weighting::even) return 1;
    const int parts = (series_.step_s + seconds_per_hour - 1) / seconds_per_hour;
    if (sun_.empty()) {
      sun_ = sun_through(series_.start + first_ * series_.step_s, series_.step_s / parts,
                         static_cast<std::size_t>(steps_) * parts, location_);
    }
    double weight = 0;
    for (int part = 0; part < parts; ++part) {
      const StepSun& sun = sun_[static_cast<std::size_t>(i) * parts + part];
      weight += weighting == Weighting::by_daylight ? sun.lit_fraction : sun.horizontal();
    }
    return weight;
  }

  const Series& series_;
  Location location_;
  std::int64_t first_;
  int steps_;
  std::vector<StepSun> sun_;
};

}  // namespace

UnixTime start_of_day(UnixTime time, int utc_offset_s) {
  return floor_divide(time + utc_offset_s, seconds_per_day) * seconds_per_day - utc_offset_s;
}

Series daily_totals(const Series& series, Location location, int utc_offset_s) {
  if (seconds_per_day % series.step_s != 0) {
    throw InputError(fmt::format("steps of {} s do not make up a day", series.step_s));
  }
  Series daily{.start = start_of_day(series.start + series.step_s / 2, utc_offset_s),
               .step_s = seconds_per_day,
               .utc_offset_s = utc_offset_s,
               .typical = series.typical,
               .source_years = series.source_years};
  if (series.size == 0) return daily;
  const UnixTime last_middle = series.step_start(series.size - 1) + series.step_s / 2;
  daily.size = static_cast<std::size_t>((last_middle - daily.start) / seconds_per_day) + 1;

  for (std::size_t d = 0; d < daily.size; ++d) {
    // A step belongs to the day that its middle is in.
    const std::int64_t first =
        -floor_divide(series.start + series.step_s / 2 - daily.step_start(d), series.step_s);
    StepRange day(series, first, seconds_per_day / series.step_s, location);
    for (const Element element : all_elements) {
      if (series.columns[element].empty()) continue;
      set_reading(
          daily.columns[element], daily.size, d,
          day.reduce(series.columns[element], reduction_of(element), weighting_of(element)));
    }
    for (const auto& [name, column] : series.extras) {
      const Weighting weighting =
          follows_the_sun(name) ? Weighting::by_irradiance : Weighting::even;
      set_reading(daily.extras[name], daily.size, d,
                  day.reduce(column, reduction_of(name), weighting));
    }
  }
  return daily;
}

std::vector<MonthlyRecord> monthly_totals(const Series& daily) {
  std::vector<MonthlyRecord> months;
  for (std::size_t first = 0; first < daily.size;) {
    const DateTime date =
        to_date_time(daily.step_start(first) + seconds_per_day / 2, daily.utc_offset_s);
    const int days = days_in_month(date.year, date.month);
    StepRange month(daily, static_cast<std::int64_t>(first) - (date.day - 1), days);
    MonthlyRecord& record = months.emplace_back(MonthlyRecord{.month = date.month});
    if (!daily.typical) record.year = date.year;
    for (const Element element : all_elements) {
      if (!daily.columns[element].empty())
        record.readings[element] = month.reduce(daily.columns[element], reduction_of(element));
    }
    if (daily.columns[Element::snow10_days].empty())
      record.readings[Element::snow10_days] = month.snow_days();
    first += days - date.day + 1;
  }
  return months;
}

}  // namespace sunmesh
