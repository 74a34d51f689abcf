#include "host/stations/monthly/neighbour_choice.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "host/stations/best_of.hpp"
#include "host/stations/blend.hpp"

namespace sunmesh {
namespace {

std::array<double, months_per_year> rough_clearness(const ObservedStation& station) {
  std::array<double, months_per_year> clearness{};
  for (int month = 0; month < months_per_year; ++month) {
    const ObservedMonth& observed = station.months[month];
    Mean global;
    for (const MonthSample& sample : observed.samples) global.add(sample.global);
    const double measured = observed.sun.extraterrestrial_w_m2 < polar_night_w_m2
                                ? missing_value
                                : global.value() / observed.sun.extraterrestrial_w_m2;
    // Sunshine first: a formula's bias then cancels between neighbours.
    clearness[month] = known_or(
        dogniaux_lemoine_clearness(observed.sunshine, station.location.latitude), measured);
  }
  return clearness;
}

}  // namespace

NeighbourChooser::NeighbourChooser(const std::vector<ObservedStation>& stations,
                                   const Weigher& usable, Interpolation rule)
    : rule_(std::move(rule)),
      nearest_(stations.size()),
      clearness_(stations.size()),
      errors_(stations.size()),
      drawn_on_by_(stations.size()) {
  parallel_for(stations.size(), [&](std::size_t i) {
    if (!stations[i].usable()) return;
    // Three more: the station itself, a hidden one, and the one at which the weights end.
    nearest_[i] = usable.nearest(stations[i].location, counts.back() + 3);
    clearness_[i] = rough_clearness(stations[i]);
  });
  parallel_for(stations.size(), [&](std::size_t i) {
    if (stations[i].usable()) errors_[i] = errors_at(i, std::nullopt);
  });
  for (const std::uint32_t i : usable.stations()) {
    std::ranges::transform(total_, errors_[i], total_.begin(), std::plus());
    for (const Neighbour& other : nearest_[i]) {
      if (other.station != i) drawn_on_by_[other.station].push_back(i);
    }
  }
}

NeighbourChooser::ChoiceErrors NeighbourChooser::errors_at(
    std::size_t station, std::optional<std::size_t> hidden) const {
  std::vector<Neighbour> others = nearest_[station];
  std::erase_if(others, [&](const Neighbour& other) {
    return other.station == station || other.station == hidden;
  });
  ChoiceErrors errors{};
  for (std::size_t choice = 0; choice < errors.size(); ++choice) {
    const Interpolation rule = choice_number(choice).applied_to(rule_);
    std::size_t count = rule.neighbours + 1;
    // Stations at one position count all or none.
    while (count < others.size() && others[count].distance_km == others[count - 1].distance_km) {
      ++count;
    }
    const std::span<Neighbour> used = std::span(others).first(count);
    assign_weights(used, rule);
    for (int month = 0; month < months_per_year; ++month) {
      const double error =
          blend(used, [&](std::size_t other) { return clearness_[other][month]; }) -
          clearness_[station][month];
      errors[choice] += known_or(error * error, 0);
    }
  }
  return errors;
}

NeighbourChoice NeighbourChooser::best(std::optional<std::size_t> hidden) const {
  ChoiceErrors sums = total_;
  if (hidden) {
    std::ranges::transform(sums, errors_[*hidden], sums.begin(), std::minus());
    for (const std::size_t station : drawn_on_by_[*hidden]) {
      std::ranges::transform(sums, errors_[station], sums.begin(), std::minus());
      std::ranges::transform(sums, errors_at(station, hidden), sums.begin(), std::plus());
    }
  }
  BestOf<NeighbourChoice> choice{choice_number(0)};
  for (std::size_t i = 0; i < sums.size(); ++i) choice.offer(choice_number(i), sums[i]);
  return choice.best;
}

}  // namespace sunmesh
