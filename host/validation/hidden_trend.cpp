#include "host/validation/hidden_trend.hpp"

#include <algorithm>

#include "host/stations/interpolation.hpp"
#include "host/trend/correction.hpp"

namespace sunmesh {
namespace {

MonthValues ratios_at(const Anchor& anchor, std::span<const Anchor> others, RatioForm form) {
  return RatioMap(others, std::move(form)).at({&anchor.location, 1}, anchor.predictors).at(0);
}

Gains correct(const Hiding& hiding, const MonthValues& ratios, HiddenStation& hidden) {
  const Climate& climate = hiding.climate;
  const Anchor& anchor = climate.correction->anchors()[hiding.station];
  const Trend* background = climate.background_trend.get();
  const bool from_stations = climate.origin == SkyOrigin::stations;
  const MonthValues shares =
      from_stations ? MonthValues() : background->diffuse_shares({&anchor.location, 1})[0];
  Gains gains;
  for (std::size_t month = 0; month < months_per_year; ++month) {
    HiddenValues& values = hidden.slots[month];
    const double top = climate.network.stations[hiding.station].months[month].extraterrestrial_w_m2;
    if (!(values.global.estimate > 0)) continue;
    values.by(MapSource::stations) = values.global.estimate;
    MeanSky sky{static_cast<float>(values.global.estimate / top),
                static_cast<float>(values.diffuse.estimate / values.global.estimate)};
    const float alone = anchor.background[month];
    if (!from_stations) sky = {alone, shares[month]};
    const MonthGain& gain = gains[month] =
        gain_towards(sky, climate.correction->wanted(ratios[month], alone), climate.hourly);
    const double share = known_or(sky.diffuse_share, 0);
    values.global.estimate = top * sky.clearness * (gain.beam * (1 - share) + gain.diffuse * share);
    values.diffuse.estimate = top * sky.clearness * gain.diffuse * sky.diffuse_share;
    if (background == nullptr) {
      values.by(MapSource::predictors) = values.global.estimate;
    } else {
      values.by(MapSource::background) = alone * top;
      values.by(MapSource::both) = static_cast<float>(alone * known_or(ratios[month], 1)) * top;
    }
  }
  return gains;
}

}  // namespace

Gains apply_trend(const Hiding& hiding, HiddenStation& hidden) {
  const Correction* trend = hiding.climate.correction.get();
  if (trend == nullptr) return {};
  return correct(hiding, trend->ratios().without(trend->anchors()[hiding.station]), hidden);
}

Gains refit_trend(const Hiding& hiding, const Network& others, HiddenStation& hidden) {
  const Network& whole = hiding.climate.network;
  const Correction* trend = hiding.climate.correction.get();
  if (trend == nullptr || whole.stations.size() > most_single_refits)
    return apply_trend(hiding, hidden);

  std::vector<Anchor> anchors = trend->anchors();
  // Hourly stations rest on no fit.
  for (std::size_t i = 0; whole.monthly && i < others.stations.size(); ++i) {
    const StationClimate& other = others.stations[i];
    std::ranges::lower_bound(anchors, other.id, {}, &Anchor::id)->clearness = own_clearness(other);
  }
  anchors.erase(anchors.begin() + static_cast<std::ptrdiff_t>(hiding.station));

  const Anchor& anchor = trend->anchors()[hiding.station];
  const Interpolation rule = interpolation_for(hiding.config, others);
  RatioForm form = trend->ratios().form();
  if (!form.over_background) form.rule = rule;
  if (form.over_background && !form.predictors.empty()) {
    const MonthValues clearness = ratios_at(anchor, anchors, {form.predictors, rule});
    for (std::size_t month = 0; month < months_per_year; ++month) {
      hidden.slots[month].by(MapSource::predictors) =
          clearness[month] * whole.stations[hiding.station].months[month].extraterrestrial_w_m2;
    }
  }
  return correct(hiding, ratios_at(anchor, anchors, std::move(form)), hidden);
}

}  // namespace sunmesh
