#pragma once

// The time that each row covers, which a table tells only by the distance between its rows.

#include "io/stations/findings.hpp"

namespace sunmesh {

/// The usual distance between the times of rows, in seconds; 0 if there is only one time.
std::int64_t usual_step(const std::vector<const Progression*>& times);

/// Looks for rows that keep another distance than `step_s` for long, as when a logger was set
/// anew. It throws if they hold amounts, which would be wrong by the ratio, and else warns.
/// It also warns of a 24:00 that a spreadsheet has turned into 0:00 of the same date.
void check_steady_steps(const Fragment& rows, std::int64_t step_s, ReadScope scope,
                        Remarks& remarks);

}  // namespace sunmesh
