#pragma once

// A background's part in a Climate: its skies, or the trend of the stations'.

#include "host/stations/climate.hpp"
#include "host/stations/period.hpp"

namespace sunmesh {

/// The period, on the background's clock where there is no station to set one.
Period period_for(const Config& config, const std::vector<Station>& stations,
                  const Background* background);

/// Before the stations' skies are made. Under a background of a few days or months, hourly
/// stations are compared over just those.
void cut_records_to_background(Climate& climate);

/// Whose years tell how the weather varies: the stations, unless the skies are a background's or
/// only the background has dated years. It then gives Background::sample().
const std::vector<StationClimate>& witnesses_of_years(const Climate& climate);

/// After the stations' skies are made, if there are any stations.
void add_background(Climate& climate, const Period& period, const Config& config);

}  // namespace sunmesh
