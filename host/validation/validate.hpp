#pragma once

#include "host/validation/report.hpp"

namespace sunmesh {

enum class Against {
  all,
  stations,  ///< Each station hidden in turn.
  planes,    ///< Splits and sky models against a station's other sensors.
};

/// Throws an InputError if there is nothing of the kind to compare with.
Validation validate(StationSet stations, const Config& config, Against against);

/// The overall figures that a run can afford, as run.json holds them.
Validation summarize(const QuickValidation& quick, const Config& config);

}  // namespace sunmesh
