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

struct FineRecord {
  HourBuilder builder;
  std::size_t invalid = 0;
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
  std::map<std::string, FineRecord> fine;
  // Each thread that parses keeps a heap of its own, so more of them would only cost memory.
  const int threads = thread_count();
  set_thread_count(std::min(threads, 2));
  StationSet set = stream_readings(config, [&](const std::string& id, Series piece) {
    FineRecord& record = fine[id];
    record.invalid += ranges.apply(piece);
    record.builder.add(piece);
  });
  set_thread_count(threads);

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
