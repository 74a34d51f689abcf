#include "host/trend/ridge.hpp"

#include <Eigen/Cholesky>
#include <cassert>
#include <cmath>

#include "host/stations/best_of.hpp"

namespace sunmesh {

RidgeFit fit_ridge(std::span<const RidgeProblem> problems, std::size_t terms) {
  const auto size = static_cast<Eigen::Index>(terms);
  std::vector<Eigen::MatrixXd> grams;
  std::vector<Eigen::VectorXd> moments;
  double squares = 0;
  double count = 0;
  for (const RidgeProblem& problem : problems) {
    assert(problem.terms.size() == terms * problem.values.size());
    const auto examples = std::ssize(problem.values);
    const Eigen::Map<const Eigen::MatrixXd> design(problem.terms.data(), size, examples);
    const Eigen::Map<const Eigen::VectorXd> values(problem.values.data(), examples);
    grams.emplace_back(design * design.transpose());
    moments.emplace_back(design * values);
    squares += values.squaredNorm();
    count += static_cast<double>(examples);
  }

  // No effect at all is the fit to beat.
  BestOf<RidgeFit> choice{{HUGE_VAL, {problems.size(), std::vector<double>(terms)}},
                          squares / count};
  for (const double penalty : {1000.0, 300.0, 100.0, 30.0, 10.0, 3.0, 1.0, 0.1, 0.01}) {
    RidgeFit fit{penalty};
    double left = squares;
    double free = count;
    for (std::size_t i = 0; i < problems.size(); ++i) {
      const Eigen::MatrixXd unit = Eigen::MatrixXd::Identity(size, size);
      const Eigen::MatrixXd inverse = (grams[i] + penalty * unit).llt().solve(unit);
      const Eigen::VectorXd solved = inverse * moments[i];
      left -= solved.dot(moments[i]) + penalty * solved.squaredNorm();
      free -= 2 * (static_cast<double>(size) - penalty * inverse.trace());
      fit.coefficients.emplace_back(solved.begin(), solved.end());
    }
    if (free > count / 4) choice.offer(std::move(fit), count * left / (free * free));
  }
  return choice.best;
}

}  // namespace sunmesh
