#include "io/site/weather_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "base/log.hpp"
#include "base/transformed.hpp"
#include "host/idle_settings.hpp"
#include "host/preparation/derived_weather.hpp"
#include "host/preparation/resample.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/preparation/site_weather.hpp"
#include "io/files.hpp"
#include "io/output_endings.hpp"
#include "io/output_file.hpp"
#include "io/stations/columns.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t sites_per_batch = 16;

/// The light at one place through the steps of the period.
Series light_at(const Climate& climate, const Irradiance& irradiance, std::size_t place) {
  Series light{.start = climate.start,
               .step_s = climate.step_s,
               .size = static_cast<std::size_t>((climate.end - climate.start) / climate.step_s),
               .typical = climate.typical};
  for (const auto& [element, quantity] : {std::pair{Element::global, Quantity::ghi},
                                          {Element::diffuse, Quantity::dhi},
                                          {Element::dni, Quantity::dni}}) {
    std::vector<float>& values = light.columns[element].values;
    values.assign(light.size, missing_value);
    for (std::size_t slot = 0; slot < irradiance.step_starts.size(); ++slot) {
      values.at((irradiance.step_starts[slot] - light.start) / light.step_s) =
          irradiance.of(quantity, slot)[place];
    }
  }
  return light;
}

/// Adds the stations' weather, and returns what a reader of the file should know about it.
std::string add_weather(Station& site, const SiteWeather& weather) {
  const bool height_known = site.elevation_m.has_value();
  const SiteWeather::Caveats caveats = weather.add_to(site);
  if (!height_known && site.elevation_m) {
    warn(
        "a site has no elevation, so its air is that at the stations' height. Give --elevation, "
        "grid.elevation or a column elevation_m");
  }
  if (caveats.unmoved) {
    warn(
        "the height of the stations or the background is unknown, so their air is not moved to the "
        "site's");
  }
  if (caveats.filled_hours > 0) {
    warn(fmt::format("{}: gaps in {} hours were filled from those around them", site.id,
                     caveats.filled_hours));
  }
  for (const auto& [element, hours] : caveats.long_gaps) {
    warn(fmt::format("{}: {} hours of {} lie in gaps too long to fill, and have their month's mean",
                     site.id, hours, element_name(element)));
  }
  if (caveats.monthly.empty())
    return caveats.unmoved ? "weather is the nearest stations'"
                           : "weather is the nearest stations' at this height";
  const std::vector<std::string_view> names = transformed(caveats.monthly, element_name);
  warn(
      fmt::format("the stations have no hourly {}: the weather file has each month's mean, "
                  "without day and night or extremes",
                  fmt::join(names, ", ")));
  return fmt::format("each month's mean stands for {}", fmt::join(names, " and "));
}

/// As it is named in a folder.
NamedOutput named_weather_file(RecordFormat format, std::string id, std::string text) {
  const auto unsafe = [](unsigned char letter) {
    return letter < ' ' || std::string_view("/\\:*?\"<>|").find(letter) != std::string_view::npos;
  };
  std::ranges::replace_if(id, unsafe, '_');
  std::string mark = format == RecordFormat::epw ? epw_mark : "";
  // HASP has no place for a name. Its first date and weekday tell it from the published years.
  constexpr std::size_t hasp_date_at = 72;
  if (ending_of(format) == ".has" && !text.empty()) mark = text.substr(hasp_date_at, 9);
  return {id.append(ending_of(format)), std::move(text), std::move(mark)};
}

/// A table states its zone in every row, but a weather file could mislead.
void warn_if_doubtful(LocalTime zone) {
  if (!zone.doubtful) return;
  warn(
      fmt::format("the records state no local time zone, so hours are written in UTC{:+g}. "
                  "period.utc_offset sets another",
                  static_cast<double>(zone.utc_offset_s) / seconds_per_hour));
}

/// The part of a series that period.years keeps; a typical year from New Year on the given clock.
TimeRange time_range_of(const Series& series, const Period& period, int utc_offset_s) {
  const auto new_year = [&](int year) { return to_unix_time({year}, utc_offset_s); };
  if (series.typical) return {new_year(typical_year), new_year(typical_year + 1)};
  TimeRange time_range{series.start, series.end()};
  if (period.first_year)
    time_range.start = std::max(time_range.start, new_year(*period.first_year));
  if (period.last_year) time_range.end = std::min(time_range.end, new_year(*period.last_year + 1));
  return time_range;
}

/// Leaves the station with just the hours of its weather file.
void put_on_file_hours(Station& station, RecordFormat format, const Period& period,
                       const DecompositionOptions& split) {
  if (!station.series || station.series->step_s > seconds_per_hour) {
    throw InputError(fmt::format(
        "a weather file holds hours, but {} has none. `sunmesh stations aggregate --to hour` makes "
        "them of days, and `sunmesh site` of months",
        station.id));
  }
  Series& series = *station.series;
  add_global_from_parts(series, location_of(station));
  if (known_steps(series.columns[Element::global]) == 0) {
    throw InputError(fmt::format(
        "{} has no global irradiance. `sunmesh stations estimate` makes it of hourly sunshine",
        station.id));
  }
  // On the hours as they were recorded, which the decomposition models are made for.
  if (series.step_s == seconds_per_hour) add_components(station, split);
  const LocalTime zone = local_time_at(location_of(station), {&station, 1}, period);
  warn_if_doubtful(zone);
  const TimeRange time_range = time_range_of(series, period, zone.utc_offset_s);
  if (time_range.start >= time_range.end)
    throw InputError(fmt::format("{} has no hours in period.years", station.id));
  series = resampled(series, empty_hours(format, time_range, zone.utc_offset_s, series.typical),
                     location_of(station));
}

void for_each_file(const SiteJob& job, RecordFormat format,
                   const std::function<void(const Site&, std::string text)>& write) {
  const Climate& climate = job.climate;
  const Request request{.best_tilt = false, .steps = TimeRange{climate.start, climate.end}};
  // A period that the format cannot hold is refused before any of it is computed.
  empty_hours(format, *request.steps, climate.utc_offset_s, climate.typical);
  const SiteWeather weather(climate, job.period, job.session.rule);
  WeatherFileWriter writer(format, decomposition_options_for(job.config));
  for (const auto batch : job.batches(sites_per_batch)) {
    const Irradiance irradiance = job.compute(batch, request);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const LocalTime zone = job.zone_at(batch[i]);
      warn_if_doubtful(zone);
      const Series hours = empty_hours(format, *request.steps, zone.utc_offset_s, climate.typical);
      Station site = station_at(
          batch[i], resampled(light_at(climate, irradiance, i), hours, batch[i].place.location));
      const std::string title = fmt::format("Irradiance is interpolated from {}; {}",
                                            climate.hourly ? "hourly records" : "monthly means",
                                            add_weather(site, weather));
      write(batch[i], writer.text(std::move(site), title));
    }
  }
}

}  // namespace

void write_weather_file(const SiteJob& job, RecordFormat format, std::ostream& out) {
  for_each_file(job, format, [&](const Site&, const std::string& text) { out << text; });
}

void write_weather_folder(const SiteJob& job, RecordFormat format,
                          const std::filesystem::path& folder, const std::string& points) {
  if (folder == "-" || std::filesystem::is_regular_file(folder)) {
    throw InputError("each point has its own weather file, so --output must name a folder");
  }
  require_folder_name(folder);
  std::set<std::string> names;
  for (const Site& site : job.sites) {
    const NamedOutput file = named_weather_file(format, site.id, "");
    if (!file.mark.empty()) require_replaceable(folder / file.name, file.mark);
    if (names.insert(file.name).second) continue;
    throw InputError({points}, fmt::format("two points would both be written to {}", file.name));
  }
  for_each_file(job, format, [&](const Site& site, std::string text) {
    write_into_folder(folder, std::array{named_weather_file(format, site.id, std::move(text))});
  });
}

void write_weather_files(std::vector<Station> stations, const Config& config, RecordFormat format,
                         const std::string& title, const std::filesystem::path& output) {
  const bool folder = output != "-" &&
                      (!output.has_extension() || std::filesystem::is_directory(output)) &&
                      !std::filesystem::is_other(output) && output != "/dev/stdout";
  if (!folder && stations.size() > 1) {
    throw InputError(fmt::format(
        "each of the {} stations takes a file of its own; give --output a folder, and --format",
        stations.size()));
  }
  const Period period = period_for(config, stations);
  note_idle_decomposition(config, stations);
  const DecompositionOptions split = decomposition_options_for(config);
  WeatherFileWriter writer(format, split);
  std::vector<NamedOutput> files;
  for (Station& station : stations) {
    put_on_file_hours(station, format, period, split);
    const std::string id = station.id;
    NamedOutput file = named_weather_file(format, id, writer.text(std::move(station), title));
    while (std::ranges::count(files, file.name, &NamedOutput::name) > 0)
      file.name.insert(file.name.begin(), '_');
    files.push_back(std::move(file));
  }
  if (folder) {
    write_into_folder(output, files);
  } else {
    write_file(output, files.at(0).content);
  }
}

}  // namespace sunmesh
