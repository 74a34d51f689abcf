#pragma once

// Gives a station a sky in every step, so that the kernels need no branch for a missing one.

#include <span>
#include <vector>

#include "grid/neighbours.hpp"
#include "host/stations/skies/station_year.hpp"

namespace sunmesh {

/// For each month of a year, the stations that fill a station's gaps; none if it has no gap.
using Donors = std::vector<std::vector<Neighbour>>;

Donors choose_donors(const SeriesSurvey& survey, const StationIndex& index, std::size_t year,
                     std::size_t station, const StationYear& own);

/// A gap takes its donors' skies by inverse distance, or where they lack the step too, the
/// month's mean for that time of day. A dark step takes the nearest well-lit one's, for the cells
/// whose sun is up. Only what the donors recorded themselves is read, so all stations can be filled
/// at once.
void fill_gaps(const YearSteps& year, const Donors& donors, std::span<const StationYear> stations,
               StationYear& own);

}  // namespace sunmesh
