#include "host/validation/uncertainty.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/transformed.hpp"
#include "host/stations/best_of.hpp"
#include "host/stations/monthly/network.hpp"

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

/// The Global Solar Atlas's, at the Japanese stations that measure.
constexpr Uncertainty background_for_a_year{
    .floor = 0.05, .exponent = 0, .basis = Uncertainty::Basis::background};
constexpr Uncertainty background_for_a_month{
    .floor = 0.07, .exponent = 0, .basis = Uncertainty::Basis::background};
constexpr double assumed_by_height = 0.1;
/// A lower limit, since a few stations may agree by chance.
constexpr double least_by_height = 0.04;

double unlike_km(double rise_m) {
  return std::fmax(std::abs(rise_m) - Uncertainty::alike_within_m, 0) / 1000;
}

struct Miss {
  double distance_km;
  double rise_m;
  double share;  ///< Absolute, and of the estimate, since that is all that a map knows.
};

std::vector<Miss> misses_of(const std::vector<HiddenStation>& stations, std::size_t slot,
                            Pair HiddenValues::* which, bool only_measured) {
  std::vector<Miss> misses;
  for (const HiddenStation& station : stations) {
    const Pair pair = station.slots[slot].*which;
    if (only_measured && station.slots[slot].reference != Reference::measured) continue;
    if (!pair.complete() || pair.estimate <= 0) continue;
    misses.push_back({std::max(station.nearest_km, 1.0), station.rise_m,
                      std::abs(pair.truth / pair.estimate - 1)});
  }
  return misses;
}

/// The 68th percentile, as a robust standard deviation of absolute errors.
double deviation_of(std::vector<double> values) {
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  const double rank = std::clamp(one_deviation * (count + 1) - 1, 0.0, count - 1);
  return std::lerp(values[static_cast<std::size_t>(std::floor(rank))],
                   values[static_cast<std::size_t>(std::ceil(rank))], rank - std::floor(rank));
}

std::vector<double> in_deviations(const std::vector<Miss>& misses, const Uncertainty& model) {
  return transformed(misses, [&](const Miss& miss) {
    return miss.share / std::max(model.relative(miss.distance_km), 1e-12);
  });
}

/// The exponent is the likeliest for errors with long tails (Laplace's distribution). Evenly spaced
/// stations fit all alike, and get the first: that which is assumed without data.
void fit_growth(const std::vector<Miss>& misses, bool with_distance, Uncertainty& model) {
  constexpr double trial_growth = 1e-3;
  BestOf<Uncertainty> choice{};
  for (const double exponent :
       with_distance ? std::vector{0.5, 0.25, 0.75, 1.0, 1.5} : std::vector{0.0}) {
    const Uncertainty trial{.growth = trial_growth, .exponent = exponent};
    Mean log_width;
    for (const Miss& miss : misses) log_width.add(std::log(trial.relative(miss.distance_km)));
    choice.offer(trial, mean(in_deviations(misses, trial)) * std::exp(log_width.value()));
  }
  model.exponent = choice.best.exponent;
  model.growth = trial_growth * deviation_of(in_deviations(misses, choice.best));
}

/// The errors of the stations at about their neighbours' height; all errors if those are too few.
std::vector<Miss> alike_of(const std::vector<Miss>& misses) {
  std::vector<Miss> alike = misses;
  std::erase_if(alike, [](const Miss& miss) { return unlike_km(miss.rise_m) > 0; });
  return alike.size() >= fewest_errors ? alike : misses;
}

/// The maximum-likelihood growth with height for normal errors, on top of what distance explains.
double by_height_of(std::vector<Miss> misses, Uncertainty model) {
  std::erase_if(misses, [](const Miss& miss) { return unlike_km(miss.rise_m) == 0; });
  if (misses.size() < fewest_errors) return assumed_by_height;
  BestOf<double> choice{assumed_by_height};
  for (int step = 0; step < 24; ++step) {
    model.by_height = least_by_height * std::pow(1.1, step);
    double cost = 0;
    for (const Miss& miss : misses) {
      const double deviation = model.relative(miss.distance_km, miss.rise_m);
      cost += std::log(deviation) + std::pow(miss.share / deviation, 2) / 2;
    }
    choice.offer(model.by_height, cost);
  }
  return choice.best;
}

/// The error that remains at a station itself: that of estimating global from sunshine, times the
/// root of the share of stations whose value is such an estimate.
double floor_of(const std::vector<HiddenStation>& all, const std::vector<HiddenStation>& checked,
                std::size_t slot, double assumed) {
  Mean derived;
  for (const HiddenStation& station : all) {
    const std::optional<Reference> reference = station.slots[slot].reference;
    if (reference) derived.add(*reference == Reference::measured ? 0 : 1);
  }
  const std::vector<Miss> misses = misses_of(checked, slot, &HiddenValues::own_sunshine, true);
  const std::vector<double> shares = transformed(misses, &Miss::share);
  return std::sqrt(known_or(derived.value(), 1)) *
         (shares.size() >= fewest_errors ? deviation_of(shares) : assumed);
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

/// `measuring` are places in `all`. An even choice of them is refitted, if there is anything to
/// fit.
std::vector<HiddenStation> check(const Climate& climate, const Config& config,
                                 const std::vector<HiddenStation>& all,
                                 const std::vector<std::size_t>& measuring) {
  if (!climate.network.monthly && !climate.correction) {
    return transformed(measuring, [&](std::size_t i) { return all[i]; });
  }
  std::vector<std::size_t> chosen(std::min(measuring.size(), most_refits));
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    chosen[i] = measuring[i * measuring.size() / chosen.size()];
  }
  return leave_one_out(climate, config, chosen, Estimation::refits);
}

/// Where an anomaly is carried, the neighbours' values hold a station's own unless it is refitted.
void refit_carriers(const Climate& climate, const Config& config, std::vector<HiddenStation>& all) {
  std::vector<std::size_t> dated;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!climate.network.stations[i].global_by_year.empty()) dated.push_back(i);
  }
  if (dated.size() > most_refits) return;
  std::vector<HiddenStation> refitted = leave_one_out(climate, config, dated, Estimation::refits);
  for (std::size_t i = 0; i < dated.size(); ++i) all[dated[i]] = std::move(refitted[i]);
}

}  // namespace

Growth growth_for(const Climate& climate, const Config& config) {
  const bool corrected = climate.origin != SkyOrigin::background_alone &&
                         (!climate.background_trend || config.background.correct);
  const auto has_height = [](const StationClimate& one) { return one.elevation_m.has_value(); };
  const bool wanted = config.output.uncertainty_by_height.value_or(true);
  return {corrected, corrected && wanted && config.grid.elevation &&
                         std::ranges::any_of(climate.network.stations, has_height)};
}

double Uncertainty::relative(double distance_km, double rise_m) const {
  const double spread = growth * growth * std::pow(distance_km / reference_km, exponent);
  const double level = scale * std::sqrt(floor * floor + spread);
  const double unlike = by_height * std::sqrt(unlike_km(rise_m));
  return std::min(unlike > 0 ? std::hypot(level, unlike) : level, largest_share);
}

Uncertainty Uncertainty::of_interpolation() const {
  return {.growth = growth, .exponent = exponent, .by_height = by_height};
}

std::string_view Uncertainty::basis_name() const {
  constexpr std::array<std::string_view, 4> names = {"measured", "derived", "assumed", "assumed"};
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
  if (basis == Basis::background) {
    return "not calibrated, for too few stations check the background: the errors of a satellite "
           "grid over Japan are assumed, and a reanalysis may be further off";
  }
  return "not calibrated, for there are too few stations to hide: the errors of the Japanese "
         "network are assumed";
}

Uncertainty calibrate(const std::vector<HiddenStation>& all,
                      const std::vector<HiddenStation>& checked, std::size_t slot, Growth growth) {
  const bool year = slot == whole_period;
  const std::vector<Miss> misses = misses_of(all, slot, &HiddenValues::global, false);
  if (misses.size() < fewest_errors && !growth.with_distance)
    return year ? background_for_a_year : background_for_a_month;
  Uncertainty model = year ? assumed_for_a_year : assumed_for_a_month;
  model.floor = floor_of(all, checked, slot, model.floor);
  if (growth.with_height) model.by_height = assumed_by_height;
  if (misses.size() < fewest_errors) return model;
  fit_growth(growth.with_height ? alike_of(misses) : misses, growth.with_distance, model);
  if (growth.with_height) model.by_height = by_height_of(misses, model.of_interpolation());
  model.basis = Uncertainty::Basis::derived;
  model.stations = misses.size();

  const std::vector<Miss> measured = misses_of(checked, slot, &HiddenValues::global, true);
  const std::vector<double> ratios =
      in_deviations(growth.with_height ? alike_of(measured) : measured, model);
  if (ratios.size() < fewest_errors) return model;
  model.basis = Uncertainty::Basis::measured;
  model.stations = ratios.size();

  model.scale = deviation_of(ratios);
  return model;
}

QuickValidation validate_quickly(const Climate& climate, const Config& config) {
  if (climate.origin == SkyOrigin::background_alone) return {};
  QuickValidation quick{
      leave_one_out(climate, config, stations_in(climate.network), Estimation::weights)};
  if (climate.network.monthly && climate.network.monthly->carries_anomaly())
    refit_carriers(climate, config, quick.all);
  quick.checked = check(climate, config, quick.all, measuring_among(quick.all, everywhere));
  return quick;
}

QuickValidation within(const QuickValidation& network, const Climate& climate, const Config& config,
                       const Region& region) {
  QuickValidation part = network;
  const auto outside = [&](const HiddenStation& station) { return !region(station.location); };
  std::erase_if(part.all, outside);
  std::erase_if(part.checked, outside);
  const std::vector<std::size_t> measuring = measuring_among(network.all, region);
  const std::size_t possible = std::min(measuring.size(), most_refits);
  if (part.all.size() < network.all.size() && part.checked.size() < possible) {
    part.checked = check(climate, config, network.all, measuring);
  }
  return part;
}

}  // namespace sunmesh
