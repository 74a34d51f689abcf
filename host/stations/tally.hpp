#pragma once

// How values are combined over time, and how many of them may be missing.

#include <string_view>

#include "host/records.hpp"

namespace sunmesh {

/// How the values of shorter steps make that of a longer one.
enum class Reduction {
  mean,
  total,        ///< Gaps are made up in proportion, as for a mean.
  plain_total,  ///< Rain: what fell in a gap is not guessed.
  maximum,
  vector_mean,  ///< Of compass directions.
};

Reduction reduction_of(Element element);
/// By the unit in the name of a carried column: "pv_kwh" is a total, "pv_kw" a mean.
Reduction reduction_of(std::string_view extra_name);
/// The mean W/m2 that 1 stands for in a carried column, if its unit is one of irradiance.
std::optional<double> watts_per_m2_of(std::string_view extra_name, int step_s);
/// Likewise the mean kW, if its unit is one of power or energy.
std::optional<double> kilowatts_of(std::string_view extra_name, int step_s);
/// Whether a carried column is irradiance or PV output, and so zero at night.
bool follows_the_sun(std::string_view extra_name);

/// The values of one element within one hour, day or month.
///
/// Each value stands for a `weight` of the whole. The result is missing once a tenth of the whole
/// is (NEDO's Asian database manual, 4-2), and likewise estimated or corrected once a tenth of it
/// is.
class Tally {
 public:
  /// Ignores a missing value.
  void add(Reading reading, double weight = 1);
  /// The vector is as long as `speed`, or 1 if that is missing. Direction 0 is a calm.
  void add_direction(Reading direction, double speed, double weight = 1);

  /// `steps` and `whole_weight` are what the period would hold without gaps.
  Reading result(Reduction reduction, double steps, double whole_weight) const;
  Reading result(Reduction reduction, double steps) const {
    return result(reduction, steps, steps);
  }

 private:
  double direction() const;

  double sum_ = 0;
  double maximum_ = std::numeric_limits<double>::lowest();
  double east_ = 0;
  double north_ = 0;
  double weight_ = 0;
  double estimated_ = 0;
  double corrected_ = 0;
  bool empty_ = true;
};

/// Whether `part` is a tenth of `whole` or more.
bool reaches_a_tenth(double part, double whole);

inline Reading reading_at(const Column& column, std::size_t step) {
  return {column.at(step), column.flag(step)};
}

/// Grows the column to `size` steps, with a flag for each, and sets one of them.
void set_reading(Column& column, std::size_t size, std::size_t step, Reading reading);

}  // namespace sunmesh
