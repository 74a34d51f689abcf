#include "host/trend/ratio_map.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/statistics.hpp"
#include "base/transformed.hpp"
#include "host/stations/best_of.hpp"
#include "host/stations/blend.hpp"
#include "host/stations/interpolation.hpp"
#include "host/trend/ridge.hpp"

namespace sunmesh {
namespace {

/// Under this H0, in W/m2, a month's clearness is mostly twilight and rounding.
constexpr double dimmest_w_m2 = 5;
/// A station with another this near shows what the predictors do, free of the regional climate.
constexpr double local_km = 50;

/// The median, and a standard deviation that outliers do not move: 1.4826 times the median absolute
/// deviation, which is exact for a normal distribution.
struct RobustSpread {
  explicit RobustSpread(std::vector<double> sample) : middle(median(sample)) {
    for (double& value : sample) value = std::abs(value - middle);
    deviation = 1.4826 * median(std::move(sample));
  }
  double middle;
  double deviation = 0;
};

/// The mean, with each value held within 1.5 robust deviations of the median. After Huber (1964),
/// doi:10.1214/aoms/1177703732.
double robust_mean(std::vector<double> sample) {
  const RobustSpread spread(sample);
  const double reach = 1.5 * spread.deviation;
  for (double& value : sample) {
    value = std::clamp(value, spread.middle - reach, spread.middle + reach);
  }
  return mean(sample);
}

double mean_of_known(const MonthValues& months) {
  Mean known;
  for (const float value : months) known.add(value);
  return known.value();
}

double rounded(double value) {
  return std::strtod(fmt::format("{:.4g}", value).c_str(), nullptr);
}

}  // namespace

MonthValues own_clearness(const StationClimate& station) {
  MonthValues clearness{};
  std::ranges::transform(station.months, clearness.begin(), [](const StationMonth& month) {
    const bool own =
        month.global.source != "neighbours" && month.extraterrestrial_w_m2 >= dimmest_w_m2;
    return own ? static_cast<float>(month.clearness) : missing_value;
  });
  return clearness;
}

Anchor anchor_of(const StationClimate& station) {
  Anchor anchor{station.id, station.location, own_clearness(station)};
  for (std::size_t month = 0; month < months_per_year; ++month) {
    anchor.top_w_m2[month] = static_cast<float>(station.months[month].extraterrestrial_w_m2);
  }
  return anchor;
}

Interpolation ratio_rule(const Config& config) {
  Interpolation rule = interpolation_for(config);
  if (config.interpolation.neighbours || config.interpolation.direction) return rule;
  return NeighbourChoice{12, 3}.applied_to(rule);
}

RatioMap::RatioMap(std::span<const Anchor> anchors, RatioForm form)
    : form_(std::move(form)),
      points_(points_of(anchors, form_.over_background)),
      weigher_(transformed(points_, &Point::location), without_summits(form_.rule)) {
  for (std::uint32_t i = 0; i < points_.size(); ++i) {
    if (!points_[i].fitted) weigher_.confine({i, points_[i].summit_reach_km});
  }
  find_neighbours();
  find_centres();
  if (form_.over_background) {
    if (form_.confine_odd && confine_odd_points()) {
      find_neighbours();
      find_centres();
    }
    choose_range();
  }
  plain_centre_ = centre_;
  if (!form_.predictors.empty() && !points_.empty()) {
    fit_predictors();
    take_out_predictors();
    find_centres();
  }
  find_residuals();
}

std::vector<RatioMap::Point> RatioMap::points_of(std::span<const Anchor> anchors,
                                                 bool over_background) {
  std::vector<Point> points;
  points.reserve(anchors.size());
  for (const Anchor& anchor : anchors) {
    MonthValues logs{};
    MonthValues global{};
    for (std::size_t month = 0; month < months_per_year; ++month) {
      logs[month] =
          std::log(anchor.clearness[month] / (over_background ? anchor.background[month] : 1));
      if (!std::isfinite(logs[month])) logs[month] = missing_value;
      global[month] = anchor.clearness[month] * anchor.top_w_m2[month];
    }
    if (std::ranges::all_of(logs, is_missing)) continue;
    points.push_back(
        {anchor.id, anchor.location, logs, global, anchor.predictors, anchor.summit_reach_km});
  }
  return points;
}

void RatioMap::find_neighbours() {
  for (std::size_t i = 0; i < points_.size(); ++i) {
    points_[i].around = weigher_.around(i, points_[i].location);
    std::erase_if(points_[i].around, [](const Neighbour& one) { return one.weight == 0; });
  }
}

void RatioMap::find_centres() {
  for (std::size_t month = 0; month < months_per_year; ++month) {
    std::vector<double> sample;
    for (const Point& point : points_) {
      if (point.fitted && !is_missing(point.log_ratio[month])) {
        sample.push_back(point.log_ratio[month]);
      }
    }
    log_centre_[month] = static_cast<float>(robust_mean(std::move(sample)));
    centre_[month] = std::exp(log_centre_[month]);
  }
}

double RatioMap::faded(const Neighbour& neighbour) const {
  if (std::isinf(range_km_) || neighbour.weight == 0) return neighbour.weight;
  return neighbour.weight * std::exp(-neighbour.distance_km / range_km_);
}

MonthValues RatioMap::local_part(const Point& point) const {
  MonthValues sums{};
  MonthValues weights{};
  for (const Neighbour& neighbour : point.around) {
    const auto weight = static_cast<float>(faded(neighbour));
    for (std::size_t month = 0; month < months_per_year; ++month) {
      const float theirs = points_[neighbour.station].log_ratio[month] - log_centre_[month];
      if (is_missing(theirs)) continue;
      sums[month] += weight * theirs;
      weights[month] += static_cast<float>(neighbour.weight);
    }
  }
  for (std::size_t month = 0; month < months_per_year; ++month) {
    sums[month] = point.log_ratio[month] - log_centre_[month] - sums[month] / weights[month];
  }
  return sums;
}

/// A lone peak or a faulty sensor: far from both the network's ratio and its neighbours'.
bool RatioMap::confine_odd_points() {
  constexpr std::size_t fewest_to_judge = 10;
  constexpr double odd_deviations = 4;
  constexpr double least_odd_log = 0.1;
  constexpr double reach_km = 10;
  if (points_.size() < fewest_to_judge) return false;
  const std::vector<double> levels = transformed(points_, [&](const Point& point) {
    MonthValues apart{};
    std::ranges::transform(point.log_ratio, log_centre_, apart.begin(), std::minus());
    return known_or(mean_of_known(apart), 0);
  });
  const double limit = std::max(odd_deviations * RobustSpread(levels).deviation, least_odd_log);
  bool any = false;
  for (std::uint32_t i = 0; i < points_.size(); ++i) {
    Point& point = points_[i];
    point.odd = point.fitted && std::abs(levels[i]) > limit &&
                std::abs(mean_of_known(local_part(point))) > limit;
    if (!point.odd) continue;
    any = true;
    point.fitted = false;
    weigher_.confine({i, reach_km});
  }
  return any;
}

/// Takes the range with the least leave-one-out error. The error is in W/m2, so that dark months
/// count for little.
void RatioMap::choose_range() {
  BestOf<double> range{HUGE_VAL};
  for (const double km : {HUGE_VAL, 1600.0, 800.0, 400.0, 200.0, 100.0, 50.0, 25.0}) {
    range_km_ = km;
    double squares = 0;
    for (const Point& point : points_) {
      if (!point.fitted) continue;
      const MonthValues errors = local_part(point);
      for (std::size_t month = 0; month < months_per_year; ++month) {
        squares += known_or(std::pow(errors[month] * point.global_w_m2[month], 2), 0);
      }
    }
    range.offer(km, squares);
  }
  // With fewer points the choice means nothing: of two, the mean always has the least error.
  constexpr std::size_t fewest_to_choose = 6;
  constexpr double usual_km = 400;
  range_km_ = points_.size() < fewest_to_choose ? usual_km : range.best;
}

/// Like local_part(), by column; 0 where the point or all its neighbours lack the value.
std::vector<double> RatioMap::local_predictors(const Point& point,
                                               const std::vector<double>& means) const {
  std::vector<double> sums(means.size());
  std::vector<double> weights(means.size());
  for (const Neighbour& neighbour : point.around) {
    const double weight = faded(neighbour);
    for (std::size_t column = 0; column < means.size(); ++column) {
      const float theirs = points_[neighbour.station].predictors[column];
      if (is_missing(theirs)) continue;
      sums[column] += weight * (theirs - means[column]);
      weights[column] += neighbour.weight;
    }
  }
  for (std::size_t column = 0; column < means.size(); ++column) {
    sums[column] =
        known_or(point.predictors[column] - means[column] - sums[column] / weights[column], 0);
  }
  return sums;
}

/// Holds each point's predictors within the range of the fitted ones, and returns their means.
std::vector<double> RatioMap::confine_predictors() {
  spans_.resize(points_[0].predictors.size());
  std::vector<double> means(spans_.size());
  for (std::size_t column = 0; column < spans_.size(); ++column) {
    Span& span = spans_[column];
    Mean known;
    for (const Point& point : points_) {
      if (!point.fitted) continue;
      span.take_in(point.predictors[column]);
      known.add(point.predictors[column]);
    }
    if (known.weight() == 0) span = {0, 0};
    means[column] = known_or(known.value(), 0);
    for (Point& point : points_) point.predictors[column] = span.held(point.predictors[column]);
  }
  return means;
}

void RatioMap::fit_predictors() {
  const std::vector<double> means = confine_predictors();
  std::vector<double> apart_km;
  for (const Point& point : points_) {
    if (!point.around.empty()) apart_km.push_back(point.around[0].distance_km);
  }
  const double reach_km = std::fmax(local_km, quantile(apart_km, 0.75));
  std::vector<std::vector<double>> rows;
  std::vector<MonthValues> values;
  std::vector<RootMeanSquare> spreads(means.size());
  for (const Point& point : points_) {
    if (!point.fitted || point.around.empty() || point.around[0].distance_km > reach_km) continue;
    rows.push_back(local_predictors(point, means));
    values.push_back(local_part(point));
    for (std::size_t column = 0; column < means.size(); ++column) {
      if (!is_missing(point.predictors[column])) spreads[column].add(rows.back()[column]);
    }
  }
  examples_ = rows.size();

  const std::size_t terms = form_.predictors.size();
  std::vector<MonthValues> scales(terms);
  std::array<RidgeProblem, months_per_year> problems;
  for (std::size_t month = 0; month < months_per_year; ++month) {
    for (std::size_t term = 0; term < terms; ++term) {
      const Predictor& predictor = form_.predictors[term];
      const std::size_t column = predictor.column(month);
      const double rounding = 1e-4 * std::abs(means[column]) + 1e-30;
      scales[term][month] = static_cast<float>(
          std::fmax(spreads[column].value(), std::max(predictor.resolution, rounding)));
    }
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (is_missing(values[row][month])) continue;
      problems[month].values.push_back(values[row][month]);
      for (std::size_t term = 0; term < terms; ++term) {
        problems[month].terms.push_back(rows[row][form_.predictors[term].column(month)] /
                                        scales[term][month]);
      }
    }
  }
  const RidgeFit fit = fit_ridge(problems, terms);
  penalty_ = fit.penalty;
  coefficients_.resize(terms);
  for (std::size_t term = 0; term < terms; ++term) {
    for (std::size_t month = 0; month < months_per_year; ++month) {
      coefficients_[term][month] =
          static_cast<float>(fit.coefficients[month][term] / scales[term][month]);
    }
  }
  fill_predictors(means);
}

void RatioMap::fill_predictors(const std::vector<double>& means) {
  for (std::size_t column = 0; column < means.size(); ++column) {
    const auto own = transformed(points_, [&](const Point& one) { return one.predictors[column]; });
    for (Point& point : points_) {
      if (!is_missing(point.predictors[column])) continue;
      point.predictors[column] = static_cast<float>(
          known_or(blend(point.around, [&](std::size_t i) { return own[i]; }), means[column]));
    }
  }
}

MonthValues RatioMap::effects(std::span<const float> predictors,
                              std::span<const Neighbour> near) const {
  const auto above_lowest = [&](std::size_t column) {
    float value = predictors[column];
    if (is_missing(value)) {
      value = static_cast<float>(
          blend(near, [&](std::size_t i) { return points_[i].predictors[column]; }));
    }
    return spans_[column].held(value) - spans_[column].low;
  };
  MonthValues sums{};
  for (std::size_t term = 0; term < coefficients_.size(); ++term) {
    const Predictor& predictor = form_.predictors[term];
    MonthValues values{};
    values.fill(above_lowest(predictor.first_column));
    for (std::size_t month = 1; predictor.monthly && month < months_per_year; ++month) {
      values[month] = above_lowest(predictor.column(month));
    }
    for (std::size_t month = 0; month < months_per_year; ++month) {
      sums[month] += coefficients_[term][month] * values[month];
    }
  }
  return sums;
}

void RatioMap::take_out_predictors() {
  std::vector<MonthValues> all;
  all.reserve(points_.size());
  for (const Point& point : points_) {
    all.push_back(effects(point.predictors, {}));
    for (std::size_t month = 0; point.fitted && month < months_per_year; ++month) {
      effect_spans_[month].take_in(all.back()[month]);
    }
  }
  for (std::size_t i = 0; i < points_.size(); ++i) {
    for (std::size_t month = 0; month < months_per_year; ++month) {
      points_[i].log_ratio[month] -= effect_spans_[month].held(all[i][month]);
    }
  }
}

void RatioMap::find_residuals() {
  for (Point& point : points_) {
    for (std::size_t month = 0; month < months_per_year; ++month) {
      const auto residual = [&](const Point& of) {
        return std::exp(of.log_ratio[month]) - centre_[month];
      };
      double value = residual(point);
      if (is_missing(value)) {
        value = blend(point.around, [&](std::size_t i) { return residual(points_[i]); });
      }
      point.residual[month] = static_cast<float>(known_or(value, 0));
    }
  }
}

MonthValues RatioMap::at(std::span<const Neighbour> near, std::span<const float> predictors) const {
  MonthValues ratios = centre_;
  for (const Neighbour& neighbour : near) {
    const auto weight = static_cast<float>(faded(neighbour));
    const MonthValues residual = points_[neighbour.station].residual;
    for (std::size_t month = 0; month < months_per_year; ++month) {
      ratios[month] += weight * residual[month];
    }
  }
  if (coefficients_.empty()) return ratios;
  const MonthValues logs = effects(predictors, near);
  for (std::size_t month = 0; month < months_per_year; ++month) {
    ratios[month] *= std::exp(effect_spans_[month].held(logs[month]));
  }
  return ratios;
}

std::vector<MonthValues> RatioMap::at(std::span<const Location> places,
                                      std::span<const float> predictors) const {
  std::vector<MonthValues> ratios(places.size());
  weigher_.for_each(places, [&](std::size_t i, std::span<const Neighbour> near) {
    ratios[i] = at(near, predictors.subspan(i * spans_.size(), spans_.size()));
  });
  return ratios;
}

MonthValues RatioMap::without(const Anchor& anchor) const {
  const auto point = std::ranges::lower_bound(points_, anchor.id, {}, &Point::id);
  if (point != points_.end() && point->id == anchor.id) return at(point->around, anchor.predictors);
  return at({&anchor.location, 1}, anchor.predictors).at(0);
}

std::string RatioMap::report() const {
  nlohmann::json all = {{"stations", points_.size()}};
  if (form_.over_background) {
    all["range_km"] = range_km_;
    for (const float centre : plain_centre_) all["mean_ratio"].push_back(rounded(centre));
    all["confined"] = nlohmann::json::array();
    for (const Point& point : points_) {
      if (point.odd) all["confined"].push_back(point.id);
    }
  }
  if (!coefficients_.empty())
    all.update({{"fitted_stations", examples_}, {"ridge_penalty", penalty_}});
  for (std::size_t term = 0; term < coefficients_.size(); ++term) {
    const Predictor& predictor = form_.predictors[term];
    nlohmann::json one = {{"name", predictor.name}, {"unit", predictor.unit}};
    Span whole;
    for (std::size_t month = 0; month < months_per_year; ++month) {
      const Span& span = spans_[predictor.column(month)];
      whole.take_in(span.low);
      whole.take_in(span.high);
      const double slope = coefficients_[term][month];
      one["percent_per_unit"].push_back(rounded(100 * slope));
      one["percent_over_range"].push_back(
          rounded(100 * std::expm1(slope * (span.high - span.low))));
    }
    one["range"] = {rounded(whole.low), rounded(whole.high)};
    all["predictors"].push_back(std::move(one));
  }
  return all.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace sunmesh
