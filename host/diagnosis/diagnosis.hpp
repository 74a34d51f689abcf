#pragma once

// Finds and corrects the faults of a pyranometer's hourly record: wrong readings first
// (screening.hpp), then shading and soiling against a sunshine recorder (losses.hpp).

#include <optional>
#include <string>
#include <vector>

#include "host/config/record_choices.hpp"
#include "host/diagnosis/losses.hpp"
#include "host/diagnosis/screening.hpp"
#include "host/quality/clock_fit.hpp"
#include "host/stations/sunshine_hours.hpp"

namespace sunmesh {

/// The [diagnose] section.
struct DiagnosisOptions {
  std::vector<std::string> stations;  ///< Empty for all that have the sensor.
  std::optional<std::string> reference;
  std::optional<std::string> sensor;  ///< A carried column; global if absent.
  SensorOrientation orientation;
  std::optional<std::string> output;
  std::optional<double> rated_kw;
  Range usual_ratio{0.5, 0.9};
  double start_w_m2 = 50;
  OnMismatch on_mismatch = OnMismatch::missing;
  Estimator estimator = Estimator::median;
  DeadBands bands;
  Albedo albedo;
};

DiagnosisOptions diagnosis_options_for(const Config& config);

struct DiagnosedMonth {
  int year = 0;
  int month = 0;
  double rain_mm = missing_value;
  MaximumPattern pattern;
  MedianRatios medians;
  SensorFactors applied;
};

struct DiagnosedDay {
  UnixTime start = 0;
  double measured = missing_value;  ///< Mean W/m2 on the sensor's plane, as recorded.
  double corrected = missing_value;
  double ratio_before = missing_value;  ///< The performance ratio.
  double ratio = missing_value;
  bool unusual = false;
};

struct Diagnosis {
  Station station;        ///< With the corrected hours.
  std::string reference;  ///< Empty if no station has sunshine for the period.
  double reference_km = 0;
  ClockFit clock;  ///< Hours on a wrong clock are neither judged nor corrected, but for drift.
  std::vector<double> drift;  ///< W/m2, for each 24 hours.
  std::vector<Fault> faults;  ///< In order of time.
  std::vector<ComparedHour> hours;
  std::vector<DiagnosedMonth> months;
  std::vector<DiagnosedDay> days;
  double median_ratio = missing_value;  ///< Over the whole record.
  bool has_output = false;
  /// Sums of W/m2 over the hours that have both.
  double sum_measured = 0;
  double sum_corrected = 0;
};

/// Diagnoses each station's sensor against the nearest sunshine. Series must be hourly.
std::vector<Diagnosis> diagnose(const std::vector<Station>& stations,
                                const DiagnosisOptions& options, const SunshineModel& model);

}  // namespace sunmesh
