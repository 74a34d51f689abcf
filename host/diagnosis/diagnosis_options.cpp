#include "host/diagnosis/diagnosis.hpp"
#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

void read_sensor(const Config& config, DiagnosisOptions& options) {
  options.sensor = config.diagnose.sensor;
  if (options.sensor == "global" || options.sensor == "global_w_m2") options.sensor.reset();
  if (!options.sensor) {
    if (config.diagnose.tilt)
      config.refuse(config.diagnose.tilt, "needs --sensor, the column of the tilted sensor");
    return;
  }
  if (!watts_per_m2_of(*options.sensor, seconds_per_hour)) {
    config.refuse(config.diagnose.sensor,
                  "must be a column of irradiance with its unit, such as tilted_w_m2");
  }
  if (!config.diagnose.tilt) config.refuse(config.diagnose.sensor, "needs --tilt and --azimuth");
  options.orientation.tilt = *config.diagnose.tilt;
  if (options.orientation.tilt > 0 && !config.diagnose.azimuth) {
    config.refuse(config.diagnose.tilt, "needs --azimuth: 0 north, 90 east, 180 south");
  }
  options.orientation.azimuth = config.diagnose.azimuth.value_or(180);
}

}  // namespace

DiagnosisOptions diagnosis_options_for(const Config& config) {
  DiagnosisOptions options;
  options.stations = config.diagnose.stations;
  options.reference = config.diagnose.reference;
  read_sensor(config, options);
  options.output = config.diagnose.pv_column;
  if (options.output && !kilowatts_of(*options.output, seconds_per_hour)) {
    config.refuse(config.diagnose.pv_column,
                  "must be a column of power or energy with its unit, such as pv_kw");
  }
  options.rated_kw = config.diagnose.rated_kw;
  options.usual_ratio = config.diagnose.performance_ratio;
  options.start_w_m2 = config.diagnose.inverter_start_w_m2;
  options.on_mismatch = config.diagnose.on_mismatch;
  options.estimator = config.diagnose.estimator;
  options.bands.sensitivity = config.diagnose.dead_band;
  options.bands.shading = config.diagnose.shading_dead_band;
  options.albedo = config.model.albedo;
  return options;
}

}  // namespace sunmesh
