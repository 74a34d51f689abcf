#include "io/stations/stream_readings.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "base/parallel.hpp"
#include "io/stations/scan.hpp"
#include "io/stations/steps.hpp"

namespace sunmesh {
namespace {

/// Each block in hand takes about 20 MB.
constexpr int most_blocks_at_once = 3;

/// `size` rows from `first` on, which are a step apart and begin with `label`.
Series piece_of(const Fragment& rows, std::size_t first, std::size_t size, UnixTime label,
                int step_s) {
  const int label_s = label_offset_s(rows.source->label, step_s);
  Series piece{.start = label - label_s - (rows.local_clock ? *rows.utc_offset_s : 0),
               .step_s = step_s,
               .size = size,
               .utc_offset_s = *rows.utc_offset_s,
               .label_s = label_s};
  for (const FragmentColumn& column : rows.columns) {
    const double factor = basis_factor(column.basis, step_s);
    Column part{std::vector<float>(size), std::vector<Flag>(size)};
    for (std::size_t step = 0; step < size; ++step) {
      part.values[step] = static_cast<float>(column.data.values[first + step] * factor);
      part.flags[step] = column.data.flag(first + step);
    }
    if (column.element && std::ranges::all_of(part.values, is_missing)) continue;
    column.place_in(piece) = std::move(part);
  }
  return piece;
}

/// Clocks are corrected, and two columns of one element compared, on whole records.
bool needs_whole_record(const Mention& station, const ReadOptions& options) {
  const std::vector<FragmentColumn>& columns = station.rows.columns;
  const auto has_twin = [&](const FragmentColumn& one) {
    return std::ranges::count_if(columns, [&](auto& other) { return one.is_like(other); }) > 1;
  };
  return station.source->weather_file || station.rows.typical() || station.zone != nullptr ||
         options.clock_shift_of(station.id) != nullptr || std::ranges::any_of(columns, has_twin);
}

class Streamer {
 public:
  Streamer(const ReadOptions& options, const PieceVisitor& visit)
      : options_(options), visit_(visit) {}

  void take(Mention& station, Remarks& remarks) {
    const Source& source = *station.source;
    Fragment& rows = station.rows;
    if (source.daily || source.step_s >= seconds_per_hour || rows.times.size() == 0 ||
        (source.by_name && !station.latitude) || needs_whole_record(station, options_)) {
      return;
    }
    // The first block tells the step: the last may have a single row.
    std::int64_t& step_s = steps_[{&source, station.id}];
    if (step_s == 0) step_s = options_.step_seconds.value_or(usual_step({&rows.times}));
    if (step_s == 0 || step_s >= seconds_per_hour || !is_usable_step(step_s)) return;
    if (rows.local_clock) rows.utc_offset_s = options_.utc_offset_s;
    if (!rows.utc_offset_s) return;  // the zone may yet come with its position
    if (rows.local_clock) zoned_by_key_.insert(station.id);
    if (!options_.step_seconds) check_steady_steps(rows, step_s, options_.scope, remarks);
    std::size_t row = 0;
    for (const Progression::Run& run : rows.times.runs()) {
      const std::size_t size = run.step == step_s ? run.count : 1;
      for (std::size_t index = 0; index < run.count; index += size, row += size)
        visit_(station.id, piece_of(rows, row, size, run.at(index), static_cast<int>(step_s)));
    }
    rows = {};
    station.streamed = true;
  }

  /// A station's own zone outranks stations.utc_offset, but its rows are gone by now.
  void check_zone(const Mention& station) const {
    const bool other = station.zone != nullptr ||
                       (station.utc_offset_s && station.utc_offset_s != options_.utc_offset_s);
    if (!other || station.has_values() || !zoned_by_key_.contains(station.id)) return;
    throw InputError(
        station.origin(),
        fmt::format("station {} has another utc_offset here than stations.utc_offset. For readings "
                    "under an hour apart, leave that key out and give every station's here",
                    station.id));
  }

 private:
  const ReadOptions& options_;
  const PieceVisitor& visit_;
  std::map<std::pair<const Source*, std::string>, std::int64_t> steps_;
  std::set<std::string> zoned_by_key_;
};

/// What the next few jobs find; nothing at the end.
std::vector<Findings> read_some(JobQueue& queue, const ReadOptions& options) {
  std::vector<ReadJob> jobs;
  while (std::ssize(jobs) < std::min(thread_count(), most_blocks_at_once)) {
    ReadJob job = queue.next();
    if (!job) break;
    jobs.push_back(std::move(job));
  }
  std::vector<Findings> found(jobs.size(), Findings(options));
  parallel_for(jobs.size(), [&](std::size_t index) { jobs[index](found[index]); });
  return found;
}

}  // namespace

StationSet stream_readings(const Config& config, const PieceVisitor& visit) {
  const ReadOptions options = read_options(config, ReadScope::raw);
  Streamer streamer(options, visit);
  Scan scan;
  for (const InputPath& input : find_files(station_paths(config))) {
    JobQueue queue(input, options);
    for (auto found = read_some(queue, options); !found.empty();
         found = read_some(queue, options)) {
      for (Findings& findings : found) {
        for (Mention& station : findings.mentions) streamer.take(station, findings.remarks);
        scan.findings.push_back(std::move(findings));
      }
    }
    scan.files.push_back(queue.checksum());
  }
  for (const Findings& findings : scan.findings) {
    for (const Mention& station : findings.mentions) streamer.check_zone(station);
  }
  return assemble_stations(std::move(scan), options);
}

}  // namespace sunmesh
