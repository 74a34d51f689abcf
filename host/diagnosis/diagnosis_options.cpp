#include "host/diagnosis/diagnosis.hpp"
#include "host/stations/tally.hpp"

namespace sunmesh {
namespace {

const Key stations_key{"diagnose.stations"};
const Key reference_key{"diagnose.reference"};
const Key sensor_key{"diagnose.sensor"};
const Key tilt_key{"diagnose.tilt"};
const Key azimuth_key{"diagnose.azimuth"};
const Key output_key{"diagnose.pv_column"};
const Key rated_key{"diagnose.rated_kw"};
const Key ratio_key{"diagnose.performance_ratio"};
const Key start_key{"diagnose.inverter_start_w_m2"};
const Key mismatch_key{"diagnose.on_mismatch"};
const Key estimator_key{"diagnose.estimator"};
const Key sensitivity_band_key{"diagnose.dead_band"};
const Key shading_band_key{"diagnose.shading_dead_band"};

void read_sensor(const Settings& settings, DiagnosisOptions& options) {
  options.sensor = settings.text(sensor_key);
  if (options.sensor == "global" || options.sensor == "global_w_m2") options.sensor.reset();
  if (!options.sensor) {
    if (settings.has(tilt_key))
      settings.refuse(tilt_key, "needs --sensor, the column of the tilted sensor");
    return;
  }
  if (!watts_per_m2_of(*options.sensor, seconds_per_hour)) {
    settings.refuse(sensor_key,
                    "must be a column of irradiance with its unit, such as tilted_w_m2");
  }
  if (!settings.has(tilt_key)) settings.refuse(sensor_key, "needs --tilt and --azimuth");
  options.orientation.tilt = *settings.number(tilt_key, {0, 90});
  if (options.orientation.tilt > 0 && !settings.has(azimuth_key)) {
    settings.refuse(tilt_key, "needs --azimuth: 0 north, 90 east, 180 south");
  }
  options.orientation.azimuth = settings.number_or(azimuth_key, 180, {0, 360});
}

}  // namespace

DiagnosisOptions read_diagnosis_options(const Settings& settings) {
  DiagnosisOptions options;
  options.stations = settings.texts(stations_key);
  options.reference = settings.text(reference_key);
  read_sensor(settings, options);
  options.output = settings.text(output_key);
  if (options.output && !kilowatts_of(*options.output, seconds_per_hour)) {
    settings.refuse(output_key, "must be a column of power or energy with its unit, such as pv_kw");
  }
  options.rated_kw = settings.number(rated_key, {1e-6, 1e7});
  if (const std::vector<double> ends = settings.numbers(ratio_key, {0, 2}); !ends.empty()) {
    if (ends.size() != 2 || ends[0] >= ends[1])
      settings.refuse(ratio_key, "must be two limits, such as [0.5, 0.9]");
    options.usual_ratio = {ends[0], ends[1]};
  }
  options.start_w_m2 = settings.number_or(start_key, options.start_w_m2, {0, 500});
  options.on_mismatch = settings.choice_as<OnMismatch>(mismatch_key, {"missing", "zero"});
  options.estimator = settings.choice_as<Estimator>(estimator_key, {"median", "maximum"});
  options.bands.sensitivity =
      settings.number_or(sensitivity_band_key, options.bands.sensitivity, {0, 1});
  options.bands.shading = settings.number_or(shading_band_key, options.bands.shading, {0, 1});
  options.albedo = read_albedo(settings);
  return options;
}

}  // namespace sunmesh
