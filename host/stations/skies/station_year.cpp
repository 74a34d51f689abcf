#include "host/stations/skies/station_year.hpp"

#include <algorithm>

namespace sunmesh {
namespace {

/// A piece of a series as global and diffuse irradiance, mean W/m2.
struct Irradiances {
  std::vector<float> global;
  std::vector<float> diffuse;
  std::vector<StepSource> sources;
  bool diffuse_given = false;
};

void estimate_from_sunshine(const Series& series, const SeriesPiece& piece,
                            std::span<const StepSun> sun, const SunshineModel& model,
                            Irradiances& light) {
  if (series.columns[Element::sunshine].empty()) return;
  std::vector<float> estimates;
  for (std::size_t i = 0; i < piece.count; ++i) {
    if (sun[i].lit_fraction == 0 || !is_missing(light.global[i])) continue;
    if (estimates.empty()) estimates = model.global(series, piece.first, sun);
    light.global[i] = estimates[i];
    light.sources[i] = StepSource::sunshine;
  }
}

void decompose_where_needed(const Station& station, const SeriesPiece& piece,
                            std::span<const StepSun> sun, const DecompositionOptions& options,
                            Irradiances& light) {
  std::size_t given = 0;
  std::size_t wanted = 0;
  for (std::size_t i = 0; i < piece.count; ++i) {
    if (sun[i].lit_fraction == 0 || is_missing(light.global[i])) continue;
    ++(is_missing(light.diffuse[i]) ? wanted : given);
  }
  light.diffuse_given = given > wanted;
  if (wanted == 0) return;
  std::span<const float> dew_point = station.series->columns[Element::dew_point].values;
  if (!dew_point.empty()) dew_point = dew_point.subspan(piece.first, piece.count);
  const std::vector<float> split =
      decompose_global({sun, light.global, dew_point, station.elevation_m}, options);
  for (std::size_t i = 0; i < piece.count; ++i) {
    if (is_missing(light.diffuse[i])) light.diffuse[i] = split[i];
  }
}

Irradiances irradiances_of(const Station& station, const SeriesPiece& piece,
                           std::span<const StepSun> sun, const SkyRules& rules) {
  const auto& columns = station.series->columns;
  Irradiances light{std::vector<float>(piece.count), std::vector<float>(piece.count),
                    std::vector(piece.count, StepSource::measured)};
  for (std::size_t i = 0; i < piece.count; ++i) {
    const std::size_t step = piece.first + i;
    const float global = columns[Element::global].at(step);
    const float diffuse = columns[Element::diffuse].at(step);
    const float beam = columns[Element::dni].at(step) * static_cast<float>(sun[i].sun.up);
    light.global[i] = is_missing(global) ? diffuse + beam : global;
    light.diffuse[i] = is_missing(diffuse) ? global - beam : diffuse;
    if (columns[is_missing(global) ? Element::dni : Element::global].flag(step) ==
        Flag::estimated) {
      light.sources[i] = StepSource::estimated;
    }
  }
  estimate_from_sunshine(*station.series, piece, sun, rules.sunshine, light);
  decompose_where_needed(station, piece, sun, rules.split, light);
  return light;
}

/// Snow is often measured once a day, so a depth holds for two days.
class SnowCover {
 public:
  explicit SnowCover(const Series& series)
      : depth_(series.columns[Element::snow_depth]), holds_(2 * seconds_per_day / series.step_s) {}

  /// For steps in rising order.
  bool lies_at(std::size_t step) {
    if (const float depth = depth_.at(step); !is_missing(depth)) {
      until_ = depth >= snow_albedo_depth_cm ? step + holds_ : 0;
    }
    return step < until_;
  }

 private:
  const Column& depth_;
  std::size_t holds_;
  std::size_t until_ = 0;
};

struct StepLight {
  Sky<float> sky{};
  float leftover = 0;  ///< W/m2 that the shares cannot carry.
};

/// Beam and diffuse are each held to extraterrestrial irradiance: near sunrise a station's shares
/// can be hundreds, and a cell further east would multiply them by a far higher sun.
StepLight step_light(const SkyCoefficients& model, const StepSun& sun, float global, float diffuse,
                     float albedo, float pressure) {
  const auto horizontal = static_cast<float>(sun.horizontal());
  if (horizontal <= 0) return {.leftover = global};
  const float beam = std::min(global - std::clamp(diffuse, 0.0F, global), horizontal);
  const float carried = std::min(global - beam, horizontal);
  const float beam_share = beam / horizontal;
  const float diffuse_share = carried / horizontal;
  const SunHeight<float> height =
      sun_height(model, std::min(static_cast<float>(sun.sun.up), 1.0F), pressure);
  return {make_sky(beam_share, diffuse_share, anisotropy(model, height, beam_share, diffuse_share),
                   albedo),
          global - beam - carried};
}

/// Carries a station's own steps over to the timeline's, weighted by extraterrestrial irradiation.
class Resampler {
 public:
  Resampler(const YearSteps& year, int own_step_s)
      : year_(year), own_step_s_(own_step_s), steps_(year.size) {}

  void add(UnixTime start, double horizontal, const Sky<float>& sky, StepSource source) {
    const UnixTime from = std::max<UnixTime>(start - year_.start, 0);
    const UnixTime to = std::min(start + own_step_s_, year_.end()) - year_.start;
    for (UnixTime index = from / year_.step_s; index * year_.step_s < to; ++index) {
      const UnixTime overlap =
          std::min(to, (index + 1) * year_.step_s) - std::max(from, index * year_.step_s);
      const double weight = horizontal * static_cast<double>(overlap) / year_.step_s;
      Step& step = steps_[index];
      step.extraterrestrial += weight;
      if (!is_own(source) || weight == 0) continue;
      step.sky.add(sky, weight);
      step.source = source;
    }
  }

  void write(StationYear& result) const {
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      const Step& step = steps_[i];
      const double own = result.extraterrestrial[i];
      if (result.sources[i] != StepSource::gap || step.sky.weight() < own / 2) continue;
      // The sun at the middle of a long step stands a little above its mean over the short ones.
      const double ratio = step.extraterrestrial / own;
      result.set(i, step.sky.mean(own_step_s_ < year_.step_s && ratio > 0.98 ? ratio : 1));
      result.sources[i] = step.source;
    }
  }

 private:
  struct Step {
    SkyMean sky;
    double extraterrestrial = 0;
    StepSource source = StepSource::gap;
  };

  const YearSteps& year_;
  int own_step_s_;
  std::vector<Step> steps_;
};

/// Calls keep(start, extraterrestrial, Sky, StepSource) for each step of a piece.
template <class Keep>
void read_piece(const Station& station, const SeriesPiece& piece, std::span<const StepSun> sun,
                const YearSteps& year, const SkyRules& rules, StationYear& result,
                const Keep& keep) {
  const int step_s = station.series->step_s;
  const float step_h = static_cast<float>(step_s) / seconds_per_hour;
  const SkyCoefficients& model = sky_coefficients(rules.sky);
  const auto pressure =
      static_cast<float>(pressure_for(rules.sky, station.elevation_m.value_or(0)));
  const Irradiances light = irradiances_of(station, piece, sun, rules);
  result.diffuse_given = result.diffuse_given || light.diffuse_given;
  SnowCover snow(*station.series);
  for (std::size_t i = 0; i < piece.count; ++i) {
    const UnixTime start = piece.start + static_cast<UnixTime>(i) * step_s;
    auto albedo = static_cast<float>(rules.albedo.at(snow.lies_at(piece.first + i) ? 1 : 0));
    const float measured = station.series->columns[Element::albedo].at(piece.first + i);
    if (rules.albedo.measured && !is_missing(measured)) albedo = measured;
    if (is_missing(light.global[i])) {
      keep(start, sun[i].horizontal(), Sky<float>{}, StepSource::gap);
      continue;
    }
    const StepLight step = step_light(model, sun[i], std::max(light.global[i], 0.0F),
                                      light.diffuse[i], albedo, pressure);
    keep(start, sun[i].horizontal(), step.sky, light.sources[i]);
    const UnixTime middle = start + step_s / 2;
    if (step.leftover > 0 && middle >= year.start && middle < year.end()) {
      result.twilight.push_back({static_cast<int>((middle - year.start) / year.step_s),
                                 {step.leftover * step_h, albedo * step.leftover * step_h}});
    }
  }
}

/// Makes gaps of what the station has outside `months`.
void keep_only(const YearSteps& year, MonthSet months, StationYear& result) {
  for (const MonthSteps& month : year.months) {
    if (months[month.month]) continue;
    std::replace_if(result.sources.begin() + month.first_step,
                    result.sources.begin() + month.end_step, is_own, StepSource::gap);
    std::erase_if(result.twilight, [&](const StepTwilight& light) {
      return light.step >= month.first_step && light.step < month.end_step;
    });
  }
}

}  // namespace

void SkyMean::add(const Sky<float>& sky, double weight) {
  sum_ = plus_scaled(sum_, {sky.beam, sky.diffuse, sky.circumsolar, sky.horizon, sky.reflected},
                     weight);
  weight_ += weight;
}

Sky<float> SkyMean::mean(double scale) const {
  const auto of = [&](double sum) {
    return static_cast<float>(weight_ > 0 ? sum * scale / weight_ : 0);
  };
  return {of(sum_.beam), of(sum_.diffuse), of(sum_.circumsolar), of(sum_.horizon),
          of(sum_.reflected)};
}

void read_station_year(const Station& station, const YearSteps& year, MonthSet months,
                       const SkyRules& rules, SunCache& suns, StationYear& result) {
  const Location place{station.latitude, station.longitude};
  const std::vector<StepSun> sun =
      station_sun(*suns.steps(year.start, year.step_s, year.size), year.step_s, place);
  result.extraterrestrial.resize(sun.size());
  result.sources.resize(sun.size());
  for (std::size_t step = 0; step < sun.size(); ++step) {
    result.extraterrestrial[step] = static_cast<float>(sun[step].horizontal());
    result.sources[step] = result.extraterrestrial[step] > 0 ? StepSource::gap : StepSource::dark;
  }
  if (months.none()) return;

  const Series& series = *station.series;
  const std::vector<SeriesPiece> pieces = pieces_within(series, {year.start, year.end()});
  if (series.step_s == year.step_s && (series.start - year.start) % year.step_s == 0) {
    for (const SeriesPiece& piece : pieces) {
      std::size_t step = (piece.start - year.start) / year.step_s;
      read_piece(station, piece, std::span(sun).subspan(step, piece.count), year, rules, result,
                 [&](UnixTime, double, const Sky<float>& sky, StepSource source) {
                   if (result.sources[step] == StepSource::gap) {
                     result.set(step, sky);
                     result.sources[step] = source;
                   }
                   ++step;
                 });
    }
  } else {
    Resampler resampler(year, series.step_s);
    for (const SeriesPiece& piece : pieces) {
      const auto own_sun =
          station_sun(*suns.steps(piece.start, series.step_s, piece.count), series.step_s, place);
      read_piece(station, piece, own_sun, year, rules, result,
                 [&](const auto&... step) { resampler.add(step...); });
    }
    resampler.write(result);
  }
  keep_only(year, months, result);
}

}  // namespace sunmesh
