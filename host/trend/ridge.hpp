#pragma once

// Ridge regression (Hoerl and Kennard 1970), with its penalty chosen from the data.

#include <span>
#include <vector>

namespace sunmesh {

/// Examples of a value that is linear in some terms, with no constant.
struct RidgeProblem {
  std::vector<double> terms;  ///< By example, then term; each scaled to an RMS of 1 or less.
  std::vector<double> values;
};

struct RidgeFit {
  double penalty = 0;                             ///< In examples.
  std::vector<std::vector<double>> coefficients;  ///< By problem, then term.
};

/// Fits each problem apart, with the one penalty that is best for all by generalised
/// cross-validation (Golub, Heath and Wahba 1979). A degree of freedom counts double there, since
/// our examples are differences between neighbours, which come in mirrored pairs.
RidgeFit fit_ridge(std::span<const RidgeProblem> problems, std::size_t terms);

}  // namespace sunmesh
