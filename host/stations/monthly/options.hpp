#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/records.hpp"
#include "host/stations/monthly/formulas.hpp"
#include "host/stations/procedure.hpp"
#include "io/config/settings.hpp"

namespace sunmesh {

/// How global irradiation follows from sunshine.
enum class SunshineFormula {
  automatic,  ///< `fit` with enough stations; else `japan` in Japan and `asia` elsewhere.
  fit,        ///< On the run's own stations, its form chosen by cross-validation.
  japan,      ///< The built-in fit.
  nedo,       ///< NEDO's line for each climate zone and month.
  nedo_fit,   ///< That line, fitted month by month on all the run's stations.
  asia,       ///< Dogniaux and Lemoine.
};

enum class DiffuseFormula {
  automatic,  ///< `nedo` in Japan or with a climate zone, else `page`.
  nedo,       ///< Where there is sunshine; else `page`.
  page,
};

/// Converts the sunshine of an earlier recorder to that of today's.
struct RecorderFactor {
  std::vector<std::string> stations;  ///< Empty for all.
  int first_month = 0;                ///< Year * 12 + month from 0.
  int last_month = 0;
  std::array<double, months_per_year> factors{};
  bool dated = false;  ///< Limited to a period, so not for normals.
  Origin origin;
};

using ZoneLines = std::array<NedoLine, months_per_year>;

/// The [monthly] section and the [[recorder]] tables.
struct MonthlyOptions {
  Procedure procedure;
  SunshineFormula sunshine = SunshineFormula::automatic;
  DiffuseFormula diffuse = DiffuseFormula::automatic;
  bool use_given_diffuse = true;
  bool choose_neighbours = true;
  std::map<int, ZoneLines> zone_lines;  ///< From monthly.coefficients.
  std::vector<RecorderFactor> recorders;

  /// What a record's sunshine is multiplied by.
  double recorder_factor(const std::string& station, const MonthlyRecord& record) const;
};

MonthlyOptions read_monthly_options(const Settings& settings);

/// "2" or "II". Throws an InputError for anything but the five zones.
int read_zone(std::string_view text, const Origin& origin);

}  // namespace sunmesh
