#pragma once

// RMSE, bias and the other scores of estimates against measurements.

#include <cstddef>

#include "base/statistics.hpp"
#include "host/records.hpp"

namespace sunmesh {

struct Pair {
  double truth = missing_value;
  double estimate = missing_value;

  bool complete() const { return !is_missing(truth) && !is_missing(estimate); }
};

/// The scores of the Expanded AMeDAS report on splitting and tilting (2020), table 4-2.
/// Each is NaN where the pairs do not define it.
class Errors {
 public:
  /// Passes over an incomplete pair.
  void add(Pair pair);
  void add(const Errors& other);

  std::size_t count() const { return static_cast<std::size_t>(count_); }
  double mean_truth() const { return truth_ / count_; }
  double mean_estimate() const { return estimate_ / count_; }
  /// Of estimate against truth, through the origin.
  double slope() const { return product_ / truth_squared_; }
  /// The share of the estimates' variance that this line explains.
  double r2() const;
  double correlation() const;
  double rmse() const { return error_.value(); }
  double mae() const { return absolute_ / count_; }
  /// Estimate less truth. The report has the opposite sign.
  double bias() const { return (estimate_ - truth_) / count_; }
  /// `error` in per cent of mean_truth().
  double percent(double error) const {
    return truth_ > 0 ? 100 * error / mean_truth() : missing_value;
  }
  /// The RMS of each error in per cent of its own truth, where that is above zero.
  double rms_percent() const { return 100 * relative_error_.value(); }

 private:
  double count_ = 0;
  double truth_ = 0;
  double estimate_ = 0;
  double truth_squared_ = 0;
  double estimate_squared_ = 0;
  double product_ = 0;
  RootMeanSquare error_;
  double absolute_ = 0;
  RootMeanSquare relative_error_;
};

}  // namespace sunmesh
