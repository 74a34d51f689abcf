#include "host/validation/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace sunmesh {
namespace {

/// The sum of squared deviations; NaN where it is only rounding.
double spread(double sum, double sum_of_squares, double count) {
  const double deviations = sum_of_squares - sum * sum / count;
  return deviations > 1e-12 * sum_of_squares ? deviations : missing_value;
}

}  // namespace

void Errors::add(Pair pair) {
  if (!pair.complete()) return;
  const auto [truth, estimate] = pair;
  const double error = estimate - truth;
  count_ += 1;
  truth_ += truth;
  estimate_ += estimate;
  truth_squared_ += truth * truth;
  estimate_squared_ += estimate * estimate;
  product_ += truth * estimate;
  error_.add(error);
  absolute_ += std::abs(error);
  if (truth > 0) relative_error_.add(error / truth);
}

void Errors::add(const Errors& other) {
  for (const auto sum :
       {&Errors::count_, &Errors::truth_, &Errors::estimate_, &Errors::truth_squared_,
        &Errors::estimate_squared_, &Errors::product_, &Errors::absolute_}) {
    this->*sum += other.*sum;
  }
  error_.add(other.error_);
  relative_error_.add(other.relative_error_);
}

double Errors::r2() const {
  const double unexplained = std::max(estimate_squared_ - slope() * product_, 0.0);
  return 1 - unexplained / spread(estimate_, estimate_squared_, count_);
}

double Errors::correlation() const {
  return (product_ - truth_ * estimate_ / count_) /
         std::sqrt(spread(truth_, truth_squared_, count_) *
                   spread(estimate_, estimate_squared_, count_));
}

}  // namespace sunmesh
