#include "io/preparation/read_hours.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/preparation/derived_weather.hpp"
#include "host/preparation/hour_builder.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/sparse_readings.hpp"
#include "io/stations/stream_readings.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t most_piece_steps = 4096;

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

void make_hourly(Station& station, const Config& config) {
  const bool instants = config.aggregate.readings == SparseReadings::instant;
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

}  // namespace

StationSet read_raw_hours(const Config& config, const ValidRanges& ranges) {
  RowGatherer gatherer(ranges);
  // Each thread that parses keeps a heap of its own, so more of them would cost memory for no
  // speed.
  const int threads = thread_count();
  set_thread_count(std::min(threads, 2));
  StationSet set = stream_readings(config, [&](const FineRow& row) { gatherer.add(row); });
  set_thread_count(threads);
  std::map<std::string, FineRecord> fine = gatherer.finish();
  for (Station& station : set.stations) {
    FineRecord record = std::move(fine[station.id]);
    if (station.series) record.invalid += ranges.apply(*station.series);
    if (station.daily) record.invalid += ranges.apply(*station.daily);
    make_hourly(station, config);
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

StationSet read_checked_hours(const Config& config, ReadScope scope) {
  StationSet set = read_stations(config, scope);
  for (Station& station : set.stations) {
    make_hourly(station, config);
    if (station.series) add_global_from_parts(*station.series, location_of(station));
  }
  return set;
}

}  // namespace sunmesh
