#include "io/report/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "base/csv.hpp"
#include "base/log.hpp"
#include "base/transformed.hpp"
#include "io/exports/formats.hpp"
#include "io/files.hpp"
#include "io/output_endings.hpp"
#include "io/output_file.hpp"
#include "io/pictures/words.hpp"
#include "io/report/differences.hpp"
#include "io/report/html.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using Described = std::map<std::string, std::string>;

constexpr std::size_t most_stations_on_page = 60;

/// Something that two runs have otherwise. A text is empty where its run lacks the thing.
struct Change {
  std::string kind;
  std::string name;
  std::string a;
  std::string b;
};

Described settings_of(const FinishedRun& run) {
  // An earlier release did not list every default, and that is no change.
  nlohmann::json full = {{"inputs", run.record.value("inputs", nlohmann::json::array())}};
  record_config(full, run.config);
  Described settings = settings_in_words(run.record);
  settings.merge(settings_in_words(full));
  settings["sunmesh"] = run.record.value("version", "");
  return settings;
}

Described inputs_of(const FinishedRun& run) {
  Described inputs;
  for (const nlohmann::json& input : run.record.value("inputs", nlohmann::json::array())) {
    std::string& sums = inputs[input.value("key", "") + " " + input_name(input)];
    sums += (sums.empty() ? "" : " ") + input.value("checksum", "");
  }
  return inputs;
}

Described maps_of(const FinishedRun& run) {
  Described maps;
  for (const MapSpec& map : run.maps) maps[map.name] = map.unit;
  return maps;
}

Described stations_of(const FinishedRun& run) {
  Described stations;
  for (const TableStation& station : run.stations) {
    stations[station.id] = fmt::format("{} ({:.4f}, {:.4f}): {:.4f} kWh/m2/day", station.name,
                                       station.location.latitude, station.location.longitude,
                                       station.quantities.at(0).values.back());
  }
  return stations;
}

/// Stations come last, and of them first those that only one run has.
std::vector<Change> changes_between(const FinishedRun& a, const FinishedRun& b) {
  std::vector<Change> changes;
  for (const auto& [kind, describe] : {std::pair{"setting", &settings_of},
                                       {"input", &inputs_of},
                                       {"map", &maps_of},
                                       {"station", &stations_of}}) {
    Described before = describe(a);
    Described after = describe(b);
    for (const auto& entry : after) before.try_emplace(entry.first);
    for (const auto& [name, text] : before) {
      if (text != after[name]) changes.push_back({kind, name, text, after[name]});
    }
  }
  std::ranges::stable_partition(changes, [](const Change& change) {
    return change.kind != "station" || change.a.empty() || change.b.empty();
  });
  return changes;
}

/// The means of A, B and B - A; that in per cent; and the RMS, least and greatest of B - A.
std::array<double, 7> figures_of(const MapDifference& map, std::size_t at) {
  const AreaSummary& difference = map.difference[at];
  return {map.a[at].mean(),
          map.b[at].mean(),
          difference.mean(),
          100 * difference.mean() / map.a[at].mean(),
          std::sqrt(difference.squares / difference.area_km2),
          difference.least,
          difference.most};
}

/// `areas[0]` is the whole grid; the table is of that, or of the others.
std::string table_of(const std::vector<MapDifference>& maps, const std::vector<Polygon>& areas,
                     bool by_polygon) {
  CsvWriter table;
  if (by_polygon) table.texts({"feature", "name"});
  table
      .texts({"map", "period", "unit", "mapped_km2", "mean_a", "mean_b", "difference",
              "difference_percent", "rms", "min", "max"})
      .end_row();
  for (const MapDifference& map : maps) {
    const std::size_t bands = map.spec.bands.size();
    for (std::size_t at = by_polygon ? bands : 0; at < (by_polygon ? map.a.size() : bands); ++at) {
      if (by_polygon) table.number(areas[at / bands].feature).text(areas[at / bands].name);
      table.texts({map.original.name, map.spec.bands[at % bands], map.spec.unit});
      table.number(map.a[at].area_km2, "{:.7g}");
      for (const double value : figures_of(map, at)) table.number(value, "{:.6g}");
      table.end_row();
    }
  }
  return table.take();
}

std::string table_of(const std::vector<Change>& changes) {
  CsvWriter table({"kind", "name", "a", "b"});
  for (const auto& [kind, name, a, b] : changes) table.texts({kind, name, a, b}).end_row();
  return table.take();
}

std::string changes_html(const std::vector<Change>& changes, Language language) {
  std::vector<TableRow> table{{"", say(language, "Name"), "A", "B"}};
  std::size_t stations = 0;
  for (const auto& [kind, name, a, b] : changes) {
    if (kind == "station" && ++stations > most_stations_on_page) continue;
    table.push_back({translated(kind, language), name, a.empty() ? "–" : a, b.empty() ? "–" : b});
  }
  std::string html = html_tag("h2", say(language, "What changed")) + html_table(table, 4);
  if (changes.empty())
    html += html_tag("p", say(language, "No setting, input or station differs."));
  if (stations > most_stations_on_page) {
    html += html_tag("p", say(language, "{} more stations are in changes.csv.",
                              stations - most_stations_on_page));
  }
  return html;
}

/// A section for each one-band map: its picture, its periods and, for the first, its polygons.
std::string maps_html(const std::vector<MapDifference>& maps, const std::vector<Polygon>& areas,
                      const fs::path& folder, Language language) {
  const auto heading = [&](std::string_view first) {
    return std::vector<TableRow>{{say(language, first), "A", "B", "B − A",
                                  say(language, "B − A, %"), "RMS", say(language, "Least"),
                                  say(language, "Greatest")}};
  };
  const auto row = [](const std::string& name, const MapDifference& map, std::size_t at) {
    TableRow cells{name};
    for (const double value : figures_of(map, at))
      cells.push_back(figure(value, cells.size() == 4 ? 2 : 3));
    return cells;
  };
  std::string html;
  for (const MapDifference& map : maps) {
    if (map.spec.bands.size() > 1) continue;
    std::vector<TableRow> periods = heading("Period");
    for (const MapDifference& part : maps) {
      if (family_name(part.original.name) != map.original.name) continue;
      for (std::size_t band = 0; band < part.spec.bands.size(); ++band) {
        periods.push_back(row(translated(part.spec.bands[band], language), part, band));
      }
    }
    std::vector<TableRow> polygons = heading("Name");
    for (std::size_t area = 1; &map == maps.data() && area < areas.size(); ++area) {
      if (map.a[area].area_km2 > 0) polygons.push_back(row(areas[area].name, map, area));
    }
    html += html_tag("h2", title_of(map.spec, language)) +
            html_picture(read_whole_file(folder / (map.spec.name + ".png")),
                         unit_label(map.spec.unit)) +
            html_table(periods) + html_table(polygons);
  }
  return html;
}

/// B's choices for pictures, as far as they suit differences.
Config picture_config(const FinishedRun& a, const FinishedRun& b,
                      const ComparisonOptions& options) {
  Config config = b.config;
  config.picture.language = options.language.value_or(config.picture.language);
  config.picture.hill_shading = false;
  config.picture.formats.push_back(PictureFormat::png);  // The page holds them.
  const ExportConfig& exports = b.config.exports.polygons ? b.config.exports : a.config.exports;
  config.exports = {.polygons = exports.polygons,
                    .polygon_name = exports.polygon_name,
                    .polygon_key = exports.polygon_key};
  if (options.polygons) {
    config.exports = {.polygons = options.polygons->file,
                      .polygon_name = options.polygons->name_field};
  }
  return config;
}

/// Each month's days in a run's period, to the nearest half month.
std::vector<long> months_mapped(const FinishedRun& run) {
  return transformed(run.record.at("period").value("days", std::vector<double>()),
                     [](double days) { return std::lround(days / 15); });
}

void compare(const FinishedRun& a, const FinishedRun& b, const ComparisonOptions& options) {
  const Config config = picture_config(a, b, options);
  const Language language = config.picture.language;
  const Grid grid = common_grid(a, b);
  if (months_mapped(a) != months_mapped(b))
    warn("the runs cover other months or parts of the year, so their yearly maps differ by season");
  const Box whole{0, 0, 1.0 * grid.columns(), 1.0 * grid.rows()};
  std::vector<Polygon> areas{
      {.cover = covered_runs(std::array{Ring{whole.outline()}}, grid.columns(), grid.rows())}};
  if (options.polygons || (config.exports.polygons && fs::exists(*config.exports.polygons))) {
    std::ranges::move(read_polygons(exported_polygons(config), grid), std::back_inserter(areas));
  }
  const fs::path by_polygon = options.output / "polygons.csv";
  const std::string mark = "mapped_km2,mean_a,mean_b";
  if (areas.size() > 1) require_replaceable(by_polygon, mark);
  const std::vector<MapDifference> maps = write_differences(a, b, areas, options.output);

  RunFacts facts = run_facts(a.record, language);
  const RunFacts later = run_facts(b.record, language);
  const std::vector<std::string> editions = {"A: " + facts.period, "B: " + later.period};
  facts.period = editions[0] + "\n" + editions[1];
  if (later.credit != facts.credit)
    facts.credit += (facts.credit.empty() ? "" : "\n") + later.credit;
  write_styles_and_pictures({options.output, grid, transformed(maps, &MapDifference::spec)}, config,
                            facts);

  const std::vector<Change> changes = changes_between(a, b);
  const std::string page =
      html_page("compare", say(language, "Comparison of two runs"), code_of(language),
                html_list(editions) +
                    html_tag("p", say(language,
                                      "Differences are B less A, in A's units, over the cells that "
                                      "both have. Means are by area.")) +
                    changes_html(changes, language) +
                    maps_html(maps, areas, options.output, language) + html_tag("p", facts.credit));
  std::vector<NamedOutput> files = {{"compare.html", page, "sunmesh compare"},
                                    {"differences.csv", table_of(maps, areas, false)},
                                    {"changes.csv", table_of(changes)}};
  if (areas.size() > 1) files.push_back({"polygons.csv", table_of(maps, areas, true)});
  write_into_folder(options.output, files);
  // That of an earlier comparison would pass for this one's.
  if (areas.size() == 1 && has_mark(by_polygon, mark)) fs::remove(by_polygon);
}

}  // namespace

void write_comparison(const fs::path& run_a, const fs::path& run_b,
                      const ComparisonOptions& options) {
  const FinishedRun a = open_run(run_a);
  const FinishedRun b = open_run(run_b);
  if (fs::exists(options.output / "run.json") || fs::is_regular_file(options.output)) {
    throw InputError({options.output.string()},
                     "is a file or holds a run; give --output a folder of its own");
  }
  require_folder_name(options.output);
  try {
    compare(a, b, options);
  } catch (const nlohmann::json::exception& error) {
    throw InputError(fmt::format("the run.json of {} or {} is damaged: {}", run_a.string(),
                                 run_b.string(), error.what()));
  }
}

}  // namespace sunmesh
