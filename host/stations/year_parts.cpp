#include "host/stations/year_parts.hpp"

namespace sunmesh {

ByMonth globals_of(const StationClimate& station) {
  ByMonth globals{};
  for (int month = 0; month < months_per_year; ++month)
    globals[month] = station.months[month].global.value;
  return globals;
}

MonthWeights::MonthWeights(const Climate& climate, const Config& config)
    : days_(climate.days), equal_(config.procedure.equal_months) {}

double MonthWeights::mean(const YearPart& part, const ByMonth& values) const {
  double sum = 0;
  double weights = 0;
  for (int i = 0; i < part.months; ++i) {
    const int month = part.month(i);
    if (days_[month] == 0 && part.months == months_per_year) continue;
    if (days_[month] == 0) return missing_value;
    const double weight = equal_ ? 1 : days_[month];
    sum += weight * values[month];
    weights += weight;
  }
  return sum / weights;
}

ByYearPart MonthWeights::means(const ByMonth& values) const {
  ByYearPart all{};
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = mean(year_parts[i], values);
  return all;
}

double MonthWeights::days(const YearPart& part) const {
  double sum = 0;
  for (int i = 0; i < part.months; ++i) sum += days_[part.month(i)];
  return sum;
}

}  // namespace sunmesh
