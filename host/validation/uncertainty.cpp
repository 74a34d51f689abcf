#include "host/validation/uncertainty.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/stations/interpolation.hpp"
#include "host/stations/monthly/observed.hpp"

namespace sunmesh {
namespace {

constexpr double one_deviation = 0.6827;
constexpr double reference_km = 20;
constexpr double largest_share = 0.5;
/// A 68th percentile of fewer errors is mostly chance.
constexpr std::size_t fewest_errors = 8;
constexpr std::size_t most_refits = 100;

/// Measured on the Japanese normals, for networks too small to tell their own.
constexpr Uncertainty assumed_for_a_year{.floor = 0.03, .growth = 0.025, .exponent = 0.5};
constexpr Uncertainty assumed_for_a_month{.floor = 0.04, .growth = 0.04, .exponent = 0.5};

struct Miss {
  double distance_km;
  double share;  ///< Absolute, and of the estimate, since that is all that a map knows.
};

std::vector<Miss> misses_of(const std::vector<HiddenStation>& stations, std::size_t slot,
                            Pair HiddenValues::* which, bool only_measured) {
  std::vector<Miss> misses;
  for (const HiddenStation& station : stations) {
    const Pair pair = station.slots[slot].*which;
    if (only_measured && station.slots[slot].reference != Reference::measured) continue;
    if (!pair.complete() || pair.estimate <= 0) continue;
    misses.push_back({std::max(station.nearest_km, 1.0), std::abs(pair.truth / pair.estimate - 1)});
  }
  return misses;
}

/// The value that a new draw stays under 68 % of the time.
double deviation_of(std::vector<double> values) {
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  const double rank = std::clamp(one_deviation * (count + 1) - 1, 0.0, count - 1);
  return std::lerp(values[static_cast<std::size_t>(std::floor(rank))],
                   values[static_cast<std::size_t>(std::ceil(rank))], rank - std::floor(rank));
}

std::vector<double> in_deviations(const std::vector<Miss>& misses, const Uncertainty& model) {
  std::vector<double> ratios;
  ratios.reserve(misses.size());
  for (const Miss& miss : misses) {
    ratios.push_back(miss.share / std::max(model.relative(miss.distance_km), 1e-12));
  }
  return ratios;
}

/// The exponent is the likeliest for errors with long tails (Laplace's distribution).
void fit_growth(const std::vector<Miss>& misses, Uncertainty& model) {
  constexpr double trial_growth = 1e-3;
  double best = std::numeric_limits<double>::infinity();
  for (const double exponent : {0.25, 0.5, 0.75, 1.0, 1.5}) {
    const Uncertainty trial{.growth = trial_growth, .exponent = exponent};
    const std::vector<double> ratios = in_deviations(misses, trial);
    Mean ratio;
    Mean log_width;
    for (std::size_t i = 0; i < misses.size(); ++i) {
      ratio.add(ratios[i]);
      log_width.add(std::log(trial.relative(misses[i].distance_km)));
    }
    const double cost = std::log(ratio.value()) + log_width.value();
    if (cost >= best) continue;
    best = cost;
    model.exponent = exponent;
    model.growth = trial_growth * deviation_of(ratios);
  }
}

/// A map is as good at a station as the station's value, and most of those may be estimates.
double floor_of(const std::vector<HiddenStation>& all, const std::vector<HiddenStation>& checked,
                std::size_t slot, double assumed) {
  Mean derived;
  for (const HiddenStation& station : all) {
    const std::optional<Reference> reference = station.slots[slot].reference;
    if (reference) derived.add(*reference == Reference::measured ? 0 : 1);
  }
  const std::vector<Miss> misses = misses_of(checked, slot, &HiddenValues::own_sunshine, true);
  std::vector<double> shares(misses.size());
  std::ranges::transform(misses, shares.begin(), &Miss::share);
  return std::sqrt(known_or(derived.value(), 1)) *
         (shares.size() >= fewest_errors ? deviation_of(shares) : assumed);
}

std::vector<Uncertainty::Coverage> coverage_of(std::vector<Miss> misses, const Uncertainty& model) {
  constexpr std::size_t classes = 3;
  std::ranges::stable_sort(misses, {}, &Miss::distance_km);
  const std::vector<double> ratios = in_deviations(misses, model);
  std::vector<Uncertainty::Coverage> all;
  for (std::size_t third = 0; third < classes; ++third) {
    const auto first = static_cast<std::ptrdiff_t>(third * misses.size() / classes);
    const auto end = static_cast<std::ptrdiff_t>((third + 1) * misses.size() / classes);
    std::vector<double> others = ratios;
    others.erase(others.begin() + first, others.begin() + end);
    const double scale = deviation_of(std::move(others));
    const auto within = [&](double deviations) {
      const auto count = std::count_if(ratios.begin() + first, ratios.begin() + end,
                                       [&](double ratio) { return ratio <= deviations * scale; });
      return static_cast<double>(count) / static_cast<double>(end - first);
    };
    all.push_back({misses[end - 1].distance_km, static_cast<std::size_t>(end - first), within(1),
                   within(1.96)});
  }
  return all;
}

std::vector<std::size_t> measuring_among(const std::vector<HiddenStation>& all,
                                         const Region& region) {
  std::vector<std::size_t> measuring;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (std::ranges::count(all[i].slots, Reference::measured, &HiddenValues::reference) > 0 &&
        region(all[i].location)) {
      measuring.push_back(i);
    }
  }
  return measuring;
}

/// `measuring` are places in `all`. With monthly records, an even choice of them is refitted.
std::vector<HiddenStation> check(const Climate& climate, const std::vector<HiddenStation>& all,
                                 const std::vector<std::size_t>& measuring) {
  if (climate.hourly) {
    std::vector<HiddenStation> checked(measuring.size());
    std::ranges::transform(measuring, checked.begin(), [&](std::size_t i) { return all[i]; });
    return checked;
  }
  std::vector<std::size_t> chosen(std::min(measuring.size(), most_refits));
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    chosen[i] = measuring[i * measuring.size() / chosen.size()];
  }
  return hide_monthly(climate, chosen);
}

}  // namespace

double Uncertainty::relative(double distance_km) const {
  const double spread = growth * growth * std::pow(distance_km / reference_km, exponent);
  return std::min(scale * std::sqrt(floor * floor + spread), largest_share);
}

std::string_view Uncertainty::basis_name() const {
  constexpr std::array<std::string_view, 3> names = {"measured", "derived", "assumed"};
  return names[static_cast<std::size_t>(basis)];
}

std::string Uncertainty::description() const {
  if (basis == Basis::measured) {
    return fmt::format("calibrated on {} hidden stations that measure global irradiation",
                       stations);
  }
  if (basis == Basis::derived) {
    return fmt::format(
        "not checked against measurements, for too few stations measure global irradiation: the "
        "error of interpolation is from {} hidden stations, that of their own values is assumed",
        stations);
  }
  return "not calibrated, for there are too few stations to hide: the errors of the Japanese "
         "network are assumed";
}

Uncertainty calibrate(const std::vector<HiddenStation>& all,
                      const std::vector<HiddenStation>& checked, std::size_t slot) {
  Uncertainty model = slot == whole_period ? assumed_for_a_year : assumed_for_a_month;
  model.floor = floor_of(all, checked, slot, model.floor);
  const std::vector<Miss> misses = misses_of(all, slot, &HiddenValues::global, false);
  if (misses.size() < fewest_errors) return model;
  fit_growth(misses, model);
  model.basis = Uncertainty::Basis::derived;
  model.stations = misses.size();

  const std::vector<Miss> measured = misses_of(checked, slot, &HiddenValues::global, true);
  const std::vector<double> ratios = in_deviations(measured, model);
  if (ratios.size() < fewest_errors) return model;
  model.basis = Uncertainty::Basis::measured;
  model.stations = ratios.size();
  model.coverage = coverage_of(measured, model);
  model.scale = deviation_of(ratios);
  return model;
}

QuickValidation validate_quickly(const Climate& climate, const Config& config) {
  QuickValidation quick{hide_without_refit(climate, interpolation_for(config, climate.network))};
  quick.checked = check(climate, quick.all, measuring_among(quick.all, everywhere));
  return quick;
}

QuickValidation within(const QuickValidation& network, const Climate& climate,
                       const Region& region) {
  QuickValidation part{within(network.all, region), within(network.checked, region)};
  const std::vector<std::size_t> measuring = measuring_among(network.all, region);
  const std::size_t possible = std::min(measuring.size(), most_refits);
  if (part.all.size() < network.all.size() && part.checked.size() < possible) {
    part.checked = check(climate, network.all, measuring);
  }
  return part;
}

}  // namespace sunmesh
