#pragma once

// A typical year: twelve real months, each from the year that suits it best.

#include <array>

#include "grid/neighbours.hpp"
#include "host/config/record_choices.hpp"
#include "host/records.hpp"
#include "host/stations/period.hpp"
#include "host/stations/sunshine_hours.hpp"

namespace sunmesh {

/// The year that a month is taken from.
struct MonthChoice {
  int year = 0;
  int candidates = 0;
  double mean = 0;           ///< Of its daily global, W/m2.
  double long_mean = 0;      ///< The same over all the candidates.
  double distance = 0;       ///< The area between the two cumulative distributions, W/m2.
  std::size_t gaps = 0;      ///< Missing values, of all elements together.
  double warmer_kelvin = 0;  ///< Than all the candidates; 0 if unknown.
};
using YearChoice = std::array<MonthChoice, months_per_year>;

/// The measure of humidity that a series has most of.
Element humidity_element(const Series& series);

/// By the METPV-11 handbook, section 2: the year whose distribution of daily global lies nearest to
/// that of all years, or furthest above or below it. A month that lacks a tenth of its days is no
/// candidate. Or the year with the fewest gaps in `record` (NEDO's Asian database manual, 4-3).
/// Or by ISO 15927-4, which weighs temperature, humidity and wind too (finkelstein_schafer.hpp).
/// Throws an InputError if a month has fewer candidates than period.min_years.
YearChoice choose_years(const Series& daily, const Series& record, YearKind kind,
                        const Period& period);

/// The chosen months of hourly or daily `record` on the dates of `typical_year`, without 29
/// February.
Series piece_together(const Series& record, const YearChoice& choice);

/// Smooths where the months of an hourly typical year meet, by the handbook's section 5-1: they are
/// joined at the night hour, within two days, at which the two years agree best, or else blended
/// from 22:00 to 02:00. Irradiance, sunshine and wind direction change at midnight regardless.
void join_months(Series& year, const Series& record, Location location);

/// Estimates the hours that a simulation cannot do without. Gaps of up to three hours in
/// temperature, humidity, pressure and wind speed are interpolated; other gaps in those, in wind
/// direction and in global take the same hour of the nearest day within a week. Returns how many
/// hours got an estimate.
std::size_t fill_gaps(Series& hours, Location location);

/// Replaces a station's records by its typical year, of hours or of days. Gaps in hourly global are
/// first filled from sunshine.
YearChoice make_typical_year(Station& station, YearKind kind, const Period& period,
                             const SunshineModel& model);

}  // namespace sunmesh
