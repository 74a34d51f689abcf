
#include <algorithm>
#include <map>

#include "app/cli/command.hpp"
#include "host/background/background.hpp"
#include "host/background/background_climate.hpp"
#include "host/idle_settings.hpp"
#include "io/config/read_config.hpp"
#include "io/output_file.hpp"
#include "io/site/surveyed_horizons.hpp"
#include "io/site/tables.hpp"
#include "io/site/weather_files.hpp"
#include "io/stations/read_stations.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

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

Config with_planes(const Invocation& call) {
  if (!call.has("--plane")) return call.config;
  Settings given = call.config.given;
  std::vector<Settings> planes = given.tables("plane");
  std::ranges::transform(call.values("--plane"), std::back_inserter(planes), plane_table);
  given.insert("plane", {.tables = std::move(planes), .list = true, .origin = {"--plane"}});
  return read_config(given);
}

/// The sites that need no records, so that a mistake in them is reported before the records are
/// read.
std::vector<Site> plain_sites(const Invocation& call) {
  const auto given = [&](const char* flag) { return call.has(flag); };
  if (std::ranges::count_if(std::array{"--at", "--mesh", "--station", "--points"}, given) != 1) {
    throw InputError("name the site with one of --at, --mesh, --station and --points");
  }
  if (given("--crs") && !given("--points")) throw InputError("--crs is for the rows of --points");
  if (const auto position = call.value("--at")) return {site_at(*position, {"--at"})};
  if (const auto code = call.value("--mesh")) return {site_of_mesh(*code, {"--mesh"})};
  return {};
}

SiteTable table_for(const Config& config, RecordFormat format) {
  const SiteTable table = format == RecordFormat::table ? config.site.table : SiteTable::hourly;
  if (config.gives(config.site.table) && config.site.table != table)
    config.refuse(config.site.table, "must be hourly for a weather file");
  if (table == SiteTable::hourly) require_hours(config);
  return table;
}

/// The clock that most series keep. Years and months are cut by it, so that hours begin at its
/// midnight.
std::optional<int> usual_clock(const std::vector<Station>& stations, const Period& period) {
  std::map<int, int> counts;
  for (const Station& station : stations) {
    const LocalTime zone = local_time_at(location_of(station), {&station, 1}, period);
    if (!zone.doubtful || station.series) ++counts[zone.utc_offset_s];
  }
  if (counts.empty()) return std::nullopt;
  return std::ranges::max_element(counts, {}, [](auto entry) { return entry.second; })->first;
}

std::vector<Site> all_sites(std::vector<Site> sites, const Invocation& call, const Climate& climate,
                            const SurveyedHorizons& surveyed) {
  if (const auto id = call.value("--station"))
    sites = {site_of_station(*id, climate, {"--station"})};
  if (const auto points = call.value("--points"))
    sites = read_sites(*points, climate, call.config, call.value("--crs"));
  put_on_ground(sites, call.config);
  surveyed.give_to(sites);
  warn_of_sites_off_dem(sites, call.config);
  if (const auto text = call.value("--elevation")) {
    const std::optional<double> metres = parse_number(*text);
    if (!(metres >= -500 && metres <= 9000))
      throw InputError({"--elevation"}, excerpt(*text) + " must be metres, from -500 to 9000");
    for (Site& site : sites) site.place.elevation_m = static_cast<float>(*metres);
  }
  return sites;
}

void site(const Invocation& call) {
  const Config config = with_planes(call);
  const auto points = call.value("--points");
  const RecordFormat format = call.output_format(config.site.format);
  const SiteTable table = table_for(config, format);
  std::vector<Site> sites = plain_sites(call);
  const SurveyedHorizons surveyed(config);
  if (table == SiteTable::horizon) {
    // It needs the stations only where they name the sites.
    const bool named = call.has("--station") || (points && !config.stations.paths.empty());
    StationSet set = named ? read_stations(config) : StationSet{};
    sites = all_sites(std::move(sites), call, {.records = std::move(set.stations)}, surveyed);
    OutputFile file(call.output());
    horizon_table(config, sites, points.has_value(), file.stream());
    return file.commit();
  }

  const bool weather =
      format != RecordFormat::table || (table == SiteTable::hourly && call.has("--weather"));
  StationSet set =
      read_stations_if_any(config, weather ? ReadScope::everything : ReadScope::for_maps);
  if (config.background) {
    // Only the part around the sites is read, so they are needed first.
    Climate named{.records = std::move(set.stations)};
    sites = all_sites(std::move(sites), call, named, surveyed);
    set.stations = std::move(named.records);
    load_background(set, open_background(config), locations_of(sites),
                    weather ? NodeWeather::hours : NodeWeather::means);
  }
  const Period period = period_for(config, set.stations, set.background.get());
  Config on_clock = config;
  if (const auto clock_s = usual_clock(set.stations, period); clock_s && table == SiteTable::hourly)
    on_clock.period.utc_offset = *clock_s / double{seconds_per_hour};
  const Session session(std::move(on_clock), std::move(set));
  note_idle_settings(config, session.climate);
  if (!config.background) sites = all_sites(std::move(sites), call, session.climate, surveyed);
  const SiteJob job{session, std::move(sites), points.has_value(), period};
  job.check_distances();
  if (format != RecordFormat::table && points)
    return write_weather_folder(job, format, call.output(), *points);
  OutputFile file(call.output());
  if (format != RecordFormat::table) {
    write_weather_file(job, format, file.stream());
  } else if (table == SiteTable::hourly) {
    hourly_table(job, weather, file.stream());
  } else if (table == SiteTable::summary) {
    summary_table(job, file.stream());
  } else {
    monthly_table(job, file.stream());
  }
  file.commit();
}

}  // namespace

std::vector<Command> site_commands() {
  return {
      {"site",
       "Write the months, the hours or a summary of points, as the maps have them",
       "  sunmesh site --stations normals.csv --at 35.69,139.75\n"
       "  sunmesh site --stations normals.csv --mesh 53394611 --set model.method=monsola11\n"
       "  sunmesh site --stations metpv/ --station 44132 --table hourly --plane roof=30,180\n"
       "  sunmesh site japan.toml --points roofs.csv --table summary\n"
       "  sunmesh site japan.toml --points roofs.csv --format epw --output weather",
       Arguments::config,
       {{"--at", "LAT,LON", "A point, in degrees north and east"},
        {"--mesh", "CODE", "The centre of a JIS mesh square"},
        {"--station", "ID", "A station, by id or name"},
        {"--points", "FILE", "A table of points: latitude and longitude, mesh or station_id"},
        {"--crs", "CRS", "That of the easting and northing in --points, as EPSG:6677"},
        {"--elevation", "METRES", "The height of the site (default: from grid.elevation)"},
        {"--table", "NAME", "monthly (default), summary, hourly or horizon", "site.table"},
        {"--weather", "", "Add air temperature and wind speed to the hourly table"},
        {"--format", "NAME", "csv, epw, hasp or hasp-kcal (default: by the ending)", "site.format"},
        {"--plane", "[NAME=]TILT,AZIMUTH", "Extra planes; azimuth 180 is south", "", true},
        {"--output", "FILE",
         "Default: standard output. A folder for the weather files of --points"}},
       site}};
}

}  // namespace sunmesh
