#include "host/validation/ranking.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "host/stations/skies/sky_source.hpp"
#include "host/stations/tally.hpp"
#include "host/validation/trial.hpp"

namespace sunmesh {
namespace {

constexpr std::string_view given_split = "measured";
constexpr const auto& skies = sky_model_names;

template <class Enum, class Names>
Enum named(const Names& names, std::string_view name) {
  return static_cast<Enum>(std::ranges::find(names, name) - names.begin());
}

/// One of a station's sensors on a plane.
struct Sensor {
  Plane plane;
  const Column* column;
  double to_w_m2;
};
using Sensors = std::vector<Sensor>;

/// Headings come in lower case, with "_" between their words.
std::string bare(std::string name) {
  for (char& letter : name)
    letter =
        letter == '-' ? '_' : static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return name;
}

std::optional<int> whole_number(const std::string& text) {
  int value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && *stop == 0 ? std::optional(value) : std::nullopt;
}

Sensors sensors_of(const Series& series, const std::vector<Plane>& configured) {
  Sensors sensors;
  for (const auto& [heading, column] : series.extras) {
    const std::optional<double> factor = watts_per_m2_of(heading, series.step_s);
    if (!factor) continue;
    // The unit is two words, as in "_w_m2".
    const std::string name = heading.substr(0, heading.rfind('_', heading.rfind('_') - 1));
    const auto found = std::ranges::find_if(
        configured, [&](const Plane& plane) { return bare(plane.name) == bare(name); });
    if (const auto plane = found != configured.end() ? *found : plane_named(name)) {
      sensors.push_back({*plane, &column, *factor});
    } else {
      warn(fmt::format(
          "the column {} is not compared: if it is on a plane, add a [[plane]] named \"{}\"",
          heading, name));
    }
  }
  return sensors;
}

bool measures_parts(const Series& series) {
  return measures(series, Element::diffuse) || measures(series, Element::dni);
}

/// Adds one station's errors under one pair of models. `parts` may be null.
void score(const Station& station, const Sensors& sensors, Config config, ModelScore& model,
           DecompositionScore* parts) {
  const Series& series = *station.series;
  Station input = station;
  config.procedure = {};
  if (!config.gives(config.model.albedo)) config.model.albedo = {};
  config.model.sky = named<SkyModel>(skies, model.sky);
  if (model.split != given_split) {
    config.model.split = named<DecompositionModel>(decomposition_names, model.split);
    input.series->columns[Element::diffuse] = {};
    input.series->columns[Element::dni] = {};
  }
  const Climate climate = hourly_climate({std::move(input)}, config, series.utc_offset_s);
  const Trial trial(climate, config, station);
  trial.for_each_step(
      transformed(sensors, &Sensor::plane), [&](const Irradiance& result, std::size_t slot) {
        const auto measured = [&](const Column& column) {
          return trial.measured(column, result.step_starts[slot]);
        };
        if (!(measured(series.columns[Element::global]) > 0)) return;
        for (std::size_t i = 0; i < sensors.size(); ++i) {
          const Pair pair{sensors[i].to_w_m2 * measured(*sensors[i].column),
                          result.on_plane(i, slot)[0]};
          model.pooled.add(pair);
          model.by_plane[sensors[i].plane.name].add(pair);
        }
        if (parts == nullptr) return;
        parts->diffuse.add(
            {measured(series.columns[Element::diffuse]), result.of(Quantity::dhi, slot)[0]});
        parts->dni.add({measured(series.columns[Element::dni]), result.of(Quantity::dni, slot)[0]});
      });
}

void score_station(const Station& station, const Sensors& sensors, const Config& config,
                   Ranking& ranking) {
  const bool has_parts = measures_parts(*station.series);
  const LogScope quiet(nullptr);
  parallel_for(ranking.models.size(), [&](std::size_t i) {
    ModelScore& model = ranking.models[i];
    const bool given = model.split == given_split;
    const bool scores_split = has_parts && !given && model.sky == skies[0];
    if ((given && !has_parts) || (sensors.empty() && !scores_split)) return;
    score(station, sensors, config, model,
          scores_split ? &ranking.splits[i / skies.size()] : nullptr);
  });
}

}  // namespace

std::optional<Plane> plane_named(const std::string& name) {
  const auto& points = compass_points;
  const std::size_t digit = std::min(name.find_first_of("0123456789"), name.size());
  std::string word = name.substr(0, digit);
  std::erase(word, '_');
  const std::size_t mark = name.find("_az", digit);
  const std::optional<int> tilt = whole_number(name.substr(digit, mark - digit));
  std::optional<int> azimuth;
  if (word == "tilt" && mark != std::string::npos) {
    azimuth = whole_number(name.substr(mark + 3));
  } else if (const auto* point = std::ranges::find(points, word);
             point != points.end() && mark == std::string::npos) {
    azimuth = 45 * static_cast<int>(point - points.begin());
  }
  if (!tilt || !azimuth || *tilt > 90 || *azimuth > 360) return std::nullopt;
  return Plane{name, static_cast<double>(*tilt), static_cast<double>(*azimuth)};
}

Ranking rank_models(const Climate& climate, const Config& config, const Region& region) {
  Ranking ranking;
  std::vector<std::string_view> splits{given_split};
  splits.insert(splits.end(), decomposition_names.begin(), decomposition_names.end());
  for (const std::string_view split : splits) {
    ranking.splits.push_back({std::string(split)});
    for (const std::string_view sky : skies) {
      ranking.models.push_back({std::string(split), std::string(sky)});
    }
  }
  const std::vector<Plane> configured = planes_for(config);
  for (const Station& station : climate.records) {
    if (std::ranges::count(climate.network.stations, station.id, &StationClimate::id) == 0)
      continue;
    if (!region(location_of(station))) continue;
    if (!has_usable_series(station) || !measures(*station.series, Element::global)) continue;
    const Sensors sensors = sensors_of(*station.series, configured);
    if (sensors.empty() && !measures_parts(*station.series)) continue;
    score_station(station, sensors, config, ranking);
    ranking.stations.push_back(station.id);
    for (const Sensor& sensor : sensors) {
      if (std::ranges::count(ranking.planes, sensor.plane.name, &Plane::name) == 0)
        ranking.planes.push_back(sensor.plane);
    }
  }
  std::erase_if(ranking.models, [](const ModelScore& model) { return model.pooled.count() == 0; });
  std::erase_if(ranking.splits, [](const DecompositionScore& split) {
    return split.diffuse.count() + split.dni.count() == 0;
  });
  std::ranges::stable_sort(ranking.models, {},
                           [](const ModelScore& model) { return model.pooled.rmse(); });
  std::ranges::stable_sort(ranking.splits, {}, [](const DecompositionScore& split) {
    return (split.diffuse.count() > 0 ? split.diffuse : split.dni).rmse();
  });
  return ranking;
}

}  // namespace sunmesh
