#include "host/session.hpp"

#include "host/products/procedure_request.hpp"
#include "host/stations/extremes.hpp"
#include "host/stations/interpolation.hpp"

namespace sunmesh {

Session::Session(Config asked, StationSet stations, const std::vector<int>& gpus)
    : config(std::move(asked)),
      request(request_for(config)),
      ground(config),
      climate(make_climate(std::move(stations), config)),
      rule(interpolation_for(config, climate.network)),
      engine(climate, config, gpus) {}

Config Session::settled() const {
  Config all = config;
  all.period.utc_offset = config.period.utc_offset.value_or(
      static_cast<double>(climate.utc_offset_s) / seconds_per_hour);
  all.interpolation.neighbours = static_cast<int>(rule.neighbours);
  all.interpolation.direction = rule.direction;
  all.output.extremes = wants_extremes(climate, config);
  return all;
}

}  // namespace sunmesh
