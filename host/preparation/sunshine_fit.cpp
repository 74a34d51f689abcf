#include "host/preparation/sunshine_fit.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>

#include "base/parallel.hpp"
#include "host/preparation/series_tools.hpp"
#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t input_sets = sunshine_input_names.size();
constexpr int terms = sunshine_term::count;
constexpr int unknowns = sunshine_sky_count * terms;
/// About a month of daylight.
constexpr std::size_t least_hours = 300;
/// In (W/m2)^2: as much as one hour of low sun. It keeps terms that the data say nothing of at
/// zero.
constexpr double ridge = 1e5;

struct Sample {
  SunshineStep step;
  double extraterrestrial = 0;
  double global = 0;
};

std::vector<Sample> samples_of(const Station& station) {
  if (!station.series || station.series->step_s != seconds_per_hour) return {};
  const Series& series = *station.series;
  const auto observed = [&](std::size_t step) {
    return series.columns[Element::global].flag(step) == Flag::observed &&
           series.columns[Element::sunshine].flag(step) == Flag::observed;
  };
  std::size_t step = 0;
  while (step < series.size && !observed(step)) ++step;
  if (step == series.size) return {};

  const std::vector<StepSun> sun = sun_of(series, location_of(station));
  const SunshinePredictors predictors(series, 0, sun);
  std::vector<Sample> samples;
  for (; step < series.size; ++step) {
    if (!observed(step)) continue;
    if (const auto known = predictors.at(step)) {
      samples.push_back({*known, sun[step].horizontal(), series.columns[Element::global].at(step)});
    }
  }
  return samples;
}

/// The step as a station with only these inputs would see it, if it has them.
std::optional<SunshineStep> seen_with(SunshineStep step, SunshineInputs inputs) {
  if ((step.inputs & inputs) != inputs) return std::nullopt;
  step.inputs = inputs;
  namespace term = sunshine_term;
  if ((inputs & with_rain) == 0) step.terms[term::rain] = step.terms[term::rain_near] = 0;
  if ((inputs & with_temperature) == 0)
    std::fill(step.terms.begin() + term::warmth, step.terms.end(), 0);
  return step;
}

struct NormalEquations {
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(unknowns, unknowns);
  Eigen::VectorXd right = Eigen::VectorXd::Zero(unknowns);
  double hours = 0;

  void add(const SunshineStep& step, const Sample& sample) {
    Eigen::Vector<double, unknowns> row;
    for (int i = 0; i < unknowns; ++i)
      row(i) = sample.extraterrestrial * step.sky_shares[i / terms] * step.terms[i % terms];
    matrix.noalias() += row * row.transpose();
    right += row * sample.global;
    ++hours;
  }

  void add(const NormalEquations& other, double sign) {
    matrix += sign * other.matrix;
    right += sign * other.right;
    hours += sign * other.hours;
  }

  std::optional<SunshineRegression> solve() const {
    if (hours < least_hours) return std::nullopt;
    const Eigen::MatrixXd left = matrix + ridge * Eigen::MatrixXd::Identity(unknowns, unknowns);
    const Eigen::VectorXd solution = left.llt().solve(right);
    SunshineRegression regression{};
    for (int i = 0; i < unknowns; ++i) regression[i / terms][i % terms] = solution(i);
    return regression;
  }
};
using EquationSets = std::array<NormalEquations, input_sets>;

void score(const std::vector<Sample>& samples, SunshineInputs inputs,
           const std::optional<SunshineRegression>& regression, EstimateErrors& errors) {
  if (!regression) return;
  const SunshineModel model(SunshineCoefficients{regression});
  for (const Sample& sample : samples) {
    if (const auto step = seen_with(sample.step, inputs)) {
      errors.add(model.clearness(*step) * sample.extraterrestrial, sample.global);
    }
  }
}

}  // namespace

void EstimateErrors::add(double estimate, double measurement) {
  ++steps;
  measured += measurement;
  error += estimate - measurement;
  spread.add(estimate - measurement);
}

SunshineFit fit_sunshine_model(const std::vector<Station>& stations) {
  std::vector<std::unique_ptr<EquationSets>> own(stations.size());
  parallel_for(stations.size(), [&](std::size_t s) {
    for (const Sample& sample : samples_of(stations[s])) {
      if (!own[s]) own[s] = std::make_unique<EquationSets>();
      for (SunshineInputs inputs = 0; inputs < input_sets; ++inputs) {
        if (const auto step = seen_with(sample.step, inputs)) (*own[s])[inputs].add(*step, sample);
      }
    }
  });

  SunshineFit fit;
  EquationSets all;
  for (SunshineInputs inputs = 0; inputs < input_sets; ++inputs) {
    for (const auto& equations : own) {
      if (equations) all[inputs].add((*equations)[inputs], 1);
    }
    fit.coefficients[inputs] = all[inputs].solve();
  }
  if (!fit.coefficients[0]) {
    throw InputError(fmt::format(
        "a fit needs {} hours with the sun up in which global irradiance and sunshine are both "
        "observed, but the stations have {}",
        least_hours, all[0].hours));
  }

  for (std::size_t s = 0; s < stations.size(); ++s) {
    if (!own[s]) continue;
    ++fit.stations;
    const std::vector<Sample> samples = samples_of(stations[s]);
    for (SunshineInputs inputs = 0; inputs < input_sets; ++inputs) {
      NormalEquations others = all[inputs];
      others.add((*own[s])[inputs], -1);
      score(samples, inputs, fit.coefficients[inputs], fit.scores[inputs].fitted);
      score(samples, inputs, others.solve(), fit.scores[inputs].left_out);
      score(samples, inputs, built_in_sunshine_coefficients()[inputs], fit.scores[inputs].built_in);
    }
  }
  return fit;
}

EstimateErrors estimate_global(Series& series, Location location, const SunshineModel& model,
                               bool replace) {
  EstimateErrors errors;
  if (series.columns[Element::sunshine].empty()) return errors;
  const std::vector<StepSun> sun = sun_of(series, location);
  const std::vector<float> estimates = model.global(series, 0, sun);
  Column& global = series.columns[Element::global];
  for (std::size_t step = 0; step < series.size; ++step) {
    if (global.flag(step) == Flag::observed && sun[step].lit_fraction > 0 &&
        !is_missing(estimates[step])) {
      errors.add(estimates[step], global.at(step));
    }
    if (replace || is_missing(global.at(step))) {
      set_reading(global, series.size, step, {estimates[step], Flag::estimated});
    }
  }
  if (replace) series.columns[Element::diffuse] = series.columns[Element::dni] = {};
  return errors;
}

}  // namespace sunmesh
