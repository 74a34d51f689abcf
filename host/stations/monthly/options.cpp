#include "host/stations/monthly/options.hpp"

#include "host/stations/interpolation_settings.hpp"

namespace sunmesh {
namespace {

const Key sunshine_key{"monthly.sunshine_formula"};
const Key diffuse_key{"monthly.diffuse_formula"};
const Key given_diffuse_key{"monthly.use_given_diffuse"};

}  // namespace

double MonthlyOptions::recorder_factor(const std::string& station,
                                       const MonthlyRecord& record) const {
  const int when = record.year.value_or(0) * months_per_year + record.month - 1;
  double factor = 1;
  for (const RecorderFactor& recorder : recorders) {
    if (recorder.dated && !record.year) continue;
    if (when < recorder.first_month || when > recorder.last_month) continue;
    if (recorder.stations.empty() || std::ranges::count(recorder.stations, station) > 0) {
      factor = recorder.factors[record.month - 1];
    }
  }
  return factor;
}

MonthlyOptions read_monthly_options(const Settings& settings) {
  MonthlyOptions options{.procedure = read_procedure(settings)};
  const Method method = options.procedure.method;
  options.sunshine = settings.choice_as<SunshineFormula>(
      sunshine_key, {"auto", "fit", "japan", "nedo", "nedo-fit", "asia"});
  options.diffuse = settings.choice_as<DiffuseFormula>(diffuse_key, {"auto", "nedo", "page"});
  options.use_given_diffuse = settings.flag_or(given_diffuse_key, method != Method::asia);
  options.choose_neighbours = !neighbours_are_set(settings);

  if (options.sunshine == SunshineFormula::automatic) {
    if (method == Method::asia) options.sunshine = SunshineFormula::asia;
    if (method == Method::monsola11) options.sunshine = SunshineFormula::nedo;
  }
  if (options.diffuse == DiffuseFormula::automatic) {
    if (method == Method::asia) options.diffuse = DiffuseFormula::page;
    if (method == Method::monsola11) options.diffuse = DiffuseFormula::nedo;
  }
  return options;
}

}  // namespace sunmesh
