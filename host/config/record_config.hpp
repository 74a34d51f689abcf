#pragma once

// The sections of a Config that say how records are read, and those of single commands.

#include <optional>
#include <string>
#include <vector>

#include "host/config/input.hpp"
#include "host/config/record_choices.hpp"
#include "host/config/settings.hpp"

namespace sunmesh {

struct StationsConfig {
  std::vector<Path> paths;
  std::vector<std::string> exclude;
  OnError on_error = OnError::stop;
  OnDuplicate on_duplicate = OnDuplicate::error;
  bool check_clock = true;
  std::optional<std::string> utc_offset;  ///< Hours, or a zone's name.
  std::vector<std::string> clock_shift;
  std::optional<TimeLabel> time_label;
  std::optional<int> step_seconds;
  DateOrder date_order = DateOrder::unknown;
  std::optional<DecimalMark> decimal;
  std::optional<std::string> encoding;
  std::optional<std::string> unit;
  std::vector<std::string> columns;
  std::optional<MetpvYear> metpv_year;
  std::vector<std::string> prefer;
  std::optional<std::string> id;
  std::optional<double> latitude;
  std::optional<double> longitude;
  std::optional<double> elevation_m;
};

struct SiteConfig {
  SiteTable table = SiteTable::monthly;
  std::optional<RecordFormat> format;
};

struct SeriesConfig {
  std::optional<Path> regions;
  std::optional<std::string> region_name;
  Input<Field> weights;
};

struct ValidateConfig {
  Against against = Against::all;
  ReportFormat format = ReportFormat::table;
  std::optional<Path> output;
};

struct AggregateConfig {
  AggregateTo to = AggregateTo::hour;
  SparseReadings readings = SparseReadings::instant;
  std::string weights = "weight";
  WeightKind weight_kind = WeightKind::share;
};

struct ValidRangeConfig {
  Range irradiance{-20, 1800};
  Range temperature{-90, 60};
  Range wind_speed{0, 90};
  std::optional<Range> precipitation;  ///< If absent, it grows with the step.
  Range snow_depth{0, 1500};
};

struct TypicalYearConfig {
  YearKind kind = YearKind::average;
  std::optional<RecordFormat> format;
  bool fill_gaps = true;
};

struct DiagnoseConfig {
  std::vector<std::string> stations;
  std::optional<std::string> reference;
  std::optional<std::string> sensor;
  std::optional<double> tilt;
  std::optional<double> azimuth;
  std::optional<std::string> pv_column;
  std::optional<double> rated_kw;
  Range performance_ratio{0.5, 0.9};
  double inverter_start_w_m2 = 50;
  OnMismatch on_mismatch = OnMismatch::missing;
  Estimator estimator = Estimator::median;
  double dead_band = 0.05;
  double shading_dead_band = 0.10;
};

}  // namespace sunmesh
