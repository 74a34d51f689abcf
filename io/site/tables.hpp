#pragma once

// The tables that `site` writes. Each is defined in the file of its name.

#include <ostream>

#include "io/site/site_job.hpp"

namespace sunmesh {

/// Months, year and seasons on a fan of planes, laid out as NEDO's MONSOLA tables are.
void monthly_table(const SiteJob& job, std::ostream& out);

/// Every step of the period, in mean W/m2, on each site's own clock. `with_air` adds
/// temperature and wind.
void hourly_table(const SiteJob& job, bool with_air, std::ostream& out);
/// Its column for the irradiance or the yield of this name.
std::string hourly_heading(const std::string& name, bool is_yield = false);
/// Refuses a procedure that has mean days instead of hours.
void require_hours(const Config& config);

/// A row for each site: its own columns, and the year's irradiation and yield on its own plane.
void summary_table(const SiteJob& job, std::ostream& out);

/// The elevation of the horizon all round, from grid.elevation. It needs no stations.
void horizon_table(const Config& config, std::span<const Site> sites, bool labelled,
                   std::ostream& out);

}  // namespace sunmesh
