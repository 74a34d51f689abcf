#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iostream>

#include "app/cli/command.hpp"
#include "base/log.hpp"
#include "io/output_file.hpp"
#include "io/site/weather_files.hpp"
#include "io/stations/columns.hpp"
#include "io/stations/read_stations.hpp"
#include "io/stations/write_table.hpp"
#include "io/text/carried_cells.hpp"

namespace sunmesh {
namespace {

/// One run of records, as `stations list` shows it.
struct Summary {
  std::string step;
  std::string period;
  std::string elements;
  std::string gaps;

  void add(std::string_view name, std::size_t present, std::size_t expected) {
    if (present == 0) return;
    elements += fmt::format("{}{}", elements.empty() ? "" : " ", name);
    if (present < expected)
      gaps +=
          fmt::format("{}{} {}/{}", gaps.empty() ? "" : ", ", name, expected - present, expected);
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

void print_csv(const std::vector<Row>& rows) {
  CsvWriter table(std::cout);
  for (const Row& row : rows) {
    table.texts({row[0], row[1]});
    for (const std::string& cell : std::span(row).subspan(2)) add_carried(table, cell);
    table.end_row();
  }
}

void list(const Invocation& call) {
  const StationSet set = read_stations(call.config);
  std::vector<Row> rows = {{"station_id", "name", "latitude", "longitude", "elevation_m", "format",
                            "step", "period", "elements", "gaps"}};
  for (const Station& station : set.stations) {
    for (const auto& [step, period, elements, gaps] : summaries_of(station)) {
      rows.push_back({station.id, station.name, fmt::format("{:.4f}", station.latitude),
                      fmt::format("{:.4f}", station.longitude),
                      station.elevation_m ? fmt::format("{:g}", *station.elevation_m) : "",
                      station.format, step, period, elements, gaps.empty() ? "none" : gaps});
    }
  }
  call.has("--csv") ? print_csv(rows) : print_aligned(rows);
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
  const auto present = [&](auto resolution) {
    return std::ranges::any_of(stations, [&](const Station& station) {
      return has_records(station, static_cast<Resolution>(resolution));
    });
  };
  if (!present(index)) {
    throw InputError(
        {"--table"},
        fmt::format("the files have no {} records. `sunmesh stations aggregate` makes them",
                    names[index]));
  }
  for (int other = 0; !name && other < index; ++other) {
    if (!present(other)) continue;
    warn(fmt::format("the {0} records are not in this table: --table {0} writes them",
                     names[other]));
  }
  return static_cast<Resolution>(index);
}

RecordFormat chosen_format(const Invocation& call) {
  const std::optional<std::string> name = call.value("--format");
  if (!name) return call.output_format();
  const auto* found = std::ranges::find(record_format_names, *name);
  if (found == record_format_names.end())
    throw InputError({"--format"},
                     fmt::format("must be one of {}", fmt::join(record_format_names, ", ")));
  return call.output_format(static_cast<RecordFormat>(found - record_format_names.begin()));
}

void convert(const Invocation& call) {
  const RecordFormat format = chosen_format(call);
  if (format != RecordFormat::table && call.value("--table").value_or("hourly") != "hourly")
    throw InputError({"--table"}, "must be hourly for a weather file");
  StationSet set = read_stations(call.config);
  if (format != RecordFormat::table) {
    report(set);
    write_weather_files(std::move(set.stations), call.config, format, "The station's own records",
                        call.output());
    return;
  }
  const Resolution resolution = chosen_resolution(call, set.stations);
  report(set);
  OutputFile file(call.output());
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
