#pragma once

// Which formulas turn a station's monthly records into its sky.

#include "host/config/config.hpp"
#include "host/records.hpp"
#include "host/stations/monthly/formulas.hpp"

namespace sunmesh {

/// The [monthly] section and the [[recorder]] tables, with the procedure's reading of "auto".
struct MonthlyOptions {
  explicit MonthlyOptions(const Config& config);

  /// What a record's sunshine is multiplied by.
  double recorder_factor(const std::string& station, const MonthlyRecord& record) const;

  Procedure procedure;
  SunshineFormula sunshine;
  DiffuseFormula diffuse;
  bool use_given_diffuse;
  bool inferred_zones;
  bool choose_neighbours;  ///< By cross-validation.
  std::vector<Recorder> recorders;
  std::map<int, ZoneLines> zone_lines;  ///< From monthly.coefficients.
};

}  // namespace sunmesh
