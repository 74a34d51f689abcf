#include "host/trend/correction.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/interpolation.hpp"
#include "host/stations/monthly/gauges.hpp"

namespace sunmesh {
namespace {

std::vector<Anchor> anchors_of(const Climate& climate, const PredictorSet& predictors) {
  const std::vector<StationClimate>& stations = climate.network.stations;
  std::vector<Anchor> anchors(stations.size());
  parallel_for(stations.size(), [&](std::size_t i) {
    const StationClimate& station = stations[i];
    anchors[i] = anchor_of(station);
    if (climate.background_trend) {
      anchors[i].background = climate.background_trend->at_station(station);
    }
    anchors[i].predictors = predictors.at({&station.location, 1});
  });
  for (const Summit& summit : climate.network.summits) {
    anchors[summit.station].summit_reach_km = summit.reach_km;
  }
  return anchors;
}

/// Snow and temperature follow a cell's height above its stations, so those need one too.
void fill_in_heights(Network& network, const Field& dem) {
  for (StationClimate& station : network.stations) {
    if (station.elevation_m) continue;
    const float height = dem.sample(station.location);
    if (!is_missing(height)) station.elevation_m = height;
  }
}

void require_values(const Correction& correction, const Config& config) {
  for (const Predictor& predictor : correction.ratios().form().predictors) {
    const bool relief =
        config.interpolation.predictors.relief && predictor.first_column < landform_terms.size();
    if (relief && predictor.first_column > 0) continue;
    const auto known = std::ranges::count_if(correction.anchors(), [&](const Anchor& anchor) {
      return std::any_of(&anchor.predictors[predictor.column(0)],
                         &anchor.predictors[predictor.column(months_per_year - 1)] + 1,
                         std::not_fn(is_missing));
    });
    const std::string file = relief ? config.grid.elevation.open()->name() : predictor.name;
    if (known == 0) {
      throw InputError({file},
                       "has no value at any station, so interpolation.predictors cannot "
                       "fit its effect");
    }
    if (2 * known < std::ssize(correction.anchors())) {
      warn(
          fmt::format("{} has a value at only {} of {} stations, and its effect is fitted on those",
                      file, known, correction.anchors().size()));
    }
  }
}

void report(const RatioMap& ratios, Network& network) {
  const auto fit = nlohmann::json::parse(network.fits["trend"] = ratios.report());
  if (ratios.size() == 0) warn("no station has a month within the background, to correct it with");
  for (const std::string id : fit.value("confined", nlohmann::json::array())) {
    note(
        fmt::format("Station {} differs from the background far more than the others do, so it "
                    "corrects only its own surroundings",
                    id));
  }
  if (fit.contains("ridge_penalty") && fit["ridge_penalty"].is_null()) {
    warn(
        "interpolation.predictors explain nothing of the differences between these stations, so "
        "they do not change the sky");
  }
}

}  // namespace

MonthGain gain_towards(MeanSky plain, float wanted, bool hourly) {
  if (!(plain.clearness > 0) || !(wanted > 0)) return {};
  wanted = std::clamp<float>(wanted, std::min<float>(plain.clearness, least_clearness),
                             std::max<float>(plain.clearness, most_clearness));
  const float gain = wanted / plain.clearness;
  const float share = plain.diffuse_share;
  const bool has_both_parts = share > 0 && share < 1;
  if (!has_both_parts || (hourly && gain > 1)) return {gain, gain};
  constexpr float least_share = 0.12F;  // Of a cloudless month.
  constexpr float most_beam_gain = 3;   // Over the global's: a trace of beam is no pattern.
  const auto moved =
      static_cast<float>(share + page_diffuse_share(wanted) - page_diffuse_share(plain.clearness));
  const float beam_share = std::min(1 - std::clamp(moved, std::min(share, least_share), 1.0F),
                                    most_beam_gain * (1 - share));
  return {gain * beam_share / (1 - share), gain * (1 - beam_share) / share};
}

Correction::Correction(const Climate& climate, const Config& config)
    : hourly_(climate.hourly),
      from_stations_(climate.origin == SkyOrigin::stations),
      background_(climate.background_trend),
      corrects_(!background_ || config.background.correct),
      lends_snow_(!from_stations_ && !background_->has_snow()),
      follows_height_(config.interpolation.predictors.relief),
      albedo_per_snow_(static_cast<float>(config.model.albedo.at(1) - config.model.albedo.at(0))),
      predictors_(config),
      anchors_(anchors_of(climate, predictors_)),
      ratios_(anchors_,
              {predictors_.all(),
               background_ ? ratio_rule(config) : interpolation_for(config, climate.network),
               background_ != nullptr, config.interpolation.confine_summits}),
      weigher_(locations_of(climate.network.stations), interpolation_for(config, climate.network)) {
  for (const StationClimate& station : climate.network.stations) {
    Means& means = stations_.emplace_back();
    means.elevation_m = static_cast<float>(station.elevation_m.value_or(missing_value));
    for (std::size_t month = 0; month < months_per_year; ++month) {
      const StationMonth& own = station.months[month];
      means.clearness[month] = static_cast<float>(own.clearness);
      // The kernels blend the hours' diffuse, but the months' diffuse share.
      means.diffuse[month] = static_cast<float>(own.diffuse_share * (hourly_ ? own.clearness : 1));
      means.snow[month] = static_cast<float>(known_or(own.snow_index.value, 0));
    }
  }
}

Correction::Means Correction::blended(std::span<const Neighbour> near) const {
  Means sum;
  for (const Neighbour& neighbour : near) {
    const Means& theirs = stations_[neighbour.station];
    const auto weight = static_cast<float>(neighbour.weight);
    for (std::size_t month = 0; month < months_per_year; ++month) {
      sum.clearness[month] += weight * theirs.clearness[month];
      sum.diffuse[month] += weight * theirs.diffuse[month];
      sum.snow[month] += weight * theirs.snow[month];
    }
  }
  sum.elevation_m =
      static_cast<float>(blend(near, [&](std::size_t i) { return stations_[i].elevation_m; }));
  return sum;
}

float Correction::wanted(float ratio, float background) const {
  if (!background_) return ratio;
  return corrects_ && !is_missing(ratio) ? background * ratio : background;
}

void Correction::add_snow(const Means& means, float height_m, Gains& gains) const {
  const double odds = snow_odds_at(known_or(height_m - means.elevation_m, 0));
  for (std::size_t month = 0; month < months_per_year; ++month) {
    const double more =
        snow_with_odds(means.snow[month], odds) - (lends_snow_ ? 0 : means.snow[month]);
    gains[month].albedo = albedo_per_snow_ * static_cast<float>(more);
  }
}

std::vector<Gains> Correction::at(std::span<const Location> places) const {
  const std::vector<float> predictors = predictors_.at(places);
  const auto row = [&, width = predictors_.columns()](std::size_t place) {
    return std::span(predictors).subspan(place * width, width);
  };
  // One search serves both, unless the ratios have a rule or stations of their own.
  const bool shares_weights = !background_ && ratios_.size() == stations_.size();
  std::vector<MonthValues> ratios(places.size());
  if (corrects_ && !shares_weights) ratios = ratios_.at(places, predictors);
  std::vector<Means> plain(places.size());
  if (from_stations_ || lends_snow_ || follows_height_) {
    weigher_.for_each(places, [&](std::size_t i, std::span<const Neighbour> near) {
      plain[i] = blended(near);
      if (shares_weights) ratios[i] = ratios_.at(near, row(i));
    });
  }
  const auto background = background_ ? background_->at(places) : unknown_months(places.size());
  const auto shares =
      from_stations_ ? std::vector<MonthValues>() : background_->diffuse_shares(places);

  std::vector<Gains> gains(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t month = 0; month < months_per_year; ++month) {
      const MeanSky sky = from_stations_ ? plain[i].sky(month, hourly_)
                                         : MeanSky{background[i][month], shares[i][month]};
      gains[i][month] = gain_towards(sky, wanted(ratios[i][month], background[i][month]), hourly_);
    }
    if (lends_snow_ || follows_height_) {
      add_snow(plain[i], follows_height_ ? row(i)[0] : missing_value, gains[i]);
    }
  }
  return gains;
}

std::shared_ptr<const Correction> correction_for(Climate& climate, const Config& config) {
  const bool predicted = static_cast<bool>(config.interpolation.predictors);
  const bool uncorrected = climate.background_trend && !config.background.correct;
  const bool alone = climate.origin == SkyOrigin::background_alone;
  if (predicted && (alone || uncorrected)) {
    warn(
        "interpolation.predictors do not change the sky: they are fitted on stations that correct "
        "the background");
  }
  if (alone || (!predicted && !climate.background_trend)) return nullptr;
  if (config.interpolation.predictors.relief && config.grid.elevation) {
    fill_in_heights(climate.network, *config.grid.elevation.open());
  }
  auto correction = std::make_shared<const Correction>(climate, config);
  require_values(*correction, config);
  if (!uncorrected) report(correction->ratios(), climate.network);
  return correction;
}

}  // namespace sunmesh
