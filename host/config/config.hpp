#pragma once

// Everything that can be configured, as plain typed members named like the keys: `model.sky` is
// Config::model.sky. The initialisers are the defaults; keys.cpp says what each member means.

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "host/config/input.hpp"
#include "host/config/record_config.hpp"
#include "host/config/settings.hpp"
#include "kernels/models.hpp"
#include "kernels/pv_system.hpp"

namespace sunmesh {

enum class BackendChoice { automatic, cuda, cpu, reference };
enum class Launcher { automatic, none };

struct RunConfig {
  BackendChoice backend = BackendChoice::automatic;
  std::optional<int> threads;
  std::optional<std::string> simd;
  double sky_cache_mb = 500;
  Launcher launcher = Launcher::automatic;
};

/// What a background's times name: a point of the step, or a reading at that moment.
enum class GridTimeLabel { end, start, mid, instant };

struct BackgroundConfig {
  std::vector<Path> paths;
  /// Every variable of every file. io/ sets it for `paths`; a program may give its own.
  std::function<std::vector<std::shared_ptr<const Cube>>()> open;
  std::optional<std::string> global;
  std::optional<std::string> direct;
  std::optional<std::string> diffuse;
  std::optional<std::string> unit;
  std::optional<GridTimeLabel> time_label;
  bool correct = true;

  explicit operator bool() const { return open || !paths.empty(); }
};

enum class MeshSize { km1, km10, m500, m250, m125 };

struct GridConfig {
  std::optional<MeshSize> mesh;
  std::optional<std::string> crs;
  std::optional<double> resolution;
  std::optional<Path> like;
  std::vector<double> bounds;  ///< West, south, east, north; or empty.
  std::optional<Path> mask;
  std::optional<std::string> mask_where;
  Input<Field> elevation;
};

struct PeriodConfig {
  std::vector<double> years;         ///< The first and the last; or empty.
  std::vector<double> normal_years;  ///< Likewise, of the normal that an anomaly is taken from.
  int min_years = 1;
  std::optional<double> utc_offset;
};

enum class Method { hourly, monsola11, asia, bri };
enum class Records { automatic, hourly, monthly };
enum class DecompositionModel { dirint, erbs, udagawa, nagata, watanabe };
inline constexpr std::array<std::string_view, 5> decomposition_names = {"dirint", "erbs", "udagawa",
                                                                        "nagata", "watanabe"};
inline constexpr std::array<std::string_view, 5> sky_model_names = {"perez", "perez-1987",
                                                                    "perez-ea", "hay", "isotropic"};

/// What the ground reflects at a station. The defaults are those of NEDO's handbook, eq. 5-22.
struct Albedo {
  double bare = 0.2;
  double snow = 0.7;
  bool measured = false;  ///< A series' own albedo comes first, where it has one.
  Input<Field> raster;    ///< Comes first in the cells where it has a value.

  /// `snow_index` is the share of the time with snow_albedo_depth_cm of snow or more.
  double at(double snow_index) const { return bare + (snow - bare) * snow_index; }
};
inline constexpr double snow_albedo_depth_cm = 10;

struct ModelConfig {
  Method method = Method::hourly;
  Records records = Records::automatic;
  SkyModel sky = SkyModel::perez;
  DecompositionModel split = DecompositionModel::dirint;
  bool dirint_dew_point = true;
  bool dirint_neighbours = true;
  Albedo albedo;
  Input<SunshineModel> sunshine;
};

/// How global irradiation follows from sunshine.
enum class SunshineFormula {
  automatic,  ///< `fit` with enough stations; else `japan` in Japan and `asia` elsewhere.
  fit,        ///< On the run's own stations, its form chosen by cross-validation.
  japan,      ///< The built-in fit.
  nedo,       ///< NEDO's line for each climate zone and month.
  nedo_fit,   ///< That line, fitted month by month on all the run's stations.
  asia,       ///< Dogniaux and Lemoine.
};

enum class DiffuseFormula {
  automatic,  ///< `nedo` in Japan or with a climate zone, else `page`.
  nedo,       ///< Where there is sunshine; else `page`.
  page,
};

enum class SnowUnit { share, days };

struct MonthlyConfig {
  SunshineFormula sunshine_formula = SunshineFormula::automatic;
  DiffuseFormula diffuse_formula = DiffuseFormula::automatic;
  bool use_given_diffuse = true;
  Input<ZoneCoefficients> coefficients;
  Input<Areas> zones;
  std::string zone_field = "zone";
  bool inferred_zones = false;
  Input<Field> snow_map;
  SnowUnit snow_map_unit = SnowUnit::share;
};

/// Converts the sunshine of an earlier recorder to that of today's.
struct Recorder {
  std::vector<std::string> stations;  ///< Empty for all.
  std::optional<int> from;            ///< Year * 12 + month from 0.
  std::optional<int> to;
  std::vector<double> factor;  ///< One, or one for each month.
  Origin origin;
};

/// What a trend between the stations is fitted on.
struct Predictors {
  bool relief = false;
  std::vector<Input<Field>> rasters;  ///< Of one or twelve bands.

  explicit operator bool() const { return relief || !rasters.empty(); }
};

struct InterpolationConfig {
  std::optional<int> neighbours;
  double power = 2;
  std::optional<int> direction;
  std::optional<double> max_distance_km;
  bool confine_summits = true;
  Predictors predictors;
};

enum class TerrainCell { mean, centre };

struct TerrainConfig {
  bool shading = false;
  TerrainCell cell = TerrainCell::mean;
  std::optional<Path> horizon;
  double reach_km = 50;
  std::optional<double> sea_level_m;
  bool ground_plane = true;
  bool correct_sunshine = false;
};

enum class Facing {
  compass,  ///< `azimuth` as given.
  equator,  ///< `azimuth` as given in the north, mirrored in the south.
  ground,   ///< The ground's own slope, from the elevation model.
};

/// 45 degrees apart, from 0.
inline constexpr std::array<std::string_view, 8> compass_points = {
    "north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"};

enum class Tracking { fixed, single_axis, two_axis };

struct Plane {
  std::string name;
  double tilt = 0;       ///< Degrees from the horizontal.
  double azimuth = 180;  ///< Compass degrees.
  Facing facing = Facing::compass;
  Tracking tracking = Tracking::fixed;  ///< For a single axis, tilt and azimuth are the axis's.
  std::optional<double> max_angle;      ///< Degrees that a tracker can turn.
  double ground_cover = 0;              ///< Above 0, rows backtrack to keep out of their shade.
};

enum class MapUnit { kwh_m2_day, mj_m2_day, kwh_m2, mj_m2 };
inline constexpr std::array<std::string_view, 4> unit_names = {"kWh/m2/day", "MJ/m2/day", "kWh/m2",
                                                               "MJ/m2"};
enum class WhichMaps { yearly, all, none };
enum class Circumsolar { separate, beam, sky };
enum class ExtraMap {
  seasons,
  diffuse_ratio,
  thin_cloud,
  snow,
  temperature,
  pv,
  opt_azimuth,
  variability,
  years,
  anomaly
};

struct OutputConfig {
  std::optional<Path> directory;
  MapUnit unit = MapUnit::kwh_m2_day;
  std::optional<std::string> credit;
  std::optional<std::string> period;
  bool monthly = true;
  WhichMaps overviews = WhichMaps::yearly;
  std::vector<ExtraMap> extra_maps;  ///< In the order of the enumeration, each once.
  bool uncertainty = true;  ///< No key sets it: `series`, which writes no map, turns it off.
  bool monthly_uncertainty = false;
  std::optional<bool> uncertainty_by_height;
  bool components = false;
  Circumsolar circumsolar = Circumsolar::separate;
  std::optional<bool> extremes;
  bool latitude_tilt = false;

  bool asks_for(ExtraMap map) const {
    return std::count(extra_maps.begin(), extra_maps.end(), map) > 0;
  }
};

struct ExportConfig {
  bool styles = true;
  WhichMaps pictures = WhichMaps::yearly;
  bool netcdf = false;
  bool csv = false;
  bool stations = false;
  std::optional<Path> polygons;
  std::optional<std::string> polygon_name;
  std::optional<std::string> polygon_key;
  std::vector<std::string> polygon_fields;
  std::vector<double> percentiles;
  std::vector<std::string> thresholds;
  std::optional<std::string> hours_from;
  std::optional<std::string> hours_to;
  std::vector<std::string> maps;
};

enum class PictureFormat { png, pdf };
enum class Language { en, ja };

struct PictureConfig {
  int width = 900;
  std::vector<PictureFormat> formats{PictureFormat::png};
  Language language = Language::en;
  bool insets = true;
  bool hill_shading = true;
  std::optional<Path> boundaries;
  std::vector<std::string> scales;
};

struct BriConfig {
  bool round_planes = false;
  bool classes = false;
  std::vector<double> class_limits{3780, 4230, 4670, 5120};
  Input<Areas> polygons;
  std::optional<std::string> polygon_field;
};

/// What a published procedure (model.method) fixes and no key changes. See procedures.cpp.
struct Procedure {
  DayProfile profile = DayProfile::two_skies;
  std::optional<double> solar_constant;  ///< W/m2, where it has its own.
  /// Set where one mean day, in steps of this length, stands for each month. Such a procedure
  /// works from monthly means whatever the records are.
  std::optional<int> mean_day_step_s;
  bool equal_months = false;  ///< The year is the plain mean of twelve months.
  bool extremes = false;      ///< It maps the brightest and dullest year, where records allow.
  bool mean_ratios = false;   ///< Its tables average the months' ratios, not their irradiation.
  // What "auto" stands for:
  SunshineFormula sunshine_formula = SunshineFormula::automatic;
  DiffuseFormula diffuse_formula = DiffuseFormula::automatic;
};

struct Config {
  int format_version = 1;
  RunConfig run;
  StationsConfig stations;
  BackgroundConfig background;
  GridConfig grid;
  PeriodConfig period;
  ModelConfig model;
  MonthlyConfig monthly;
  std::vector<Recorder> recorders;
  InterpolationConfig interpolation;
  TerrainConfig terrain;
  std::vector<Plane> planes;
  OutputConfig output;
  ExportConfig exports;
  PictureConfig picture;
  PvSystem pv;
  BriConfig bri;
  SiteConfig site;
  SeriesConfig series;
  ValidateConfig validate;
  AggregateConfig aggregate;
  ValidRangeConfig valid_range;
  TypicalYearConfig typical_year;
  DiagnoseConfig diagnose;
  Procedure procedure;

  /// What the user wrote, and where. Empty in a Config that a program has filled in.
  Settings given;

  /// Whether the user wrote the key of this member.
  template <class Member>
  bool gives(const Member& member) const {
    return given.has(key_at(&member));
  }
  /// Throws an InputError that reads "file:line: key cause", for the key of this member.
  template <class Member>
  [[noreturn]] void refuse(const Member& member, std::string_view cause) const {
    given.refuse(key_at(&member), cause);
  }

 private:
  std::string_view key_at(const void* member) const;
};

/// The defaults under a method: the published procedure, ready to be varied.
Config config_for(Method method);

}  // namespace sunmesh
