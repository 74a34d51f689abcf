#include "host/stations/monthly/regression.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "base/transformed.hpp"
#include "host/records.hpp"
#include "host/stations/best_of.hpp"

namespace sunmesh {
namespace {

using Column9 = Eigen::Matrix<double, term_count, 1>;
using Square9 = Eigen::Matrix<double, term_count, term_count>;

constexpr std::array<std::string_view, term_count> term_names = {
    "constant",   "sunshine",      "noon_altitude",      "snow", "sunshine_squared", "elevation_km",
    "thin_cloud", "temperature_c", "temperature_range_c"};

constexpr std::size_t residual_neighbours = 12;
constexpr std::array<double, 4> reaches_km = {0, 100, 300, 1000};
constexpr std::array<RegressionForm, 4> forms = {
    {{.shrinkage = 1e-4}, {.shrinkage = 1e-2}, {.shrinkage = 1}, nedo_form}};

Column9 column(const Terms& terms) {
  return Eigen::Map<const Column9>(terms.data());
}

/// The normal equations of some example-months.
struct Sums {
  Square9 gram = Square9::Zero();
  Column9 moment = Column9::Zero();

  void add(const Example::Month& month, double sign = 1) {
    const Column9 terms = column(month.terms);
    gram.noalias() += (sign * month.weight * terms) * terms.transpose();
    moment += sign * month.weight * month.clearness * terms;
  }

  Column9 solve(const RegressionForm& form) const {
    // Keeps a term that hardly varies from taking a wild coefficient.
    constexpr double least_penalty = 1e-7;
    constexpr double least_snow_penalty = 1e-4;
    constexpr double usual_sunshine_slope = 0.55;
    const double total = gram(0, 0);
    Square9 left = gram;
    Column9 right = moment;
    for (Eigen::Index term = sunshine_fraction_term; term < left.rows(); ++term) {
      const double spread = gram(term, term) - gram(0, term) * gram(0, term) / total;
      left(term, term) += total * (term == snow_term ? least_snow_penalty : least_penalty) +
                          (term == sunshine_fraction_term ? 0 : form.shrinkage * spread);
    }
    right(sunshine_fraction_term) += total * least_penalty * usual_sunshine_slope;
    const auto used = static_cast<Eigen::Index>(form.terms);
    using Part = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, term_count, term_count>;
    Column9 coefficients = Column9::Zero();
    coefficients.head(used) = Part(left.topLeftCorner(used, used)).ldlt().solve(right.head(used));
    return coefficients;
  }
};

using MonthlySums = std::array<Sums, months_per_year>;

MonthlySums sums_of(const std::vector<Example>& examples) {
  MonthlySums sums;
  for (const Example& example : examples) {
    for (int month = 0; month < months_per_year; ++month) sums[month].add(example.months[month]);
  }
  return sums;
}

/// Each month's coefficients; zero where there is nothing to fit.
std::array<Column9, months_per_year> solve(const MonthlySums& sums, const RegressionForm& form) {
  const auto solved = [&](const Sums& some) {
    return some.gram(0, 0) > 1e-6 ? some.solve(form) : Column9(Column9::Zero());
  };
  std::array<Column9, months_per_year> coefficients;
  if (form.by_month) {
    std::ranges::transform(sums, coefficients.begin(), solved);
    return coefficients;
  }
  Sums pooled;
  for (const Sums& month : sums) {
    pooled.gram += month.gram;
    pooled.moment += month.moment;
  }
  coefficients.fill(solved(pooled));
  return coefficients;
}

double residual(const Example::Month& month, const Column9& coefficients) {
  return month.clearness - coefficients.dot(column(month.terms));
}

/// The residuals near a place, weighted by inverse squared distance.
struct Nearby {
  Mean mean;

  void add(double value, const Neighbour& neighbour) {
    mean.add(value, 1 / std::pow(std::max(neighbour.distance_km, 1.0), 2));
  }
  /// Shrunk towards zero, as if an example without a residual stood at `reach_km`.
  double shrunk(double reach_km) const {
    const double weight = mean.weight() * reach_km * reach_km;
    return weight > 0 ? mean.value() * weight / (weight + 1) : 0;
  }
};

using ErrorTable = std::array<std::array<Mean, reaches_km.size()>, forms.size()>;

/// Adds the squared relative errors at one example of every form fitted without it.
void score_hidden(const std::vector<Example>& examples, std::size_t hidden, MonthlySums sums,
                  const StationIndex& index, ErrorTable& errors) {
  const Example& example = examples[hidden];
  for (int month = 0; month < months_per_year; ++month) sums[month].add(example.months[month], -1);
  const std::vector<Neighbour> near = index.nearest(example.location, residual_neighbours + 1);
  for (std::size_t form = 0; form < forms.size(); ++form) {
    const auto coefficients = solve(sums, forms[form]);
    for (int month = 0; month < months_per_year; ++month) {
      const Example::Month& truth = example.months[month];
      if (truth.weight == 0) continue;
      Nearby nearby;
      for (const Neighbour& neighbour : near) {
        const Example::Month& other = examples[neighbour.station].months[month];
        if (neighbour.station == hidden || other.weight == 0) continue;
        nearby.add(residual(other, coefficients[month]), neighbour);
      }
      const double own = residual(truth, coefficients[month]);
      for (std::size_t reach = 0; reach < reaches_km.size(); ++reach) {
        const double error = (own - nearby.shrunk(reaches_km[reach])) / truth.clearness;
        errors[form][reach].add(error * error);
      }
    }
  }
}

std::string json_of(const Terms& coefficients, std::size_t count) {
  std::vector<std::string> members;
  members.reserve(count);
  for (std::size_t term = 0; term < count; ++term) {
    members.push_back(fmt::format("\"{}\":{:.6g}", term_names[term], coefficients[term]));
  }
  return fmt::format("{{{}}}", fmt::join(members, ","));
}

}  // namespace

Regression::Regression(const ZoneLines& lines) {
  covered_.fill(true);
  std::ranges::transform(lines, coefficients_.begin(), [](const NedoLine& line) {
    return Terms{line.constant, line.sunshine, line.noon_altitude, line.snow};
  });
}

Regression::Regression(std::vector<Example> examples, const RegressionForm& form)
    : form_(form), examples_(std::move(examples)) {
  learn_ranges();
  for (Example& example : examples_) {
    for (int month = 0; month < months_per_year; ++month) {
      example.months[month].terms = tamed(month, example.months[month].terms);
    }
  }
  index_ = std::make_shared<StationIndex>(transformed(examples_, &Example::location));

  const auto solved = solve(sums_of(examples_), form);
  residuals_.resize(examples_.size());
  for (int month = 0; month < months_per_year; ++month) {
    std::copy_n(solved[month].data(), term_count, coefficients_[month].begin());
    covered_[month] = !solved[month].isZero();
    for (std::size_t i = 0; i < examples_.size(); ++i) {
      const Example::Month& example = examples_[i].months[month];
      residuals_[i][month] = example.weight > 0 ? residual(example, solved[month]) : missing_value;
    }
  }
}

Regression Regression::best(const std::vector<Example>& examples) {
  const Regression any(examples, forms[0]);
  const MonthlySums sums = sums_of(any.examples_);
  ErrorTable errors;
  for (std::size_t hidden = 0; hidden < examples.size(); ++hidden) {
    score_hidden(any.examples_, hidden, sums, *any.index_, errors);
  }
  BestOf<RegressionForm> choice{forms[0]};
  for (std::size_t form = 0; form < forms.size(); ++form) {
    for (std::size_t reach = 0; reach < reaches_km.size(); ++reach) {
      RegressionForm candidate = forms[form];
      candidate.reach_km = reaches_km[reach];
      choice.offer(candidate, errors[form][reach].value());
    }
  }
  Regression fit(examples, choice.best);
  fit.hidden_error_ = std::sqrt(choice.error);
  return fit;
}

Regression Regression::japan() {
  Regression fit;
  fit.form_ = {.terms = elevation_term + 1};
  fit.covered_.fill(true);
  fit.coefficients_.fill({0.1367, 0.7512, 0.0400, 0.0685, -0.2444, 0.0525});
  fit.limits_ = {Terms{}, Terms{1, 1, 1, 1, 1, 1.2}};
  return fit;
}

void Regression::learn_ranges() {
  std::array<Mean, term_count> overall;
  std::array<std::array<Mean, term_count>, months_per_year> monthly;
  Terms low;
  Terms high;
  low.fill(missing_value);
  high.fill(missing_value);
  for (const Example& example : examples_) {
    for (int month = 0; month < months_per_year; ++month) {
      if (example.months[month].weight == 0) continue;
      for (std::size_t term = 0; term < term_count; ++term) {
        const double value = example.months[month].terms[term];
        overall[term].add(value);
        monthly[month][term].add(value);
        low[term] = std::fmin(low[term], value);
        high[term] = std::fmax(high[term], value);
      }
    }
  }
  for (std::size_t term = 0; term < term_count; ++term) {
    for (int month = 0; month < months_per_year; ++month) {
      usual_[month][term] =
          known_or(monthly[month][term].value(), known_or(overall[term].value(), 0));
    }
    const double width = high[term] - low[term];
    low[term] = known_or(low[term] - width, 0);
    high[term] = known_or(high[term] + width, 0);
  }
  limits_ = {low, high};
}

Terms Regression::tamed(int month, Terms terms) const {
  for (std::size_t term = 0; term < term_count; ++term) {
    terms[term] = known_or(terms[term], usual_[month][term]);
    if (limits_ && term != sunshine_fraction_term && term != sunshine_squared_term) {
      terms[term] = std::clamp(terms[term], limits_->first[term], limits_->second[term]);
    }
  }
  return terms;
}

double Regression::clearness(int month, const Terms& terms) const {
  return column(coefficients_[month]).dot(column(tamed(month, terms)));
}

std::array<double, months_per_year> Regression::correction(Location place) const {
  std::array<double, months_per_year> shifts{};
  if (form_.reach_km == 0) return shifts;
  const std::vector<Neighbour> near = index_->nearest(place, residual_neighbours);
  for (int month = 0; month < months_per_year; ++month) {
    Nearby nearby;
    for (const Neighbour& neighbour : near) {
      nearby.add(residuals_[neighbour.station][month], neighbour);
    }
    shifts[month] = nearby.shrunk(form_.reach_km);
  }
  return shifts;
}

std::string Regression::json() const {
  std::vector<std::string> months;
  months.reserve(months_per_year);
  for (int month = 0; month < months_per_year; ++month) {
    months.push_back(covered_[month] ? json_of(coefficients_[month], form_.terms) : "null");
  }
  std::string text = form_.by_month ? fmt::format("{{\"by_month\":[{}]", fmt::join(months, ","))
                                    : fmt::format("{{\"all_months\":{}", months[0]);
  if (!examples_.empty()) {
    text += fmt::format(R"(,"stations":{},"shrinkage":{},"residual_reach_km":{})", examples_.size(),
                        form_.shrinkage, form_.reach_km);
  }
  if (hidden_error_)
    text += fmt::format(R"(,"selection_error_percent":{:.2f})", 100 * *hidden_error_);
  return text + "}";
}

}  // namespace sunmesh
