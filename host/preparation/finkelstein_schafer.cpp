#include "host/preparation/finkelstein_schafer.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>

#include "base/statistics.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t finalists = 3;
constexpr double worst = std::numeric_limits<double>::infinity();

std::vector<double> sorted(std::vector<double> days) {
  std::ranges::sort(days);
  return days;
}

std::vector<double> pooled(const DaysByYear& years) {
  std::vector<double> all;
  for (const std::vector<double>& days : years) all.insert(all.end(), days.begin(), days.end());
  return sorted(std::move(all));
}

/// So that rounding error breaks no tie.
double rounded(double value) {
  return std::round(1e6 * value);
}

}  // namespace

double finkelstein_schafer(std::span<const double> month, std::span<const double> all_years) {
  assert(std::ranges::is_sorted(month) && std::ranges::is_sorted(all_years));
  const auto share = [](std::span<const double> sample, double value) {
    return static_cast<double>(std::ranges::upper_bound(sample, value) - sample.begin()) /
           static_cast<double>(sample.size() + 1);
  };
  double sum = 0;
  for (const double day : month) sum += std::abs(share(month, day) - share(all_years, day));
  return sum;
}

std::size_t most_typical_year(std::span<const DaysByYear> primary, const DaysByYear& wind_speed) {
  struct Score {
    std::ptrdiff_t ranks = 0;
    double distances = 0;
    double wind = worst;
    std::size_t year = 0;
  };
  std::vector<Score> scores(wind_speed.size());
  for (const DaysByYear& years : primary) {
    const std::vector<double> all = pooled(years);
    if (all.empty()) continue;
    // By the day, so that a month with a day missing is not the nearer for it.
    std::vector<double> distances;
    for (const std::vector<double>& days : years) {
      distances.push_back(days.empty() ? worst
                                       : rounded(finkelstein_schafer(sorted(days), all) /
                                                 static_cast<double>(days.size())));
    }
    for (std::size_t year = 0; year < scores.size(); ++year) {
      scores[year].ranks +=
          std::ranges::count_if(distances, [&](double other) { return other < distances[year]; });
      scores[year].distances += distances[year];
    }
  }
  const double usual_wind = mean(pooled(wind_speed));
  for (std::size_t year = 0; year < scores.size(); ++year) {
    scores[year].year = year;
    if (!wind_speed[year].empty())
      scores[year].wind = rounded(std::abs(mean(wind_speed[year]) - usual_wind));
  }
  // A month that lacks an element is no finalist while others have them all.
  const auto lacks_one = [](const Score& score) { return score.distances >= worst; };
  if (!std::ranges::all_of(scores, lacks_one)) std::erase_if(scores, lacks_one);
  // Of equals, the latest comes first.
  std::ranges::sort(scores, [](const Score& a, const Score& b) {
    return std::tuple(a.ranks, a.distances, b.year) < std::tuple(b.ranks, b.distances, a.year);
  });
  scores.resize(std::min(scores.size(), finalists));
  return std::ranges::min_element(scores, {}, &Score::wind)->year;
}

}  // namespace sunmesh
