#include "host/stations/monthly/options.hpp"

#include <algorithm>

namespace sunmesh {

MonthlyOptions::MonthlyOptions(const Config& config)
    : procedure(config.procedure),
      sunshine(config.monthly.sunshine_formula),
      diffuse(config.monthly.diffuse_formula),
      use_given_diffuse(config.monthly.use_given_diffuse),
      inferred_zones(config.monthly.inferred_zones),
      choose_neighbours(!config.interpolation.neighbours && !config.interpolation.direction),
      recorders(config.recorders) {
  const Input<ZoneCoefficients>& coefficients = config.monthly.coefficients;
  if (sunshine == SunshineFormula::automatic) {
    sunshine = coefficients ? SunshineFormula::nedo : procedure.sunshine_formula;
  }
  if (diffuse == DiffuseFormula::automatic) diffuse = procedure.diffuse_formula;
  if (!coefficients) return;
  if (sunshine != SunshineFormula::nedo) {
    config.refuse(coefficients, "is for monthly.sunshine_formula = \"nedo\"");
  }
  zone_lines = coefficients.open()->by_zone;
}

double MonthlyOptions::recorder_factor(const std::string& station,
                                       const MonthlyRecord& record) const {
  const int when = record.year.value_or(0) * months_per_year + record.month - 1;
  double factor = 1;
  for (const Recorder& recorder : recorders) {
    if (!record.year && (recorder.from || recorder.to)) continue;
    if (when < recorder.from.value_or(when) || when > recorder.to.value_or(when)) continue;
    if (recorder.stations.empty() || std::ranges::count(recorder.stations, station) > 0) {
      factor = recorder.factor[(record.month - 1) % recorder.factor.size()];
    }
  }
  return factor;
}

}  // namespace sunmesh
