#include "io/exports/run_facts.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "io/text/times.hpp"

namespace sunmesh {
namespace {

using nlohmann::json;

std::string dates_of(const json& period, const RunFacts& facts) {
  if (period.at("typical")) {
    return period.at("hourly") ? "Typical year" : "Mean year";
  }

  return facts.first_day() + " to " + facts.last_day();
}

std::string grid_of(const json& grid) {
  const std::string crs = grid.at("crs");
  if (grid.at("mesh").is_string()) {
    return fmt::format("JIS {} mesh, {}", grid["mesh"].get<std::string>(), crs);
  }
  return fmt::format("{}, cell size {:.4g}", crs, grid.at("resolution").at(1).get<double>());
}

}  // namespace

RunFacts run_facts(const json& run) {
  const json& period = run.at("period");
  RunFacts facts{.utc_offset_s = static_cast<int>(
                     std::lround(period.at("utc_offset").get<double>() * seconds_per_hour)),
                 .grid = grid_of(run.at("grid")),
                 .credit = run.value("credit", "")};
  const auto time_of = [&](const char* key) {
    const Stamp stamp = parse_stamp(period.at(key).get<std::string>()).value_or(Stamp{});
    return to_unix_time(stamp.at, facts.utc_offset_s);
  };
  facts.start = time_of("start");
  facts.end = time_of("end");
  const std::size_t stations = run.at("stations").at("used").size();
  facts.period = fmt::format("{}{}, from {} {} station{}", dates_of(period, facts),
                             period.at("whole_years") ? "" : " (not whole years)", stations,
                             period.at("hourly") ? "hourly" : "monthly", stations == 1 ? "" : "s");
  return facts;
}

}  // namespace sunmesh
