#include "host/stations/monthly/estimator.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/log.hpp"
#include "base/transformed.hpp"
#include "grid/mesh.hpp"
#include "host/stations/monthly/inferred_zones.hpp"

namespace sunmesh {
namespace {

/// Stations that measure both global and sunshine, for a fit to be made unasked.
constexpr int stations_for_a_fit = 20;
/// The fewest for a fit that was asked for, or for one zone's.
constexpr int fewest_stations = 6;

double temperature_range(const ObservedStation& station) {
  double low = station.months[0].temperature;
  double high = low;
  for (const ObservedMonth& month : station.months) {
    if (is_missing(month.temperature)) return missing_value;
    low = std::min(low, month.temperature);
    high = std::max(high, month.temperature);
  }
  return high - low;
}

/// The squared sunshine term is replaced by its tangent at `usual_sunshine`. It is then linear, so
/// the estimates of single years average to the estimate of their mean.
Terms terms_of(const ObservedStation& station, int month, const MonthIndices& indices,
               double usual_sunshine) {
  return {1,
          indices.sunshine_fraction,
          station.months[month].sun.sin_noon_altitude,
          indices.snow,
          usual_sunshine * (2 * indices.sunshine_fraction - usual_sunshine),
          station.elevation_m.value_or(missing_value) / 1000,
          indices.thin_cloud,
          station.months[month].temperature,
          temperature_range(station)};
}

ZoneLines zone_one_lines(bool southern) {
  ZoneLines lines;
  for (int month = 0; month < months_per_year; ++month) {
    lines[month] = zone_one_line(southern ? (month + 6) % months_per_year : month);
  }
  return lines;
}

/// A mean over years, which also lists where their values came from: "measured+sunshine".
class SourcedMean {
 public:
  void add(double value, std::string_view source) {
    mean_.add(value);
    if (std::ranges::find(sources_, source) == sources_.end()) sources_.push_back(source);
  }
  Sourced sourced() {
    std::ranges::sort(sources_);
    return {mean_.value(), fmt::format("{}", fmt::join(sources_, "+"))};
  }

 private:
  Mean mean_;
  std::vector<std::string_view> sources_;
};

std::string sunshine_source(const ObservedMonth& month) {
  if (is_missing(month.sunshine)) return "";
  if (std::ranges::any_of(month.samples, &MonthSample::sunshine_estimated)) return "estimated";
  return month.sunshine_corrected ? "corrected" : "measured";
}

bool has_source(const StationClimate& station, Sourced StationMonth::* value,
                std::string_view source) {
  return std::ranges::any_of(station.months, [&](const StationMonth& month) {
    return (month.*value).source.find(source) != std::string::npos;
  });
}

bool is_inferred(const ObservedStation& station, const MonthlyConfig& options) {
  return options.inferred_zones && !station.zone && in_japan(station.location);
}

std::string zone_label(int zone, bool inferred) {
  return fmt::format("zone {}{}", zone_name(zone), inferred ? " (inferred)" : "");
}

/// "3 by fit, 1 by asia"
std::string counted(const std::map<std::string, int>& counts) {
  const auto in_words = [](const auto& one) {
    return fmt::format("{} by {}", one.second, one.first);
  };
  return fmt::format("{}", fmt::join(transformed(counts, in_words), ", "));
}

}  // namespace

MonthlyConfig monthly_options(const Config& config) {
  MonthlyConfig options = config.monthly;
  if (options.sunshine_formula == SunshineFormula::automatic) {
    options.sunshine_formula =
        options.coefficients ? SunshineFormula::nedo : config.procedure.sunshine_formula;
  }
  if (options.diffuse_formula == DiffuseFormula::automatic)
    options.diffuse_formula = config.procedure.diffuse_formula;
  if (!options.coefficients) return options;
  if (options.sunshine_formula != SunshineFormula::nedo) {
    config.refuse(config.monthly.coefficients, "is for monthly.sunshine_formula = \"nedo\"");
  }
  options.coefficients = Input<ZoneCoefficients>::of(options.coefficients.open());
  return options;
}

MonthlyEstimator::MonthlyEstimator(const std::vector<ObservedStation>& stations,
                                   const Gauges& gauges, const MonthlyConfig& options,
                                   std::optional<std::size_t> hidden,
                                   std::optional<std::size_t> fold)
    : stations_(stations), gauges_(gauges), options_(options), hidden_(hidden), fold_(fold) {
  choose_formulas();
}

MonthlyEstimator MonthlyEstimator::hiding(std::size_t station) const {
  assert(station % folds == fold_);
  MonthlyEstimator copy = *this;
  copy.hidden_ = station;
  return copy;
}

std::vector<Example> MonthlyEstimator::examples(std::optional<int> zone, bool relative) const {
  std::vector<Example> found;
  for (std::size_t i = 0; i < stations_.size(); ++i) {
    const ObservedStation& station = stations_[i];
    if (i == hidden_ || i % folds == fold_) continue;
    if (!station.calibrates || (zone && station.zone != zone)) continue;
    Example& example = found.emplace_back(Example{.location = station.location});
    for (int month = 0; month < months_per_year; ++month) {
      const std::optional<Calibration>& pair = station.months[month].calibration;
      if (!pair) continue;
      const MonthIndices indices{pair->clearness, pair->sunshine,
                                 gauges_.thin_cloud(i, month, hidden_).value,
                                 gauges_.snow(i, month, hidden_).value};
      // A single year's pair is about twice as far off, in variance, as a long mean's.
      const double trust = pair->years / (pair->years + 1.0);
      example.months[month] = {terms_of(station, month, indices, pair->sunshine), pair->clearness,
                               relative ? trust / std::pow(pair->clearness, 2) : 1};
    }
  }
  return found;
}

void MonthlyEstimator::choose_formulas() {
  // The hidden station is counted here, so that validation tests the same formula as the map uses.
  const auto calibrating = std::ranges::count_if(stations_, &ObservedStation::calibrates);
  SunshineFormula formula = options_.sunshine_formula;
  if (formula == SunshineFormula::automatic && calibrating >= stations_for_a_fit) {
    formula = SunshineFormula::fit;
  }
  if ((formula == SunshineFormula::fit || formula == SunshineFormula::nedo_fit) &&
      calibrating < fewest_stations) {
    throw InputError(fmt::format(
        "monthly.sunshine_formula asks for a fit, which needs {} stations that measure both global "
        "irradiation and sunshine; there are {}",
        fewest_stations, calibrating));
  }
  otherwise_ = {"asia"};
  switch (formula) {
    case SunshineFormula::automatic:
      in_japan_ = {"japan", Regression::japan()};
      break;
    case SunshineFormula::fit:
      otherwise_ = {"fit", Regression::best(examples(std::nullopt, true))};
      break;
    case SunshineFormula::japan:
      otherwise_ = {"japan", Regression::japan()};
      break;
    case SunshineFormula::nedo:
      choose_zone_formulas();
      break;
    case SunshineFormula::nedo_fit:
      otherwise_ = {"nedo-fit", Regression(examples(std::nullopt, false), nedo_form)};
      break;
    case SunshineFormula::asia:
      break;
  }
}

void MonthlyEstimator::choose_zone_formulas() {
  const auto north = [](const ObservedStation& station) { return station.location.latitude >= 0; };
  otherwise_ = {"zone I", Regression(zone_one_lines(std::ranges::none_of(stations_, north)))};
  const auto given = options_.coefficients ? options_.coefficients.open() : nullptr;
  for (int zone = 1; zone <= climate_zone_count; ++zone) {
    const std::string_view name = zone_name(zone);
    const auto calibrating = std::ranges::count_if(stations_, [&](const ObservedStation& station) {
      return station.zone == zone && station.calibrates;
    });
    if (given && given->by_zone.contains(zone)) {
      by_zone_[zone] = {fmt::format("zone {} file", name), Regression(given->by_zone.at(zone))};
    } else if (zone > 1 && calibrating >= fewest_stations) {
      by_zone_[zone] = {fmt::format("zone {} fit", name),
                        Regression(examples(zone, false), nedo_form)};
    }
  }
  if (by_zone_.contains(1)) otherwise_ = by_zone_[1];
}

const MonthlyEstimator::Formula& MonthlyEstimator::formula_at(
    const ObservedStation& station) const {
  if (station.zone && by_zone_.contains(*station.zone)) return by_zone_.at(*station.zone);
  return in_japan_ && in_japan(station.location) ? *in_japan_ : otherwise_;
}

std::optional<int> MonthlyEstimator::diffuse_zone(const ObservedStation& station) const {
  if (options_.diffuse_formula == DiffuseFormula::page) return std::nullopt;
  if (is_inferred(station, options_)) return inferred_zone(station.location);
  if (options_.diffuse_formula == DiffuseFormula::nedo || in_japan(station.location)) {
    return station.zone.value_or(1);
  }
  return station.zone;
}

void MonthlyEstimator::estimate_month(std::size_t index, int month, double correction,
                                      bool by_sunshine, StationClimate& climate) const {
  const ObservedStation& station = stations_[index];
  const ObservedMonth& observed = station.months[month];
  const Formula& formula = formula_at(station);
  const std::optional<int> zone = diffuse_zone(station);
  const std::string zone_source = zone ? zone_label(*zone, is_inferred(station, options_)) : "";
  const double extraterrestrial = observed.sun.extraterrestrial_w_m2;
  StationMonth& result = climate.months[month];

  SourcedMean global;
  SourcedMean diffuse;
  for (const MonthSample& sample : observed.samples) {
    MonthIndices indices{0, sample.sunshine, known_or(sample.thin_cloud, result.thin_cloud.value),
                         known_or(sample.snow, result.snow_index.value)};
    double value = sample.global;
    if (!is_missing(value) && !by_sunshine) {
      global.add(value, sample.global_estimated ? "estimated" : "measured");
    } else if (!is_missing(sample.sunshine) && extraterrestrial > 0) {
      const double clearness =
          formula.regression && formula.regression->covers(month)
              ? correction + formula.regression->clearness(
                                 month, terms_of(station, month, indices, observed.sunshine))
              : dogniaux_lemoine_clearness(sample.sunshine, station.location.latitude);
      value = extraterrestrial * std::clamp(clearness, least_clearness, most_clearness);
      global.add(value, "sunshine");
    } else {
      continue;
    }
    if (sample.year) climate.add_year(*sample.year, month, value);

    indices.clearness = extraterrestrial > 0 ? value / extraterrestrial : 0;
    if (!is_missing(sample.diffuse) && options_.use_given_diffuse) {
      diffuse.add(std::min(sample.diffuse, value),
                  sample.diffuse_estimated ? "estimated" : "measured");
    } else if (zone && !is_missing(sample.sunshine)) {
      diffuse.add(value * nedo_diffuse_share(*zone, indices), zone_source);
    } else {
      diffuse.add(value * page_diffuse_share(indices.clearness), "page");
    }
  }
  result.global = global.sourced();
  result.diffuse = diffuse.sourced();
}

StationClimate MonthlyEstimator::estimate(std::size_t index, bool by_sunshine) const {
  const ObservedStation& station = stations_[index];
  StationClimate climate{station.id, station.name, station.location, station.elevation_m};
  const auto& regression = formula_at(station).regression;
  const auto correction =
      regression ? regression->correction(station.location) : std::array<double, months_per_year>{};
  for (int month = 0; month < months_per_year; ++month) {
    const ObservedMonth& observed = station.months[month];
    StationMonth& result = climate.months[month];
    result.extraterrestrial_w_m2 = observed.sun.extraterrestrial_w_m2;
    result.sunshine_fraction = {observed.sunshine, sunshine_source(observed)};
    result.thin_cloud = gauges_.thin_cloud(index, month, hidden_);
    result.snow_index = gauges_.snow(index, month, hidden_);
    result.temperature = {observed.temperature, is_missing(observed.temperature) ? "" : "measured"};
    estimate_month(index, month, correction[month], by_sunshine || index == hidden_, climate);
    if (!is_missing(result.global.value) && result.extraterrestrial_w_m2 >= polar_night_w_m2) {
      result.clearness = result.global.value / result.extraterrestrial_w_m2;
      result.diffuse_share =
          result.global.value > 0 ? result.diffuse.value / result.global.value : 1;
    }
  }
  return climate;
}

void MonthlyEstimator::report(Network& network) const {
  std::map<std::string, int> global;
  std::map<std::string, int> diffuse;
  int global_without_zone = 0;
  int diffuse_without_zone = 0;
  for (const StationClimate& climate : network.stations) {
    const ObservedStation& station =
        *std::ranges::lower_bound(stations_, climate.id, {}, &ObservedStation::id);
    if (has_source(climate, &StationMonth::global, "sunshine")) {
      const Formula& formula = formula_at(station);
      if (global[formula.name]++ == 0 && formula.regression) {
        network.fits["sunshine regression: " + formula.name] = formula.regression->json();
      }
      if (formula.name.starts_with("zone") && &formula == &otherwise_ && station.zone != 1) {
        ++global_without_zone;
      }
    }
    if (has_source(climate, &StationMonth::diffuse, "page")) ++diffuse["page"];
    if (has_source(climate, &StationMonth::diffuse, "zone")) {
      const bool inferred = is_inferred(station, options_);
      ++diffuse[zone_label(diffuse_zone(station).value_or(1), inferred)];
      if (!station.zone && !inferred) ++diffuse_without_zone;
    }
  }
  network.fits["global_from_sunshine"] = nlohmann::json(global).dump();
  network.fits["diffuse_from_global"] = nlohmann::json(diffuse).dump();
  if (!global.empty()) note("Stations with global irradiation from sunshine: " + counted(global));
  if (!diffuse.empty()) note("Stations with diffuse irradiation estimated: " + counted(diffuse));
  const auto where = [&](int count, const std::map<std::string, int>& used) {
    const bool all = std::ranges::count_if(used, [](const auto& entry) {
                       return entry.first.starts_with("zone");
                     }) == 1;
    return fmt::format("{}at {} station{}", all ? "everywhere, " : "", count,
                       count == 1 ? "" : "s");
  };
  if (global_without_zone > 0) {
    warn(fmt::format(
        "zone I's regression for global irradiation is used {} without a climate zone or without "
        "coefficients for theirs. Give zones (a climate_zone column or monthly.zones) and "
        "monthly.coefficients",
        where(global_without_zone, global)));
  }
  if (diffuse_without_zone > 0) {
    warn(fmt::format(
        "zone I's formula for diffuse irradiation is used {} without a climate zone. Give a "
        "climate_zone column or monthly.zones, or set monthly.inferred_zones",
        where(diffuse_without_zone, diffuse)));
  }
}

}  // namespace sunmesh
