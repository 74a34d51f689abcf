#include "host/validation/validate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/log.hpp"
#include "host/engine/backends.hpp"
#include "host/products/output_unit.hpp"
#include "host/session.hpp"
#include "host/stations/data_years.hpp"
#include "host/stations/monthly/network.hpp"
#include "host/validation/map_uncertainty.hpp"

namespace sunmesh {
namespace {

Validation in_unit(const Config& config) {
  const OutputUnit unit = output_unit_for(config);
  return {.unit = unit.total ? unit.name + "/day" : unit.name, .per_w_m2 = unit.per_watt_day};
}

void remark_on_unchecked(Validation& validation) {
  const auto checked = [&](std::string_view quantity) {
    return std::ranges::any_of(validation.rows, [&](const ErrorRow& row) {
      return row.quantity == quantity && row.reference == "measured";
    });
  };
  for (const auto& [quantity, subject] :
       {std::pair{"ghi", "Global irradiation (ghi)"}, std::pair{"dhi", "Diffuse irradiation (dhi)"},
        std::pair{"dni", "Direct normal irradiation (dni)"},
        std::pair{"gti", "Irradiation on planes (gti_opt, opt_tilt, plane_*)"}}) {
    if (checked(quantity)) continue;
    validation.remarks.push_back(fmt::format("{} is not checked against measurements.", subject));
  }
}

void leave_out_each_station(const Session& session, const Region& region, Validation& validation) {
  const Climate& climate = session.climate;
  const Config& config = session.config;
  const std::vector<StationClimate>& stations = climate.network.stations;
  const std::vector<std::size_t> scored = stations_in(climate.network, region);
  if (scored.empty()) throw InputError("no usable station lies within the mask and bounds");
  note(fmt::format("Hiding each of {} stations in turn", scored.size()));

  validation.hidden = leave_one_out(climate, config, scored, Estimation::engine);
  if (climate.correction && stations.size() > most_single_refits) {
    validation.remarks.push_back(
        fmt::format("With more than {} stations, the trend is not fitted again without each, so "
                    "its errors may be a little too small.",
                    most_single_refits));
  }
  validation.rows = rows_of(validation.hidden, true);
  for (const auto more : {pooled_rows, source_rows}) {
    std::ranges::move(more(validation.hidden), std::back_inserter(validation.rows));
  }
  // The uncertainty of a map is that of the whole network, so that its pixels ignore the bounds.
  QuickValidation network;
  if (scored.size() < stations.size()) {
    network = validate_quickly(climate, config);
    validation.remarks.push_back(
        fmt::format("The errors are of the {} stations within the mask and bounds, out of {}.",
                    scored.size(), stations.size()));
  } else {
    const bool carried = climate.network.monthly && climate.network.monthly->carries_anomaly();
    network = {
        carried ? validation.hidden : leave_one_out(climate, config, scored, Estimation::weights),
        validation.hidden};
  }
  const Growth growth = growth_for(climate, config);
  validation.uncertainty = calibrate(network.all, network.checked, whole_period, growth);
  validation.coverage = judge_by_region(network.all, network.checked, growth);
}

void score_independent(const Session& session, StationSet stations, const Region& region,
                       Validation& validation) {
  const Climate& climate = session.climate;
  const Config& config = session.config;
  Config own;  // The map's choices of records and formulas may not suit these stations.
  own.period = {.years = config.period.years,
                .utc_offset = static_cast<double>(climate.utc_offset_s) / seconds_per_hour};
  const Climate truth = make_climate(std::move(stations), own);
  validation.independent = compare_independent(session, truth, region);
  std::vector<ErrorRow> rows = rows_of(validation.independent, true);
  if (rows.empty()) {
    throw InputError("no independent station has a month of irradiation where the map has one");
  }
  for (ErrorRow& row : rows) row.test = "independent";
  std::ranges::move(rows, std::back_inserter(validation.rows));
  if (!validation.uncertainty)
    validation.uncertainty = MapUncertainty(climate, config).model(whole_period);
  std::ranges::move(judge(*validation.uncertainty, validation.independent),
                    std::back_inserter(validation.coverage));
  const auto years = [](const std::optional<DataYears>& found) {
    return found ? found->years : "years not stated";
  };
  validation.remarks.push_back(fmt::format(
      "The map is of {}, and the independent stations of {}. Unlike years add to the error.",
      years(data_years(climate, config)), years(data_years(truth, own))));
}

}  // namespace

Validation validate(StationSet stations, const Config& config, Against against,
                    const Region& region, std::optional<StationSet> independent) {
  Validation validation = in_unit(config);
  const Session session(without_gpu(config), std::move(stations));
  const Climate& climate = session.climate;
  const bool alone = climate.origin == SkyOrigin::background_alone;
  if (alone && !independent) {
    throw InputError(
        "a background cannot be validated against itself: it takes stations, from --stations or "
        "--independent");
  }
  const auto wants = [&](Against test) {
    return !alone && (against == test || against == Against::all);
  };
  if (wants(Against::stations) && climate.network.stations.size() > 1) {
    leave_out_each_station(session, region, validation);
  }
  if (independent) score_independent(session, std::move(*independent), region, validation);
  if (wants(Against::planes)) {
    const Ranking ranking = rank_models(climate, config, region);
    std::ranges::move(rows_of(ranking), std::back_inserter(validation.rows));
    validation.planes = ranking.planes;
  }
  if (validation.rows.empty()) {
    const char* to_hide = "two usable stations or more, within interpolation.max_distance_km";
    const char* to_rank =
        "hourly or finer measurements of global together with diffuse, DNI or a plane (a column "
        "such as south40_w_m2)";
    throw InputError("nothing to validate against: it takes " +
                     (against == Against::all        ? fmt::format("{}; or {}", to_hide, to_rank)
                      : against == Against::stations ? to_hide
                                                     : to_rank));
  }
  remark_on_unchecked(validation);
  return validation;
}

Validation summarize(const QuickValidation& quick, const Config& config) {
  Validation validation = in_unit(config);
  validation.rows = rows_of(quick.checked, false);
  std::erase_if(validation.rows, [](const ErrorRow& row) { return row.reference != "measured"; });
  std::ranges::copy_if(rows_of(quick.all, false), std::back_inserter(validation.rows),
                       [](const ErrorRow& row) { return row.reference != "measured"; });
  validation.hidden = quick.checked;
  std::ranges::copy_if(quick.all, std::back_inserter(validation.hidden),
                       [](const HiddenStation& one) {
                         return one.slots[whole_period].reference != Reference::measured;
                       });
  remark_on_unchecked(validation);
  return validation;
}

}  // namespace sunmesh
