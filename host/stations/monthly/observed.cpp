#include "host/stations/monthly/observed.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/preparation/derived_weather.hpp"
#include "host/stations/mean_days.hpp"
#include "host/stations/monthly/horizon_correction.hpp"
#include "host/stations/monthly/station_maps.hpp"
#include "host/stations/totals.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

/// Months that are darker, in W/m2 above the atmosphere, would mislead a fit.
constexpr double dimmest_calibration_w_m2 = 20;
/// For a normal that does not say how many years it rests on.
constexpr int normal_years = 30;

/// The sun that the maps take: every hour of the typical year, or a procedure's mean days.
class YearOfSun {
 public:
  YearOfSun(const Procedure& procedure, int utc_offset_s)
      : mean_days_(procedure.mean_day_step_s.has_value()) {
    for (int month = 1; month <= months_per_year; ++month) {
      const auto start = static_cast<double>(to_unix_time({typical_year, month}, utc_offset_s));
      steps_[month - 1] =
          mean_days_ ? mean_day_steps(procedure, month, 0)
                     : sun_steps(start, seconds_per_hour, 24 * days_in_month(typical_year, month));
    }
  }

  DaySun at(Location place, int month) const {
    const MonthSun sun = month_sun(steps_[month], place.latitude, mean_days_ ? 0 : place.longitude);
    // month_sun() takes each step for an hour, and so a mean day for several days.
    const double days = static_cast<double>(steps_[month].size()) / 24;
    return {sun.extraterrestrial_w_m2 * (mean_days_ ? days : 1), sun.possible_sunshine_h / days,
            sun.sin_noon_altitude};
  }

 private:
  bool mean_days_;
  std::array<std::vector<SunStep<double>>, months_per_year> steps_;
};

/// A station's months from all its records. The coarser record wins where two have a value.
std::vector<MonthlyRecord> records_of(const Station& station, const Period& period) {
  std::vector<MonthlyRecord> records = station.monthly;
  const auto merge = [&](const std::vector<MonthlyRecord>& more) {
    for (const MonthlyRecord& record : more) {
      const auto same = std::ranges::find_if(records, [&](const MonthlyRecord& other) {
        return other.year == record.year && other.month == record.month;
      });
      if (same == records.end()) {
        records.push_back(record);
        continue;
      }
      for (std::size_t element = 0; element < element_count; ++element) {
        Reading& reading = same->readings.all[element];
        if (is_missing(reading.value)) reading = record.readings.all[element];
      }
    }
  };
  if (station.daily) merge(monthly_totals(*station.daily));
  if (station.series) {
    const int clock = station.series->typical ? station.series->utc_offset_s : period.utc_offset_s;
    const auto merge_hours = [&](const Series& hours) {
      merge(monthly_totals(daily_totals(hours, location_of(station), clock)));
    };
    merge_hours(*station.series);
    if (const auto& columns = station.series->columns;
        !columns[Element::dni].empty() &&
        columns[Element::global].empty() != columns[Element::diffuse].empty()) {
      Series closed = *station.series;
      add_global_from_parts(closed, location_of(station));
      add_diffuse_from_dni(closed, location_of(station));
      merge_hours(closed);
    }
  }
  return records;
}

double days_of(const MonthlyRecord& record, const Station& station) {
  if (record.year) return days_in_month(*record.year, record.month);
  const bool leap_days = record.month == 2 && !station.monthly.empty();
  return days_in_month(typical_year, record.month) + (leap_days ? 0.25 : 0);
}

int years_behind(const MonthlyRecord& normal) {
  return normal.first_year && normal.last_year ? *normal.last_year - *normal.first_year + 1
                                               : normal_years;
}

/// What the [[recorder]] tables multiply a record's sunshine by.
double recorder_factor(const Config& config, const std::string& station,
                       const MonthlyRecord& record) {
  const int when = record.year.value_or(0) * months_per_year + record.month - 1;
  double factor = 1;
  for (const Recorder& recorder : config.recorders) {
    if (!record.year && (recorder.from || recorder.to)) continue;
    if (when < recorder.from.value_or(when) || when > recorder.to.value_or(when)) continue;
    if (recorder.stations.empty() || std::ranges::count(recorder.stations, station) > 0) {
      factor = recorder.factor[(record.month - 1) % recorder.factor.size()];
    }
  }
  return factor;
}

/// `sunshine_factor` corrects for the recorder and the horizon.
MonthSample sample_of(const MonthlyRecord& record, double days, const DaySun& sun,
                      double sunshine_factor) {
  const auto value = [&](Element element) -> double { return record.readings[element].value; };
  const auto estimated = [&](Element element) {
    return record.readings[element].flag == Flag::estimated;
  };
  MonthSample sample{.year = record.year,
                     .global = value(Element::global),
                     .diffuse = value(Element::diffuse),
                     .temperature = value(Element::temperature),
                     .global_estimated = estimated(Element::global),
                     .diffuse_estimated = estimated(Element::diffuse),
                     .sunshine_estimated = estimated(Element::sunshine)};
  const double hours = sunshine_factor * value(Element::sunshine) / days;
  if (!is_missing(hours) && sun.possible_sunshine_h > 0) {
    sample.sunshine = std::clamp(hours / sun.possible_sunshine_h, 0.0, 1.0);
    if (!is_missing(value(Element::cloud))) {
      sample.thin_cloud = thin_cloud_index(sample.sunshine, value(Element::cloud));
    }
  }
  if (!is_missing(value(Element::snow10_days))) {
    sample.snow = std::clamp(value(Element::snow10_days) / days, 0.0, 1.0);
  }
  return sample;
}

bool gives_global(const MonthSample& sample) {
  return !is_missing(sample.global) || !is_missing(sample.sunshine);
}

/// The records of one calendar month.
struct MonthRecords {
  std::vector<MonthSample> years;  ///< Within the period.
  std::optional<MonthSample> normal;
  int normal_years = 0;
};

std::optional<Calibration> calibration_of(std::span<const MonthSample> samples, const DaySun& sun) {
  Mean global;
  Mean sunshine;
  for (const MonthSample& sample : samples) {
    if (!(sample.global > 0) || is_missing(sample.sunshine)) continue;
    if (sample.global_estimated || sample.sunshine_estimated) continue;
    global.add(sample.global);
    sunshine.add(sample.sunshine);
  }
  if (global.weight() == 0 || sun.extraterrestrial_w_m2 < dimmest_calibration_w_m2) {
    return std::nullopt;
  }
  return Calibration{global.value() / sun.extraterrestrial_w_m2, sunshine.value(),
                     static_cast<int>(global.weight())};
}

/// Years in the period come first; the normal stands in where they are too few.
void reduce_month(const MonthRecords& records, int min_years, ObservedMonth& month) {
  const auto mean_of = [&](double MonthSample::* element) {
    Mean mean;
    for (const MonthSample& sample : records.years) mean.add(sample.*element);
    if (mean.weight() >= min_years) return mean.value();
    return records.normal ? (*records.normal).*element : missing_value;
  };
  month.thin_cloud = mean_of(&MonthSample::thin_cloud);
  month.snow = mean_of(&MonthSample::snow);
  month.temperature = mean_of(&MonthSample::temperature);

  std::ranges::copy_if(records.years, std::back_inserter(month.samples), gives_global);
  if (std::ssize(month.samples) < min_years) month.samples.clear();
  month.calibration = calibration_of(month.samples, month.sun);
  if (records.normal && gives_global(*records.normal)) {
    if (month.samples.empty()) month.samples = {*records.normal};
    if (!month.calibration) {
      month.calibration = calibration_of({&*records.normal, 1}, month.sun);
      if (month.calibration) month.calibration->years = records.normal_years;
    }
  }
  Mean sunshine;
  for (const MonthSample& sample : month.samples) sunshine.add(sample.sunshine);
  month.sunshine = sunshine.value();
}

std::string why_unusable(const std::vector<MonthlyRecord>& records, const Period& period) {
  bool any = false;
  bool in_period = false;
  for (const MonthlyRecord& record : records) {
    if (is_missing(record.readings[Element::global].value) &&
        is_missing(record.readings[Element::sunshine].value)) {
      continue;
    }
    any = true;
    in_period = in_period || !record.year || period.includes(*record.year);
  }
  if (!any) return "no month with global irradiation or sunshine";
  if (!in_period) return "no global irradiation or sunshine within period.years";
  if (period.min_years == 1) return "values only in the polar night";
  return fmt::format("no month with the {} years that period.min_years asks for", period.min_years);
}

void reduce_station(const Station& station, const Period& period, const Config& config,
                    const HorizonCorrection& horizon, bool normal_first,
                    ObservedStation& observed) {
  const std::vector<MonthlyRecord> records = records_of(station, period);
  std::array<MonthRecords, months_per_year> by_month;
  for (const MonthlyRecord& record : records) {
    if (record.year && !period.includes(*record.year)) continue;
    const int month = record.month - 1;
    const bool measured = record.readings[Element::sunshine].flag != Flag::estimated;
    const double factor =
        measured ? recorder_factor(config, station.id, record) * horizon.factors[month] : 1;
    observed.months[month].sunshine_corrected |= factor != 1;
    MonthSample sample =
        sample_of(record, days_of(record, station), observed.months[month].sun, factor);
    if (record.year) {
      by_month[month].years.push_back(sample);
      continue;
    }
    if (record.first_year && years_behind(record) < period.min_years) {
      sample.global = sample.diffuse = missing_value;
    }
    by_month[month].normal = sample;
    by_month[month].normal_years = years_behind(record);
  }
  bool usable = false;
  for (int month = 0; month < months_per_year; ++month) {
    ObservedMonth& reduced = observed.months[month];
    const std::optional<MonthSample>& normal = by_month[month].normal;
    if (normal_first && normal && gives_global(*normal)) by_month[month].years.clear();
    reduce_month(by_month[month], period.min_years, reduced);
    usable = usable ||
             (!reduced.samples.empty() && reduced.sun.extraterrestrial_w_m2 >= polar_night_w_m2);
  }
  if (!usable) observed.unusable = why_unusable(records, period);
  if (!horizon.unusable.empty()) observed.unusable = horizon.unusable;
}

/// A station that measures in one season only is kept out of the fit, which would take the effect
/// of that season for the effect of its elevation.
void choose_calibrating(std::vector<ObservedStation>& stations) {
  const auto months_of = [](const ObservedStation& station) {
    return std::ranges::count_if(
        station.months, [](const ObservedMonth& month) { return month.calibration.has_value(); });
  };
  std::ptrdiff_t most = 0;
  for (const ObservedStation& station : stations) most = std::max(most, months_of(station));
  for (ObservedStation& station : stations) {
    station.calibrates = station.usable() && 3 * months_of(station) > most;
  }
}

/// A normal takes ten years, or half of those that the fullest station has.
void drop_short_normals(std::vector<ObservedStation>& stations, const Period& period) {
  std::size_t most = 0;
  for (const ObservedStation& station : stations) {
    for (const ObservedMonth& month : station.months) {
      if (month.samples.empty()) continue;
      const bool given = !month.dated() && !period.first_year;
      most = std::max(most, given ? normal_years : month.samples.size());
    }
  }
  const std::size_t fewest = std::clamp<std::size_t>((most + 1) / 2, period.first_year ? 1 : 2, 10);
  for (ObservedStation& station : stations) {
    bool any = false;
    for (ObservedMonth& month : station.months) {
      if (month.dated() && month.samples.size() < fewest) month.samples.clear();
      any = any || !month.samples.empty();
    }
    if (!any && station.usable()) station.unusable = "too few years for a normal";
  }
}

bool has_normals(const ObservedStation& station) {
  return std::ranges::any_of(station.months, [](const ObservedMonth& month) {
    return !month.samples.empty() && !month.dated();
  });
}

void warn_of_mixed_periods(const std::vector<ObservedStation>& stations, const Period& period) {
  const auto dated = std::ranges::count_if(stations, &ObservedStation::dated);
  const auto undated = std::ranges::count_if(stations, has_normals);
  if (dated > 0 && undated > 0 && !period.first_year) {
    warn(fmt::format("{} stations give single years and {} give normals, whose period may differ",
                     dated, undated));
  } else if (dated == 0 && undated > 0 && period.first_year) {
    note("The stations give normals, which are used whole: period.years selects nothing from them");
  }
}

}  // namespace

bool ObservedMonth::measured() const {
  const auto count = std::ranges::count_if(samples, [](const MonthSample& sample) {
    return !is_missing(sample.global) && !sample.global_estimated;
  });
  return 2 * count > std::ssize(samples);
}

bool mixes_years_and_normals(const std::vector<ObservedStation>& stations) {
  return std::ranges::any_of(stations, &ObservedStation::dated) &&
         std::ranges::any_of(stations, has_normals);
}

std::vector<ObservedStation> observe_stations(const std::vector<Station>& stations,
                                              const Period& period, const Config& config,
                                              bool as_normal) {
  for (const Recorder& recorder : config.recorders) {
    for (const std::string& id : recorder.stations) {
      if (std::ranges::find(stations, id, &Station::id) != stations.end()) continue;
      warn(fmt::format("{}: recorder.stations names {}, which is not among the stations",
                       to_string(recorder.origin), id));
    }
  }
  const std::vector<HorizonCorrection> horizons = horizon_corrections(stations, config);
  const YearOfSun sun(config.procedure, period.utc_offset_s);
  std::vector<ObservedStation> observed(stations.size());
  parallel_for(stations.size(), [&](std::size_t i) {
    const Station& station = stations[i];
    observed[i] = {station.id, station.name, location_of(station), station.elevation_m,
                   station.climate_zone};
    for (int month = 0; month < months_per_year; ++month) {
      observed[i].months[month].sun = sun.at(observed[i].location, month);
    }
    reduce_station(station, period, config, horizons[i], as_normal && !period.first_year,
                   observed[i]);
  });
  std::ranges::stable_sort(observed, {}, &ObservedStation::id);

  if (as_normal) drop_short_normals(observed, period);
  choose_calibrating(observed);
  apply_station_maps(observed, config);
  warn_of_mixed_periods(observed, period);
  return observed;
}

}  // namespace sunmesh
