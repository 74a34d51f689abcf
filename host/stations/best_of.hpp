#pragma once

// Choosing among models by their error, in a way that rounding cannot sway.

#include <cmath>
#include <utility>

namespace sunmesh {

/// Keeps the candidate with the least error. Offer the simplest first: a later one must be better
/// by more than rounding. Exact ties do occur, as among evenly spaced stations, and their last bits
/// would otherwise decide.
template <class Candidate>
struct BestOf {
  Candidate best;
  double error = HUGE_VAL;

  void offer(Candidate candidate, double its_error) {
    constexpr double relative_margin = 1e-9;
    constexpr double negligible = 1e-12;  // Where all errors are rounding themselves.
    if (!(its_error + relative_margin * std::abs(its_error) + negligible < error)) return;
    best = std::move(candidate);
    error = its_error;
  }
};

}  // namespace sunmesh
