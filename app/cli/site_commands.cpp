#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "app/cli/command.hpp"
#include "io/files.hpp"
#include "io/output_file.hpp"
#include "io/site/tables.hpp"
#include "io/stations/read_stations.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

const Key table_key{"site.table"};
const Key format_key{"site.format"};
const Key planes_key{"plane"};
const Key stations_key{"stations.paths"};

enum class Table { monthly, hourly, horizon, epw };

Table read_table(const Settings& settings, const std::optional<std::string>& output) {
  const bool epw =
      settings.has(format_key)
          ? settings.choice(format_key, {"csv", "epw"}) == "epw"
          : output && folded(std::filesystem::path(*output).extension().string()) == "epw";
  const auto table = settings.choice_as<Table>(table_key, {"monthly", "hourly", "horizon"});
  if (epw && settings.has(table_key) && table != Table::hourly) {
    settings.refuse(table_key, "must be hourly for an EPW file");
  }
  if (epw || table == Table::hourly) require_hours(settings);
  return epw ? Table::epw : table;
}

/// "[NAME=]TILT,AZIMUTH" as a [[plane]] table.
Settings plane_table(const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::string angles = text.substr(equals == std::string::npos ? 0 : equals + 1);
  if (std::ranges::count(angles, ',') != 1) {
    throw InputError({"--plane"}, excerpt(text) + " must read TILT,AZIMUTH or NAME=TILT,AZIMUTH");
  }
  std::string name = text.substr(0, equals);
  if (equals == std::string::npos) {
    std::ranges::replace(name, ',', '_');
    std::ranges::replace(name, '.', 'p');
  }
  Settings plane;
  plane.set_texts("plane.name", {name}, "--plane");
  plane.set_texts("plane.tilt", {angles.substr(0, angles.find(','))}, "--plane");
  plane.set_texts("plane.azimuth", {angles.substr(angles.find(',') + 1)}, "--plane");
  return plane;
}

Settings with_planes(const Invocation& invocation) {
  Settings settings = invocation.settings;
  if (!invocation.has("--plane")) return settings;
  std::vector<Settings> planes = settings.tables(planes_key);
  std::ranges::transform(invocation.options.at("--plane"), std::back_inserter(planes), plane_table);
  settings.insert(planes_key.name(),
                  {.tables = std::move(planes), .list = true, .origin = {"--plane"}});
  return settings;
}

/// The sites that need no records, so that a slip in them is told before the records are read.
std::vector<Site> plain_sites(const Invocation& invocation) {
  const auto given = [&](const char* flag) { return invocation.has(flag); };
  if (std::ranges::count_if(std::array{"--at", "--mesh", "--station", "--points"}, given) != 1) {
    throw InputError("name the site with one of --at, --mesh, --station and --points");
  }
  if (const auto position = invocation.value("--at")) return {site_at(*position, {"--at"})};
  if (const auto code = invocation.value("--mesh")) return {site_of_mesh(*code, {"--mesh"})};
  return {};
}

/// To a file, or else to standard output.
void write_to(const std::optional<std::filesystem::path>& output,
              const std::function<void(const TextSink&)>& produce) {
  OutputFile file(output.value_or("-"));
  produce([&](std::string_view text) { file.write(text); });
  file.commit();
}

std::string epw_name(const Site& site) {
  std::string name = site.id;
  const auto unsafe = [](unsigned char letter) {
    return letter < ' ' || std::string_view("/\\:*?\"<>|").find(letter) != std::string_view::npos;
  };
  std::ranges::replace_if(name, unsafe, '_');
  return name + ".epw";
}

void write_epw_folder(const SiteJob& job, const std::optional<std::string>& folder,
                      const std::string& points) {
  if (!folder || std::filesystem::is_regular_file(*folder)) {
    throw InputError("each point has its own EPW file, so --output must name a folder");
  }
  std::set<std::string> names;
  for (const Site& site : job.sites) {
    require_replaceable(std::filesystem::path(*folder) / epw_name(site), epw_mark);
    if (names.insert(epw_name(site)).second) continue;
    throw InputError({points},
                     fmt::format("two points would both be written to {}", epw_name(site)));
  }
  epw_files(job, [&](const Site& site, std::string_view text) {
    write_file(std::filesystem::path(*folder) / epw_name(site), text);
  });
}

Climate climate_for(Table table, const Invocation& invocation, const Settings& settings) {
  if (table != Table::horizon) {
    const ReadScope scope = table == Table::epw ? ReadScope::everything : ReadScope::for_maps;
    return make_climate(read_stations(settings, scope), settings);
  }
  // A horizon needs the stations only where they name the sites.
  const bool named =
      invocation.has("--station") || (invocation.has("--points") && settings.has(stations_key));
  StationSet set = named ? read_stations(settings) : StationSet{};
  return {.records = std::move(set.stations), .files = std::move(set.files)};
}

void site(const Invocation& invocation) {
  const Settings settings = with_planes(invocation);
  const auto output = invocation.value("--output");
  const auto points = invocation.value("--points");
  const Table table = read_table(settings, output);
  std::vector<Site> sites = plain_sites(invocation);
  const Climate climate = climate_for(table, invocation, settings);
  if (const auto id = invocation.value("--station")) {
    sites = {site_of_station(*id, climate, {"--station"})};
  }
  if (points) sites = read_sites(*points, climate);
  put_on_ground(sites, settings);

  if (table == Table::horizon) {
    write_to(output, [&](const TextSink& write) {
      horizon_table(settings, sites, points.has_value(), write);
    });
    return;
  }
  const SiteJob job(settings, climate, std::move(sites), points.has_value());
  if (table == Table::epw && points) {
    write_epw_folder(job, output, *points);
    return;
  }
  write_to(output, [&](const TextSink& write) {
    if (table == Table::epw) {
      epw_files(job, [&](const Site&, std::string_view text) { write(text); });
    } else {
      (table == Table::hourly ? hourly_table : monthly_table)(job, write);
    }
  });
}

}  // namespace

std::vector<Command> site_commands() {
  return {
      {"site",
       "Write the monthly table or the hourly series of a point, as the maps have it",
       "  sunmesh site --stations normals.csv --at 35.69,139.75\n"
       "  sunmesh site --stations normals.csv --mesh 53394611 --set model.method=monsola11\n"
       "  sunmesh site --stations metpv/ --station 44132 --table hourly --plane roof=30,180\n"
       "  sunmesh site japan.toml --points roofs.csv --format epw --output weather",
       Arguments::config,
       {{"--at", "LAT,LON", "A point, in degrees north and east"},
        {"--mesh", "CODE", "The centre of a JIS mesh square"},
        {"--station", "ID", "A station, by id or name"},
        {"--points", "FILE", "A table of points: latitude and longitude, mesh or station_id"},
        {"--table", "NAME", "monthly (default), hourly or horizon", "site.table"},
        {"--format", "NAME", "csv or epw (default: by the ending of --output)", "site.format"},
        {"--plane", "[NAME=]TILT,AZIMUTH", "Extra planes; azimuth 180 is south", "", true},
        {"--output", "FILE", "Default: standard output. A folder for the EPW files of --points"}},
       site}};
}

}  // namespace sunmesh
