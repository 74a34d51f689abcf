#pragma once

// The stations' ratio to a trend, carried to any place. With x the predictors and r = clearness /
// (background exp(b x)) at the stations, a place's clearness over its background is
//
//   exp(b x) (c + sum of weight exp(-distance / range) (r - c))
//
// where c is the robust mean of r. Without a background, that is 1 and the range is endless.

#include <cmath>

#include "grid/weigher.hpp"
#include "host/trend/predictors.hpp"
#include "host/trend/trend.hpp"

namespace sunmesh {

/// A station, as a trend is tied to it.
struct Anchor {
  std::string id;
  Location location;
  MonthValues clearness{};   ///< NaN in a month that is not its own, or is too dark to tell.
  MonthValues background{};  ///< NaN outside it.
  std::vector<float> predictors;
  double summit_reach_km = 0;  ///< Above 0 for a summit, which enters no fit.
  MonthValues top_w_m2{};      ///< H0.
};

/// With neither background nor predictors yet.
Anchor anchor_of(const StationClimate& station);

/// Takes the months that are a station's own.
MonthValues own_clearness(const StationClimate& station);

struct RatioForm {
  std::vector<Predictor> predictors;
  Interpolation rule;  ///< Its summits are not read.
  /// Whether the anchors' background counts. Ratios then fade with distance, and a station that
  /// disagrees with all the others may be confined like a summit.
  bool over_background = false;
  bool confine_odd = true;
};

/// For ratios to a background. They vary less from place to place than from station to station, so
/// more of them are mixed, unless the configuration says how many.
Interpolation ratio_rule(const Config& config);

class RatioMap {
 public:
  /// An anchor without any ratio takes no part.
  RatioMap(std::span<const Anchor> anchors, RatioForm form);

  /// How many take part.
  std::size_t size() const { return points_.size(); }

  /// `predictors` has a row for each place. NaN in a month that no anchor has.
  std::vector<MonthValues> at(std::span<const Location> places,
                              std::span<const float> predictors = {}) const;
  /// For a caller that has weighed those that take part.
  MonthValues at(std::span<const Neighbour> near, std::span<const float> predictors) const;

  /// At an anchor, from the others as they are fitted. The anchors must have been sorted by id.
  MonthValues without(const Anchor& anchor) const;

  const RatioForm& form() const { return form_; }
  /// JSON, for run.json. What is endless is null there.
  std::string report() const;

 private:
  struct Point {
    std::string id;
    Location location;
    MonthValues log_ratio;
    MonthValues global_w_m2;
    std::vector<float> predictors;  ///< NaN until fill_predictors().
    double summit_reach_km;
    bool fitted = summit_reach_km == 0;
    bool odd = false;
    std::vector<Neighbour> around;
    MonthValues residual{};  ///< r - c.
  };
  struct Span {
    float low = HUGE_VALF;
    float high = -HUGE_VALF;

    /// Passes over NaN.
    void take_in(float value) { *this = {std::fmin(low, value), std::fmax(high, value)}; }
    /// Keeps NaN.
    float held(float value) const { return std::min(std::max(value, low), high); }
  };

  static std::vector<Point> points_of(std::span<const Anchor> anchors, bool over_background);

  void find_neighbours();
  void find_centres();
  bool confine_odd_points();
  void choose_range();
  void fit_predictors();
  std::vector<double> confine_predictors();
  void fill_predictors(const std::vector<double>& means);
  std::vector<double> local_predictors(const Point& point, const std::vector<double>& means) const;
  void take_out_predictors();
  void find_residuals();

  double faded(const Neighbour& neighbour) const;
  /// What is left of a point's log ratio when its neighbours' is taken away.
  MonthValues local_part(const Point& point) const;
  /// b x, with each predictor held within its range. One that is missing is that of those `near`.
  MonthValues effects(std::span<const float> predictors, std::span<const Neighbour> near) const;

  RatioForm form_;
  std::vector<Point> points_;
  Weigher weigher_;
  MonthValues log_centre_{};
  MonthValues centre_{};
  MonthValues plain_centre_{};  ///< Before the predictors were taken out.
  double range_km_ = HUGE_VAL;
  std::vector<Span> spans_;                ///< By column, over the fitted points.
  std::vector<MonthValues> coefficients_;  ///< By predictor.
  std::array<Span, months_per_year> effect_spans_;
  std::size_t examples_ = 0;
  double penalty_ = HUGE_VAL;
};

}  // namespace sunmesh
