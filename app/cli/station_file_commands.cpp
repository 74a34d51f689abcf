#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iostream>
#include <set>

#include "app/cli/command.hpp"
#include "app/cli/record_output.hpp"
#include "base/log.hpp"
#include "io/output_file.hpp"
#include "io/stations/columns.hpp"
#include "io/stations/read_stations.hpp"
#include "io/stations/write_table.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {
namespace {

/// One run of records, as `stations list` shows it.
struct Summary {
  std::string step;
  std::string period;
  std::vector<std::string> elements;
  std::vector<std::string> gaps;

  void add(std::string_view name, std::size_t present, std::size_t expected) {
    if (present == 0) return;
    elements.emplace_back(name);
    if (present < expected)
      gaps.push_back(fmt::format("{} {}/{}", name, expected - present, expected));
  }
};

Summary summary_of(std::span<const MonthlyRecord> records) {
  const MonthlyRecord& first = records.front();
  const MonthlyRecord& last = records.back();
  Summary summary{"month", "normals"};
  int expected = months_per_year;
  if (first.year) {
    summary.period =
        fmt::format("{}-{:02} to {}-{:02}", *first.year, first.month, *last.year, last.month);
    expected = (*last.year - *first.year) * months_per_year + last.month - first.month + 1;
  }
  for (std::size_t index = 0; index < element_count; ++index) {
    const auto element = static_cast<Element>(index);
    const auto present = std::ranges::count_if(records, [&](const MonthlyRecord& record) {
      return !is_missing(record.readings[element].value);
    });
    summary.add(element_name(element), present, expected);
  }
  return summary;
}

std::string step_name(int step_s) {
  if (step_s == seconds_per_day) return "day";
  if (step_s == seconds_per_hour) return "hour";
  if (step_s > seconds_per_hour) return fmt::format("{} h", step_s / seconds_per_hour);
  return step_s % 60 == 0 ? fmt::format("{} min", step_s / 60) : fmt::format("{} s", step_s);
}

Summary summary_of(const Series& series) {
  const auto time = [&](UnixTime at) { return to_iso8601(at, series.utc_offset_s); };
  Summary summary{step_name(series.step_s), time(series.start) + " to " + time(series.end())};
  if (series.typical) {
    summary.period = "typical year, UTC" + time(series.start).substr(time(series.start).size() - 6);
  } else if (series.step_s == seconds_per_day) {
    summary.period =
        time(series.start).substr(0, 10) + " to " + time(series.end() - 1).substr(0, 10);
  }
  const auto add = [&](std::string_view name, const Column& column) {
    summary.add(name, column.values.size() - std::ranges::count_if(column.values, is_missing),
                series.size);
  };
  for (std::size_t index = 0; index < element_count; ++index)
    add(element_name(static_cast<Element>(index)), series.columns.all[index]);
  for (const auto& [name, column] : series.extras) add(name, column);
  return summary;
}

std::vector<Summary> summaries_of(const Station& station) {
  std::vector<Summary> summaries;
  const auto dated = std::ranges::find_if(
      station.monthly, [](const MonthlyRecord& record) { return record.year.has_value(); });
  if (dated != station.monthly.begin())
    summaries.push_back(summary_of({station.monthly.begin(), dated}));
  if (dated != station.monthly.end())
    summaries.push_back(summary_of({dated, station.monthly.end()}));
  if (station.daily) summaries.push_back(summary_of(*station.daily));
  if (station.series) summaries.push_back(summary_of(*station.series));
  return summaries;
}

using Row = std::vector<std::string>;

/// Columns on a terminal: CJK characters take two, other characters one.
std::size_t width_of(std::string_view text) {
  std::size_t width = 0;
  for (const unsigned char byte : text)
    width += (byte & 0xC0) == 0x80 ? 0 : (byte >= 0xE3 && byte <= 0xE9 ? 2 : 1);
  return width;
}

void print_aligned(std::vector<Row> rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (Row& row : rows) {
    for (std::size_t cell = 0; cell < row.size(); ++cell) {
      std::ranges::replace_if(row[cell], [](unsigned char byte) { return byte < ' '; }, ' ');
      widths[cell] = std::max(widths[cell], width_of(row[cell]));
    }
  }
  for (const Row& row : rows) {
    for (std::size_t cell = 0; cell + 1 < row.size(); ++cell)
      std::cout << row[cell] << std::string(widths[cell] - width_of(row[cell]) + 2, ' ');
    std::cout << row.back() << '\n';
  }
}

void report(const StationSet& set) {
  for (const LeftOut& station : set.left_out)
    note(fmt::format("left out {}: {}", station.id, station.reason));
  for (const std::string& value : set.skipped_values) note("skipped " + value);
}

void list(const Invocation& call) {
  const StationSet set = read_stations(call.config);
  const std::initializer_list<std::string_view> heading = {
      "station_id", "name", "latitude", "longitude", "elevation_m",
      "format",     "step", "period",   "elements",  "gaps"};
  CsvWriter table(heading);
  std::vector<Row> rows = {Row(heading.begin(), heading.end())};
  for (const Station& station : set.stations) {
    for (const Summary& summary : summaries_of(station)) {
      const std::string elements = fmt::format("{}", fmt::join(summary.elements, " "));
      const std::string gaps =
          summary.gaps.empty() ? "none" : fmt::format("{}", fmt::join(summary.gaps, ", "));
      table.texts({station.id, station.name})
          .number(station.latitude, "{:.4f}")
          .number(station.longitude, "{:.4f}");
      table.number(station.elevation_m.value_or(missing_value), "{:g}");
      table.texts({station.format, summary.step, summary.period, elements, gaps}).end_row();
      rows.push_back({station.id, station.name, fmt::format("{:.4f}", station.latitude),
                      fmt::format("{:.4f}", station.longitude),
                      station.elevation_m ? fmt::format("{:g}", *station.elevation_m) : "",
                      station.format, summary.step, summary.period, elements, gaps});
    }
  }
  if (call.has("--csv")) {
    std::cout << table.take();
  } else {
    print_aligned(std::move(rows));
  }
  std::cout.flush();
  report(set);
  const auto counted = [](std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  note(counted(set.stations.size(), "station") + " in " + counted(set.files.size(), "file"));
}

Resolution chosen_resolution(const Invocation& call, const std::vector<Station>& stations) {
  constexpr std::array<std::string_view, 3> names = {"monthly", "daily", "hourly"};
  const std::optional<std::string> name = call.value("--table");
  const auto index = name ? std::ranges::find(names, *name) - names.begin()
                          : static_cast<int>(finest_resolution(stations));
  if (index == std::ssize(names)) throw InputError({"--table"}, "must be monthly, daily or hourly");
  const auto present = [&](int resolution) {
    return std::ranges::any_of(stations, [&](const Station& station) {
      return has_records(station, static_cast<Resolution>(resolution));
    });
  };
  if (!present(static_cast<int>(index))) {
    throw InputError(
        {"--table"},
        fmt::format("the files have no {} records. `sunmesh stations aggregate` makes them",
                    *name));
  }
  for (int other = 0; !name && other < index; ++other) {
    if (present(other))
      warn(fmt::format("the {0} records are not in this table: --table {0} writes them",
                       names[other]));
  }
  return static_cast<Resolution>(index);
}

RecordFormat chosen_format(const Invocation& call) {
  const std::optional<std::string> name = call.value("--format");
  if (!name) return output_format(call);
  const auto* found = std::ranges::find(record_format_names, *name);
  if (found == record_format_names.end())
    throw InputError({"--format"},
                     fmt::format("must be one of {}", fmt::join(record_format_names, ", ")));
  return output_format(call, static_cast<RecordFormat>(found - record_format_names.begin()));
}

void convert(const Invocation& call) {
  const RecordFormat format = chosen_format(call);
  if (format != RecordFormat::table && call.value("--table").value_or("hourly") != "hourly")
    throw InputError({"--table"}, "must be hourly for a weather file");
  StationSet set = read_stations(call.config);
  if (format != RecordFormat::table) {
    report(set);
    write_weather_files(call, std::move(set.stations), format, "The station's own records");
    return;
  }
  const Resolution resolution = chosen_resolution(call, set.stations);
  report(set);
  OutputFile file(output_of(call));
  write_table(file.stream(), set.stations, resolution);
  file.commit();
}

}  // namespace

std::vector<Command> station_file_commands() {
  return {{.name = "stations list",
           .summary =
               "Show what is understood of station files: format, position, period, elements, gaps",
           .examples = "sunmesh stations list normals.csv\n"
                       "sunmesh stations list downloads/ ame_master.csv",
           .arguments = Arguments::station_files,
           .options = {{"--csv", "", "Write CSV, not aligned columns"}},
           .run = list},
          {.name = "stations convert",
           .summary = "Write station files as sunmesh's plain table, or as weather files",
           .examples = "sunmesh stations convert mea44132.txt --output tokyo.csv\n"
                       "sunmesh stations convert mea44132.txt --output tokyo.epw\n"
                       "sunmesh stations convert data.csv amedastable.json --table daily",
           .arguments = Arguments::station_files,
           .options = {{"--output", "FILE", "Where to write (default: standard output)"},
                       {"--format", "NAME",
                        "table, metpv, epw, hasp or hasp-kcal (default: by the ending)"},
                       {"--table", "KIND",
                        "monthly, daily or hourly (default: the finest that there is)"}},
           .run = convert}};
}

}  // namespace sunmesh
