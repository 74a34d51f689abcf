#include "host/validation/validate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "base/log.hpp"
#include "host/products/output_unit.hpp"
#include "host/stations/interpolation_settings.hpp"

namespace sunmesh {
namespace {

Validation in_unit(const Config& config) {
  const OutputUnit unit = read_output_unit(config);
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

void hide_each_station(const Climate& climate, const Config& config, Validation& validation) {
  std::vector<std::size_t> every(climate.network.stations.size());
  std::iota(every.begin(), every.end(), 0);
  note(fmt::format("Hiding each of {} stations in turn", every.size()));
  validation.hidden = climate.hourly ? hide_hourly(climate, config) : hide_monthly(climate, every);
  validation.rows = rows_of(validation.hidden, true);
  const Interpolation rule = read_interpolation(config, climate.network);
  validation.uncertainty =
      calibrate(hide_without_refit(climate, rule), validation.hidden, whole_period);
}

}  // namespace

Validation validate(StationSet stations, const Config& config, Against against) {
  Validation validation = in_unit(config);
  const Climate climate = make_climate(std::move(stations), config);
  const bool several = climate.network.stations.size() > 1;
  if (against != Against::planes && several) hide_each_station(climate, config, validation);
  if (against != Against::stations) {
    const Ranking ranking = rank_models(climate, config);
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
  validation.uncertainty = calibrate(quick.all, quick.checked, whole_period);
  remark_on_unchecked(validation);
  return validation;
}

}  // namespace sunmesh
