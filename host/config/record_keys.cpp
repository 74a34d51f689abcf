// The keys of record_config.hpp, declared as in keys.cpp.

#include "host/config/slots.hpp"

namespace sunmesh::slot {
namespace {

constexpr auto pixels = KeySpec::pixels;
constexpr auto incidental = KeySpec::incidental;

}  // namespace

std::vector<KeySpec> station_keys(StationsConfig& stations) {
  return {
      {"stations.paths", pixels, paths(stations.paths),
       "[Station files](formats.md), folders, globs and archives"},
      {"stations.exclude", pixels, texts(stations.exclude),
       "Ids to leave out; their values are not checked"},
      {"stations.on_error", pixels, choice(stations.on_error, {"stop", "skip"}),
       "`skip` goes on past bad values and lists them"},
      {"stations.on_duplicate", pixels,
       choice(stations.on_duplicate, {"error", "first", "last", "mean"}),
       "Of two values for one time; first and last go by path, then line"},
      {"stations.check_clock", pixels, flag(stations.check_clock),
       "Test each hourly record's [clock](formats.md#clocks) against the sun"},
      {"stations.utc_offset", pixels,
       number_or_text(stations.utc_offset, "-12 to 14, or `Europe/Berlin`", {-12, 14}),
       "The zone of times that state none. Days default to JST in Japan, else to longitude / 15"},
      {"stations.clock_shift", pixels, texts(stations.clock_shift),
       "Minutes to add to times, or `auto`, for all stations or by id: `47662=-30,b=auto`"},
      {"stations.time_label", pixels, choice(stations.time_label, {"end", "start", "mid"}),
       "The point of its step that a time names"},
      {"stations.step_seconds", pixels, integer(stations.step_seconds, {1, 43200}),
       "The time that each row covers. Otherwise found from the rows"},
      {"stations.date_order", pixels, choice(stations.date_order, {"auto", "dmy", "mdy", "ymd"}),
       "Where no day above 12 settles 03/04/2020"},
      {"stations.decimal", pixels, choice(stations.decimal, {"point", "comma"}),
       "Where nothing settles 1,234"},
      {"stations.encoding", pixels, text(stations.encoding, "a name that iconv knows"),
       "Of plain tables that are not UTF-8, such as `cp1252`"},
      {"stations.unit", pixels, text(stations.unit, "`W/m2`, `MJ/m2/day`, `0.01MJ/m2`, ..."),
       "Of irradiation that comes without one"},
      {"stations.columns", pixels, texts(stations.columns),
       "What columns hold: `Rad=global_mj_m2,T2=ignore`; `months=sunshine_h` for months across"},
      {"stations.metpv_year", pixels, choice(stations.metpv_year, {"average", "sunny", "dull"}),
       "Which of METPV's three years to take"},
      {"stations.prefer", pixels, texts(stations.prefer),
       "Ids that win where several stations have one name"},
      {"stations.id", pixels, text(stations.id),
       "For a file that names no station. Otherwise the file's name"},
      {"stations.latitude", pixels, number(stations.latitude, {-90, 90}),
       "Of the one station that has no position"},
      {"stations.longitude", pixels, number(stations.longitude, {-180, 180}), "Likewise"},
      {"stations.elevation_m", pixels, number(stations.elevation_m, {-500, 9000}), "Likewise"},
  };
}

std::vector<KeySpec> command_keys(Config& config) {
  const Names formats(record_format_names.begin(), record_format_names.end());
  Names site_formats = formats;
  site_formats[0] = "csv";
  ValidRangeConfig& valid = config.valid_range;
  DiagnoseConfig& diagnose = config.diagnose;
  return {
      {"site.table", incidental,
       choice(config.site.table, {"monthly", "hourly", "horizon", "summary"}),
       "What [`site`](site.md) writes"},
      {"site.format", incidental, choice(config.site.format, site_formats),
       "Otherwise by the ending of `--output`"},
      {"series.regions", incidental, path(config.series.regions),
       "The polygons that `series` averages over: a vector file, or mesh codes with a zone column"},
      {"series.region_name", incidental, text(config.series.region_name),
       "The field that names them; features that share a name are one region. Otherwise `name`, or "
       "the first text field"},
      {"series.weights", incidental, file(config.series.weights),
       "A raster of capacity to weigh cells by. Otherwise their area"},
      {"validate.against", incidental,
       choice(config.validate.against, {"all", "stations", "planes"}),
       "`stations` only hides stations; `planes` only ranks models"},
      {"validate.format", incidental, choice(config.validate.format, {"table", "csv", "json"}),
       "Of standard output"},
      {"validate.output", incidental, path(config.validate.output),
       "A `.txt`, `.csv` or `.json` file, or a folder for all"},
      {"aggregate.to", incidental, choice(config.aggregate.to, {"hour", "day", "month"}),
       "The step that [`stations aggregate`](preparation.md) makes"},
      {"aggregate.readings", incidental, choice(config.aggregate.readings, {"instant", "mean"}),
       "What rows some hours apart are"},
      {"aggregate.weights", incidental, text(config.aggregate.weights),
       "The hourly column that spreads daily totals"},
      {"aggregate.weight_kind", incidental,
       choice(config.aggregate.weight_kind, {"share", "clearness", "reflectance"}),
       "What that column stands for"},
      {"valid_range.irradiance", incidental, interval(valid.irradiance),
       "W/m². A logger's readings outside become gaps. `diagnose` takes from −500"},
      {"valid_range.temperature", incidental, interval(valid.temperature), "°C; the dew point too"},
      {"valid_range.wind_speed", incidental, interval(valid.wind_speed), "m/s"},
      {"valid_range.precipitation", incidental, interval(valid.precipitation),
       "mm in one step. Otherwise 0 to 400 × √hours"},
      {"valid_range.snow_depth", incidental, interval(valid.snow_depth), "cm"},
      {"typical_year.kind", incidental,
       choice(config.typical_year.kind, {year_kind_names.begin(), year_kind_names.end()}),
       "How [`stations typical-year`](preparation.md) chooses each month"},
      {"typical_year.format", incidental, choice(config.typical_year.format, formats),
       "Otherwise by the ending of `--output`"},
      {"typical_year.fill_gaps", incidental, flag(config.typical_year.fill_gaps),
       "Fill the gaps that sunshine cannot"},
      {"diagnose.stations", incidental, texts(diagnose.stations),
       "The ids to [diagnose](preparation.md). Otherwise all with the sensor"},
      {"diagnose.reference", incidental, text(diagnose.reference),
       "The station whose sunshine is compared. Otherwise the nearest"},
      {"diagnose.sensor", incidental, text(diagnose.sensor),
       "A tilted sensor's column. Otherwise global"},
      {"diagnose.tilt", incidental, number(diagnose.tilt, {0, 90}), "Of that sensor, in degrees"},
      {"diagnose.azimuth", incidental, number(diagnose.azimuth, {0, 360}),
       "Likewise: 90 is east, 180 south"},
      {"diagnose.pv_column", incidental, text(diagnose.pv_column),
       "PV output, ending in `_w`, `_kw`, `_wh` or `_kwh`. Otherwise the only one"},
      {"diagnose.rated_kw", incidental, number(diagnose.rated_kw, {1e-6, 1e7}),
       "The array's rating"},
      {"diagnose.performance_ratio", incidental, interval(diagnose.performance_ratio, {0, 2}),
       "Its usual range"},
      {"diagnose.inverter_start_w_m2", incidental, number(diagnose.inverter_start_w_m2, {0, 500}),
       "Below this, no output is no fault"},
      {"diagnose.on_mismatch", incidental, choice(diagnose.on_mismatch, {"missing", "zero"}),
       "What a reading becomes that the PV output contradicts"},
      {"diagnose.estimator", incidental, choice(diagnose.estimator, {"median", "maximum"}),
       "How losses are estimated"},
      {"diagnose.dead_band", incidental, number(diagnose.dead_band, {0, 1}),
       "The least soiling or ageing loss that is corrected"},
      {"diagnose.shading_dead_band", incidental, number(diagnose.shading_dead_band, {0, 1}),
       "The same for shading, before the allowance for a low sun"},
  };
}

}  // namespace sunmesh::slot
