#include "host/preparation/aggregate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/preparation/daily_to_hours.hpp"
#include "host/preparation/hour_builder.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/sparse_readings.hpp"
#include "host/stations/totals.hpp"
#include "io/stations/stream_readings.hpp"

namespace sunmesh {
namespace {

const Key target_key{"aggregate.to"};
const Key readings_key{"aggregate.readings"};
const Key weights_key{"aggregate.weights"};
const Key weight_kind_key{"aggregate.weight_kind"};

constexpr std::size_t most_piece_steps = 4096;
constexpr double furthest_clock_h = 3;

struct FineRecord {
  HourBuilder builder;
  std::size_t invalid = 0;
};

/// Gathers streamed rows into short series, and hands those to their station's HourBuilder.
class RowGatherer {
 public:
  explicit RowGatherer(const ValidRanges& ranges) : ranges_(ranges) {}

  void add(const FineRow& row) {
    if (row.new_columns || row.start != piece_.end() || piece_.size == most_piece_steps) begin(row);
    const std::size_t step = piece_.size++;
    for (std::size_t e = 0; e < element_count; ++e) {
      if (!is_missing(row.readings.all[e].value))
        push(piece_.columns.all[e], step, row.readings.all[e]);
    }
    for (std::size_t x = 0; x < extras_.size(); ++x) push(*extras_[x], step, row.extras[x]);
  }

  std::map<std::string, FineRecord> finish() {
    flush();
    return std::move(records_);
  }

 private:
  static void push(Column& column, std::size_t step, Reading reading) {
    if (column.values.size() < step) set_reading(column, step, step - 1, {});
    column.values.push_back(reading.value);
    column.flags.push_back(reading.flag);
  }

  void begin(const FineRow& row) {
    flush();
    record_ = &records_[row.station_id];
    piece_ = {};
    piece_.start = row.start;
    piece_.step_s = row.step_s;
    piece_.utc_offset_s = row.utc_offset_s;
    piece_.label_s = static_cast<int>(row.label - row.start);
    extras_.clear();
    for (const std::string& name : row.extra_names) extras_.push_back(&piece_.extras[name]);
  }

  void flush() {
    if (record_ == nullptr) return;
    record_->invalid += ranges_.apply(piece_);
    record_->builder.add(piece_);
  }

  const ValidRanges& ranges_;
  std::map<std::string, FineRecord> records_;
  FineRecord* record_ = nullptr;
  Series piece_;
  std::vector<Column*> extras_;
};

void make_hourly(Station& station, const Settings& settings) {
  const bool instants = settings.choice(readings_key, {"instant", "mean"}) == "instant";
  if (!station.series || station.series->step_s == seconds_per_hour) return;
  const Series& series = *station.series;
  if (series.step_s < seconds_per_hour) {
    HourBuilder builder;
    builder.add(series);
    station.series = builder.hours();
    return;
  }
  note(fmt::format("rows {:g} hours apart are taken as {}",
                   static_cast<double>(series.step_s) / seconds_per_hour,
                   instants
                       ? "readings at their times; if they are means, set aggregate.readings=mean"
                       : "means over their steps"));
  if (!series.extras.empty())
    warn(fmt::format("{}: carried columns, such as {}, are not spread over hours", station.id,
                     series.extras.begin()->first));
  station.series = hours_from_sparse_readings(
      series, instants ? std::optional(series.label_s.value_or(series.step_s)) : std::nullopt,
      location_of(station));
}

void add_global_from_parts(Series& hours, Location location) {
  if (hours.columns[Element::diffuse].empty() || hours.columns[Element::dni].empty()) return;
  const std::vector<StepSun> sun = sun_of(hours, location);
  for (std::size_t hour = 0; hour < hours.size; ++hour) {
    if (!is_missing(hours.columns[Element::global].at(hour))) continue;
    const double global = hours.columns[Element::diffuse].at(hour) +
                          hours.columns[Element::dni].at(hour) * sun[hour].sun.up;
    set_reading(hours.columns[Element::global], hours.size, hour,
                {static_cast<float>(global), Flag::estimated});
  }
}

bool has_global(const std::optional<Series>& series) {
  return series && !std::ranges::all_of(series->columns[Element::global].values, is_missing);
}

void spread_days(Station& station, const Settings& settings) {
  const std::string name = settings.text(weights_key).value_or("weight");
  HourlyWeights weights{.hours = station.series ? &*station.series : nullptr,
                        .kind = settings.choice_as<WeightKind>(
                            weight_kind_key, {"share", "clearness", "reflectance"})};
  if (!has_global(station.daily)) return;
  if (station.series && station.series->extras.contains(name))
    weights.column = &station.series->extras.at(name);
  if (weights.column == nullptr) {
    if (settings.has(weights_key))
      settings.refuse(weights_key,
                      fmt::format("is {}, but {} has no such hourly column", name, station.id));
    if (has_global(station.series)) return;
    note(fmt::format("{}: no hourly weights, so each day's total is spread at an even clearness",
                     station.id));
  }
  const Series hours = hours_from_daily_totals(*station.daily, weights, location_of(station));
  station.series = station.series ? overlay(hours, *station.series) : hours;
  station.series->extras.erase(name);
}

}  // namespace

StationSet read_raw_hours(const Settings& settings, const ValidRanges& ranges) {
  RowGatherer gatherer(ranges);
  // Each thread that parses keeps a heap of its own, so more of them would cost memory for no
  // speed.
  const int threads = thread_count();
  set_thread_count(std::min(threads, 2));
  StationSet set = stream_readings(settings, [&](const FineRow& row) { gatherer.add(row); });
  set_thread_count(threads);
  std::map<std::string, FineRecord> fine = gatherer.finish();
  for (Station& station : set.stations) {
    FineRecord record = std::move(fine[station.id]);
    if (station.series) record.invalid += ranges.apply(*station.series);
    if (station.daily) record.invalid += ranges.apply(*station.daily);
    make_hourly(station, settings);
    if (const Series hours = record.builder.hours(); hours.size > 0) {
      station.series = station.series ? overlay(*station.series, hours) : hours;
    }
    if (record.invalid > 0)
      warn(fmt::format("{}: {} values outside their valid range count as missing", station.id,
                       record.invalid));
    if (record.builder.repeats() > 0) {
      warn(fmt::format("{}: {} values repeat a time; the first of each is kept", station.id,
                       record.builder.repeats()));
    }
  }
  return set;
}

StationSet read_checked_hours(const Settings& settings, ReadScope scope) {
  StationSet set = read_stations(settings, scope);
  for (Station& station : set.stations) {
    make_hourly(station, settings);
    if (station.series) add_global_from_parts(*station.series, location_of(station));
  }
  return set;
}

int local_utc_offset(const Station& station, const Period& period) {
  if (period.utc_offset_given) return period.utc_offset_s;
  const double solar_h = station.longitude / 15;
  const int clock_s = station.series ? station.series->utc_offset_s : station.daily->utc_offset_s;
  const double off_h =
      std::remainder(static_cast<double>(clock_s) / seconds_per_hour - solar_h, 24);
  return std::abs(off_h) <= furthest_clock_h
             ? clock_s
             : static_cast<int>(std::lround(solar_h)) * seconds_per_hour;
}

std::optional<Series> days_of(const Station& station, const Period& period) {
  if (!station.series) return station.daily;
  const Series days =
      daily_totals(*station.series, location_of(station), local_utc_offset(station, period));
  return station.daily ? overlay(*station.daily, days) : days;
}

Resolution read_aggregation_target(const Settings& settings) {
  const std::string target = settings.choice(target_key, {"hour", "day", "month"});
  if (target == "hour") return Resolution::series;
  return target == "day" ? Resolution::daily : Resolution::monthly;
}

void aggregate(std::vector<Station>& stations, Resolution target, const Settings& settings) {
  const Period period = read_period(settings, stations);
  for (Station& station : stations) {
    if (station.series) zero_negative_light(*station.series);
    if (station.daily) zero_negative_light(*station.daily);
    if (target == Resolution::series) {
      spread_days(station, settings);
      continue;
    }
    station.daily = days_of(station, period);
    if (target == Resolution::daily || !station.daily) continue;
    station.monthly = monthly_totals(*station.daily);
    if (!station.daily->extras.empty()) {
      warn(fmt::format("the monthly table has no place for carried columns, such as {}",
                       station.daily->extras.begin()->first));
    }
  }
}

}  // namespace sunmesh
