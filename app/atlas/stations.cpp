#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "app/atlas/data_files.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "kernels/physics/ephemeris.hpp"

namespace sunmesh {
namespace {

using Json = nlohmann::json;

/// A year of hours on the probing planes takes about 2 MB a station.
constexpr std::size_t station_steps_at_once = 32 * 8784;

constexpr double steps_per_w_m2 = 8;

/// The sliders move in steps, and the page holds the engine's result for each.
struct SliderSteps {
  int tilt;
  int azimuth;
};

SliderSteps slider_steps(const Session& session) {
  if (session.config.model.method == Method::bri) return {10, 30};  // It rounds planes to these.
  return session.climate.hourly ? SliderSteps{1, 1} : SliderSteps{5, 15};
}

/// Every plane that the sliders of a station without hours can reach.
Request plane_table_request(SliderSteps steps) {
  Request request{.best_tilt = false};
  for (int tilt = 0; tilt <= 90; tilt += steps.tilt) {
    for (int azimuth = 0; azimuth < 360; azimuth += steps.azimuth) {
      request.planes.push_back({"", 1.0 * tilt, 1.0 * azimuth});
    }
  }
  return request;
}

std::string plane_table(const Irradiance& irradiance, std::size_t planes, std::size_t place,
                        SliderSteps steps) {
  std::vector<float> values;
  for (std::size_t plane = 0; plane < planes; ++plane) {
    for (std::size_t slot = 0; slot <= months_per_year; ++slot) {
      values.push_back(irradiance.on_plane(plane, slot)[place]);
    }
  }
  // Light changes smoothly with the month, the azimuth and the tilt.
  constexpr std::size_t slots = months_per_year + 1;
  return pack_floats(values, 50, {1, slots, slots * 360 / steps.azimuth});
}

/// One step's light in a form that is linear in the plane; onPlane() in atlas/planes.js reads it.
struct Light {
  Direction<double> direct;  ///< Beam and circumsolar light, as a vector towards the sun.
  double dome;               ///< On the horizontal.
  double horizon;            ///< On a wall.
  double ground;             ///< On a plane that faces down.

  double on(const Plane& plane) const {
    const Direction<double> normal = direction_of(plane.tilt, plane.azimuth);
    return std::max(dot(direct, normal), 0.0) + dome * (1 + normal.up) / 2 +
           horizon * std::sin(radians(plane.tilt)) + ground * (1 - normal.up) / 2;
  }
};

/// The first five give the Light, whatever the sky model; the others check that it is linear.
const std::vector<Plane>& probing_planes() {
  static const std::vector<Plane> planes = {{"", 0, 0},    {"", 90, 0},   {"", 90, 90},
                                            {"", 90, 180}, {"", 90, 270}, {"", 30, 180},
                                            {"", 30, 0},   {"", 62, 112}};
  return planes;
}

Light light_of(const Irradiance& irradiance, std::size_t slot, std::size_t place) {
  enum Probe { flat, north, east, south, west };
  const auto part = [&](Probe plane, Component component) -> double {
    return irradiance.on_plane(plane, slot, component)[place];
  };
  const auto direct = [&](Probe plane) {
    return part(plane, Component::beam) + part(plane, Component::circumsolar);
  };
  return {{direct(east) - direct(west), direct(north) - direct(south), direct(flat)},
          part(flat, Component::isotropic),
          part(south, Component::horizon),
          2 * part(south, Component::ground)};
}

/// The largest difference between the Light and the engine in a month's sum, in percent.
double departure_percent(const std::vector<Light>& lights, const Irradiance& irradiance,
                         std::size_t place, int utc_offset_s) {
  double worst = 0;
  for (std::size_t plane = 0; plane < probing_planes().size(); ++plane) {
    std::array<std::pair<double, double>, months_per_year> sums{};
    for (std::size_t slot = 0; slot < lights.size(); ++slot) {
      const float exact = irradiance.on_plane(plane, slot)[place];
      if (!(exact > 0)) continue;
      auto& month = sums[to_date_time(irradiance.step_starts[slot], utc_offset_s).month - 1];
      month = {month.first + lights[slot].on(probing_planes()[plane]), month.second + exact};
    }
    for (const auto& [linear, exact] : sums) {
      if (exact > 0) worst = std::max(worst, 100 * std::abs(linear / exact - 1));
    }
  }
  return worst;
}

struct ShownElement {
  Element element;
  const char* name;
  const char* unit;
};

constexpr std::array<ShownElement, 6> weather_columns = {{
    {Element::temperature, "temperature", "degC"},
    {Element::sunshine, "sunshine", "h"},
    {Element::precipitation, "precipitation", "mm"},
    {Element::snow_depth, "snow_depth", "cm"},
    {Element::wind_speed, "wind_speed", "m/s"},
    {Element::wind_direction, "wind_direction", "degree"},
}};

/// The station's own records, where its steps are the run's.
void add_weather(Json& series, const Series& records, const std::vector<UnixTime>& starts,
                 int step_s) {
  if (records.step_s != step_s || (starts.front() - records.start) % step_s != 0) return;
  for (const auto& [element, name, unit] : weather_columns) {
    const std::vector<float> values = transformed(starts, [&, which = element](UnixTime start) {
      return start < records.start ? missing_value
                                   : records.columns[which].at((start - records.start) / step_s);
    });
    if (std::ranges::all_of(values, is_missing)) continue;
    const bool tenths = std::ranges::none_of(
        values, [](float value) { return std::abs(std::remainder(10.0 * value, 1)) > 1e-3; });
    series.push_back(
        {{"name", name}, {"unit", unit}, {"values", pack_floats(values, tenths ? 10 : 100)}});
  }
}

Json hours_of(const Irradiance& irradiance, std::size_t place, const Climate& climate,
              const std::string& id) {
  std::vector<Light> lights(irradiance.slots());
  constexpr std::array names = {"ghi", "dhi", "east", "north", "up", "dome", "horizon", "ground"};
  std::array<std::vector<float>, names.size()> columns;
  // Global and diffuse are mostly parts that are stored anyway, so only what is left of them is.
  const auto stored = [](float w_m2) { return std::rint(w_m2 * steps_per_w_m2) / steps_per_w_m2; };
  for (std::size_t slot = 0; slot < lights.size(); ++slot) {
    const auto [direct, dome, horizon, ground] = lights[slot] = light_of(irradiance, slot, place);
    const double global =
        irradiance.of(Quantity::ghi, slot)[place] - stored(direct.up) - stored(dome);
    const double diffuse = irradiance.of(Quantity::dhi, slot)[place] - stored(dome);
    const std::array values{global,    diffuse, direct.east, direct.north,
                            direct.up, dome,    horizon,     ground};
    for (std::size_t i = 0; i < names.size(); ++i)
      columns[i].push_back(static_cast<float>(values[i]));
  }
  Json series = Json::array();
  for (std::size_t i = 0; i < names.size(); ++i) {
    series.push_back({{"name", names[i]},
                      {"unit", "W/m2"},
                      {"values", pack_floats(columns[i], steps_per_w_m2, {})}});
  }
  const auto station = std::ranges::find(climate.records, id, &Station::id);
  if (station != climate.records.end() && station->series) {
    add_weather(series, *station->series, irradiance.step_starts, climate.step_s);
  }
  const UnixTime start = irradiance.step_starts.front();
  const std::string stamp = to_iso8601(start, climate.utc_offset_s);
  return {{"start", start + climate.utc_offset_s},
          {"step", climate.step_s},
          {"offset", stamp.substr(stamp.find_first_of("Z+-", stamp.find('T')))},
          {"typical", climate.typical},
          {"departure", departure_percent(lights, irradiance, place, climate.utc_offset_s)},
          {"series", series}};
}

/// All of a record of about a year or less; of a longer one, the chosen or last whole year.
TimeRange graph_time_range(const Climate& climate, std::optional<int> chosen) {
  if (!chosen && climate.end - climate.start <= 366 * seconds_per_day) {
    return {climate.start, climate.end};
  }
  const int year = chosen.value_or(to_date_time(climate.end, climate.utc_offset_s).year - 1);
  const auto new_year = [&](int which) {
    const UnixTime time =
        std::clamp(to_unix_time({which}, climate.utc_offset_s), climate.start, climate.end);
    return time + (climate.end - time) % climate.step_s;
  };
  if (new_year(year) == new_year(year + 1)) {
    throw InputError(fmt::format("--year is {}, but the records run from {} to {}", year,
                                 to_iso8601(climate.start, climate.utc_offset_s),
                                 to_iso8601(climate.end, climate.utc_offset_s)));
  }
  return {new_year(year), new_year(year + 1)};
}

Json months_of(const TableStation& station) {
  Json rows = Json::array();
  for (const StationQuantity& quantity : station.quantities) {
    if (std::ranges::all_of(quantity.values, is_missing)) continue;
    rows.push_back({{"name", quantity.name},
                    {"unit", quantity.unit},
                    {"values", quantity.values},
                    {"sources", quantity.sources}});
  }
  return rows;
}

/// Writes each station's file, with what the engine gives for its sliders.
void write_with_planes(const std::filesystem::path& site, const StationTable& table,
                       const Session& session, std::optional<int> year) {
  const Climate& climate = session.climate;
  const SliderSteps steps = slider_steps(session);
  Request request =
      climate.hourly ? Request{.planes = probing_planes(), .components = true, .best_tilt = false}
                     : plane_table_request(steps);
  std::size_t at_once = 256;
  if (climate.hourly) {
    const TimeRange hours = request.steps.emplace(graph_time_range(climate, year));
    at_once = 1 + station_steps_at_once / ((hours.end - hours.start) / climate.step_s);
  }
  for (std::size_t first = 0; first < table.size(); first += at_once) {
    const auto batch = std::span(table).subspan(first, std::min(at_once, table.size() - first));
    const std::vector<Place> places =
        session.ground.at(transformed(batch, &TableStation::location));
    const Irradiance irradiance = session.engine.compute(places, request);
    parallel_for(batch.size(), [&](std::size_t place) {
      Json content = {{"months", months_of(batch[place])},
                      {"steps", {{"tilt", steps.tilt}, {"azimuth", steps.azimuth}}}};
      if (climate.hourly) {
        content["hours"] = hours_of(irradiance, place, climate, batch[place].id);
      } else {
        content["planes"] = plane_table(irradiance, request.planes.size(), place, steps);
      }
      write_data_file(site, fmt::format("stations/{}", first + place), content);
    });
  }
}

}  // namespace

Json write_stations(const std::filesystem::path& site, const StationTable& table,
                    const Session* session, std::optional<int> year) {
  if (session != nullptr) write_with_planes(site, table, *session, year);
  Json stations = Json::array();
  for (const TableStation& station : table) {
    const std::string file = fmt::format("stations/{}", stations.size());
    if (session == nullptr) write_data_file(site, file, {{"months", months_of(station)}});
    stations.push_back({{"id", station.id},
                        {"name", station.name},
                        {"latitude", station.location.latitude},
                        {"longitude", station.location.longitude},
                        {"elevation", station.elevation_m}});
  }
  return stations;
}

}  // namespace sunmesh
