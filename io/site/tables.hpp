#pragma once

#include "io/site/site_job.hpp"

namespace sunmesh {

// Each is defined in the file of its name.

/// Months, year and seasons on a fan of planes, laid out as NEDO's MONSOLA tables are.
void monthly_table(const SiteJob& job, const TextSink& write);

/// Every step of the period, in mean W/m2.
void hourly_table(const SiteJob& job, const TextSink& write);

/// The elevation of the horizon all round, from grid.elevation. It needs no stations.
void horizon_table(const Settings& settings, std::span<const Site> sites, bool labelled,
                   const TextSink& write);

/// An EnergyPlus weather file for each site.
void epw_files(const SiteJob& job,
               const std::function<void(const Site&, std::string_view text)>& write);

/// Refuses a procedure that has mean days instead of hours.
void require_hours(const Settings& settings);

}  // namespace sunmesh
