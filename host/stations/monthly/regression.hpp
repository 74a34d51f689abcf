#pragma once

// The regression of monthly clearness H/H0 on the sunshine fraction Sk: the Angstrom-Prescott line
// H/H0 = a + b Sk, with more terms. The symbols are those of formulas.hpp.

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "grid/neighbours.hpp"
#include "host/stations/monthly/formulas.hpp"

namespace sunmesh {

/// What a month's clearness is predicted from. The first four are NEDO's. Elevation is in km and
/// temperatures in degrees Celsius; the others lie from 0 to 1.
enum Term : std::size_t {
  constant_term,
  sunshine_fraction_term,
  noon_altitude_term,
  snow_term,
  sunshine_squared_term,
  elevation_term,
  thin_cloud_term,
  temperature_term,
  temperature_range_term,  ///< Warmest less coldest month: small by the sea, where air is clean.
  term_count,
};

/// NaN where a station does not have one.
using Terms = std::array<double, term_count>;

/// A station that measures both global irradiation and sunshine.
struct Example {
  struct Month {
    Terms terms{};
    double clearness = 0;
    double weight = 0;  ///< 0 where the month is lacking.
  };
  Location location;
  std::array<Month, months_per_year> months;
};

struct RegressionForm {
  std::size_t terms = term_count;  ///< How many of the first terms are used.
  bool by_month = false;           ///< Twelve fits, not one.
  /// The ridge penalty on every term but the constant and sunshine, as a share of its variance.
  double shrinkage = 0;
  /// The distance at which an example's residual counts as much as the regression; 0 for never.
  double reach_km = 0;
};

inline constexpr RegressionForm nedo_form{.terms = 4, .by_month = true};

/// Clearness as a linear function of Terms, plus the residuals of the examples nearby.
class Regression {
 public:
  explicit Regression(const ZoneLines& lines);
  /// Weighted least squares.
  Regression(std::vector<Example> examples, const RegressionForm& form);
  /// The form with the least error on the examples, leaving each out in turn.
  static Regression best(const std::vector<Example>& examples);
  /// Fitted on the Japan Meteorological Agency's 1991-2020 normals.
  static Regression japan();

  /// False where no example had this month.
  bool covers(int month) const { return covered_[month]; }
  double clearness(int month, const Terms& terms) const;
  /// To be added to clearness(), for each month.
  std::array<double, months_per_year> correction(Location place) const;

  std::string json() const;

 private:
  Regression() = default;
  /// Fills the missing terms and keeps the others near what the examples spanned.
  Terms tamed(int month, Terms terms) const;
  void learn_ranges();

  RegressionForm form_ = nedo_form;
  std::array<Terms, months_per_year> coefficients_{};
  std::array<Terms, months_per_year> usual_{};
  std::array<bool, months_per_year> covered_{};
  std::optional<std::pair<Terms, Terms>> limits_;
  std::vector<Example> examples_;
  std::vector<std::array<double, months_per_year>> residuals_;
  std::shared_ptr<const StationIndex> index_;
  std::optional<double> hidden_error_;  ///< Relative RMS, leaving each example out.
};

}  // namespace sunmesh
