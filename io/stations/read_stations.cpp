#include "io/stations/read_stations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <set>
#include <utility>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "io/stations/checks.hpp"
#include "io/stations/clocks.hpp"
#include "io/stations/identify.hpp"
#include "io/stations/join.hpp"
#include "io/stations/scan.hpp"

namespace sunmesh {
namespace {

/// Empty steps in series that are nearly all gaps: 2 GB for a column.
constexpr std::int64_t most_gap_steps = 400'000'000;

constexpr std::string_view no_position =
    "no position: add a table with station_id, latitude and longitude (for JMA, ame_master.csv or "
    "the station index), or set stations.latitude and stations.longitude";

struct Assembly {
  const std::vector<Mention*>* mentions;
  Remarks remarks;
  Station station;
  bool located = false;
  std::string left_out;
};

bool has_values(const Series& series) {
  return !series.extras.empty() ||
         std::ranges::any_of(series.columns.all, [](const Column& column) {
           return !std::ranges::all_of(column.values, is_missing);
         });
}

std::optional<Series> series_of(Assembly& assembly, bool daily, const ReadOptions& options,
                                std::atomic<std::int64_t>& gap_budget) {
  std::vector<Fragment*> fragments;
  for (Mention* one : *assembly.mentions) {
    if (one->rows.times.size() > 0 && one->source->daily == daily) fragments.push_back(&one->rows);
  }
  if (fragments.empty()) return std::nullopt;
  const Station& station = assembly.station;
  supply_zones(station, *assembly.mentions, fragments, options);
  SeriesJoiner joiner(station, fragments, options, assembly.remarks, gap_budget);
  Series series = joiner.join();
  if (!daily) shift_clock(station, series, options, assembly.remarks);

  if (!daily && series.step_s > seconds_per_hour && options.scope == ReadScope::for_maps) {
    throw InputError(
        {fragments.front()->source->file},
        fmt::format("{} has a row every {} hours. Make hours of them with `sunmesh stations "
                    "aggregate`, or set stations.step_seconds if each covers less",
                    describe(station), series.step_s / seconds_per_hour));
  }
  const SeriesUnderTest tested{station, series, joiner, assembly.remarks};
  if (options.scope != ReadScope::raw && daily) check_days(tested);
  if (options.scope != ReadScope::raw && !daily) check_series(tested, options.check_clock);
  if (!has_values(series)) return std::nullopt;
  return series;
}

void assemble(Assembly& assembly, const ReadOptions& options,
              std::atomic<std::int64_t>& gap_budget) {
  Station& station = assembly.station;
  std::vector<MonthlyRecord> months;
  for (Mention* one : *assembly.mentions) {
    std::ranges::move(std::exchange(one->monthly, {}), std::back_inserter(months));
  }
  if (options.scope != ReadScope::raw) check_months(station, months, assembly.remarks);
  station.monthly = join_months(station, std::move(months), options, assembly.remarks);
  station.daily = series_of(assembly, true, options, gap_budget);
  station.series = series_of(assembly, false, options, gap_budget);
  if (station.monthly.empty() && !station.daily && !station.series &&
      std::ranges::none_of(*assembly.mentions, &Mention::streamed))
    assembly.left_out = "no usable values";
}

/// stations.latitude and stations.longitude are for the one station whose file has no position.
void place_from_settings(std::vector<Assembly>& assemblies, const ReadOptions& options) {
  Assembly* placed = nullptr;
  for (Assembly& assembly : assemblies) {
    if (assembly.located || !assembly.left_out.empty()) continue;
    Station& station = assembly.station;
    if (!options.latitude) {
      assembly.left_out = no_position;
      continue;
    }
    if (placed != nullptr) {
      throw InputError(
          station.origin,
          fmt::format("stations {} and {} both lack a position, and stations.latitude can "
                      "place only one. Add a table with station_id, latitude and longitude",
                      placed->station.id, station.id));
    }
    placed = &assembly;
    station.latitude = *options.latitude;
    station.longitude = *options.longitude;
    if (options.elevation_m) station.elevation_m = options.elevation_m;
  }
}

std::vector<Assembly> identify_all(const MentionsById& groups, const ReadOptions& options) {
  std::vector<Assembly> assemblies;
  for (const auto& [id, mentions] : groups) {
    const bool excluded = options.excludes(id);
    if (!excluded && std::ranges::none_of(mentions, &Mention::has_values)) continue;
    Assembly& assembly = assemblies.emplace_back(Assembly{&mentions, Remarks(options)});
    assembly.station.id = id;
    if (excluded) {
      assembly.left_out = "excluded by stations.exclude";
    } else {
      assembly.located = identify(assembly.station, mentions, options, assembly.remarks);
    }
  }
  for (const std::string& id : options.exclude) {
    if (!groups.contains(id)) warn(fmt::format("stations.exclude names {}, which no file has", id));
  }
  for (const auto& [id, shift] : options.clock_shifts) {
    if (!id.empty() && !groups.contains(id))
      warn(fmt::format("stations.clock_shift names {}, which no file has", id));
  }
  place_from_settings(assemblies, options);
  return assemblies;
}

/// Reports each note once, and limits their number.
class Reporter {
 public:
  explicit Reporter(StationSet& set) : set_(set) {}

  void add(Remarks& remarks) {
    constexpr std::size_t most_notes = 12;
    for (const std::string& text : remarks.notes) {
      if (!said_.insert(text).second) continue;
      if (said_.size() <= most_notes) note(text);
      if (said_.size() == most_notes + 1) note("further notes on the station files are not shown");
    }
    for (const std::string& text : remarks.warnings) warn(text);
    std::ranges::move(remarks.skipped, std::back_inserter(set_.skipped_values));
  }

  void finish(const std::vector<Assembly>& assemblies) const {
    const std::vector<std::string>& skipped = set_.skipped_values;
    if (!skipped.empty()) {
      warn(fmt::format("skipped {} bad value{}; the first: {}", skipped.size(),
                       skipped.size() == 1 ? "" : "s", skipped.front()));
    }
    const auto unplaced = std::ranges::find(assemblies, no_position, &Assembly::left_out);
    if (unplaced != assemblies.end()) {
      const auto more = std::ranges::count(assemblies, no_position, &Assembly::left_out) - 1;
      const std::string cause = fmt::format("{}{} {} {}", describe(unplaced->station),
                                            more > 0 ? fmt::format(" and {} more", more) : "",
                                            more > 0 ? "have" : "has", no_position);
      if (set_.stations.empty()) throw InputError(unplaced->station.origin, cause);
      warn(to_string(unplaced->station.origin) + ": left out: " + cause);
    }
    if (!set_.stations.empty()) return;
    const std::string files =
        set_.files.front().path + (set_.files.size() > 1 ? " and the other files" : "");
    throw InputError(
        {files}, set_.left_out.empty()
                     ? "no usable station: there are no station values"
                     : fmt::format("no usable station (station {}: {})", set_.left_out.front().id,
                                   set_.left_out.front().reason));
  }

 private:
  StationSet& set_;
  std::set<std::string> said_;
};

/// A joined series takes fresh memory, so what its many small parts took is handed back.
void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

StationSet assemble_stations(Scan scan, const ReadOptions& options) {
  StationSet set;
  set.files = std::move(scan.files);
  std::ranges::sort(set.files, {}, &InputFile::path);
  Reporter reporter(set);
  std::vector<Mention*> mentions;
  for (Findings& findings : scan.findings) {
    reporter.add(findings.remarks);
    for (Mention& one : findings.mentions) mentions.push_back(&one);
  }

  override_stated_clocks(mentions, options);
  const MentionsById groups = group_by_station(mentions, options);
  std::vector<Assembly> assemblies = identify_all(groups, options);
  std::atomic<std::int64_t> gap_budget = most_gap_steps;
  parallel_for(assemblies.size(), [&](std::size_t index) {
    Assembly& assembly = assemblies[index];
    if (assembly.left_out.empty()) assemble(assembly, options, gap_budget);
    if (index % 32 == 31 && assembly.mentions->size() > 8 && assembly.station.series)
      release_free_memory();
  });

  for (Assembly& assembly : assemblies) {
    reporter.add(assembly.remarks);
    if (assembly.left_out.empty()) {
      set.stations.push_back(std::move(assembly.station));
    } else {
      set.left_out.push_back({assembly.station.id, assembly.left_out});
    }
  }
  reporter.finish(assemblies);
  lay_nominal_years_together(set.stations, mentions);
  return set;
}

StationSet read_stations_if_any(const Config& config, ReadScope scope) {
  return config.background && config.stations.paths.empty() ? StationSet()
                                                            : read_stations(config, scope);
}

StationSet read_stations(const Config& config, ReadScope scope) {
  const ReadOptions options = read_options(config, scope);
  return assemble_stations(scan_files(find_files(station_paths(config)), options), options);
}

}  // namespace sunmesh
