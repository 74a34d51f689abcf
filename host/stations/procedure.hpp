#pragma once

#include <optional>
#include <vector>

#include "io/config/settings.hpp"
#include "kernels/models.hpp"
#include "kernels/physics/sun.hpp"

namespace sunmesh {

enum class Method { hourly, monsola11, asia, bri };

Method read_method(const Settings& settings);

/// What model.method implies, with model.sky laid over it.
struct Procedure {
  Method method = Method::hourly;
  SkyModel sky = SkyModel::perez;
  DayProfile profile = DayProfile::two_skies;
  double solar_constant = solar_constant_w_m2;
  /// Set where one mean day, in steps of this length, stands for each month. Such a procedure
  /// works from monthly means whatever the records are.
  std::optional<int> mean_day_step_s;
  bool equal_months = false;      ///< The year is the plain mean of twelve months.
  bool ground_reflection = true;  ///< Unless model.albedo is given.
};

Procedure read_procedure(const Settings& settings);

/// The sun through the mean day of a month (from 1), from midnight to midnight at `longitude`.
std::vector<SunStep<double>> mean_day_steps(const Procedure& procedure, int month,
                                            double longitude_degrees);

}  // namespace sunmesh
