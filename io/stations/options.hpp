#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/config/config.hpp"
#include "host/config/record_choices.hpp"
#include "io/stations/read_stations.hpp"
#include "io/text/cells.hpp"
#include "io/text/times.hpp"

namespace date {
class time_zone;
}

namespace sunmesh {

/// From the start of a step to its label.
inline int label_offset_s(TimeLabel label, int step_s) {
  if (label == TimeLabel::start) return 0;
  return label == TimeLabel::end ? step_s : step_s / 2;
}

inline constexpr std::size_t max_stations = 200'000;

/// To the minute.
inline int utc_offset_seconds(double hours) {
  return static_cast<int>(std::lround(hours * 60)) * 60;
}

/// Whether steps of this length tile hours, or whole hours tile days.
bool is_usable_step(std::int64_t step_s);

/// An entry of stations.clock_shift.
struct ClockShift {
  std::optional<int> minutes;  ///< To add to the times; absent for whatever fits the sun.
};

/// The [stations] section: what files lack, and how to settle what they leave open.
struct ReadOptions {
  ReadScope scope = ReadScope::everything;
  std::vector<std::string> exclude;  ///< Sorted.
  bool skip_bad_values = false;
  OnDuplicate on_duplicate = OnDuplicate::error;
  bool check_clock = true;
  bool wind_speed = false;  ///< For PV yield, whatever the scope.

  std::optional<int> utc_offset_s;
  const date::time_zone* zone = nullptr;           ///< Where stations.utc_offset is a zone's name.
  std::map<std::string, ClockShift> clock_shifts;  ///< By station id; "" is any other station.
  std::optional<TimeLabel> time_label;
  std::optional<int> step_s;
  DateOrder date_order = DateOrder::unknown;
  std::optional<DecimalMark> decimal;
  std::string encoding;  ///< Of plain tables that are not UTF-8; empty if not given.
  std::string unit;      ///< Of irradiation that comes without one; folded.
  std::vector<std::pair<std::string, std::string>> columns;  ///< A folded name, and its meaning.
  std::optional<MetpvYear> metpv_year;
  std::vector<std::string> prefer;

  std::optional<std::string> id;
  std::optional<double> latitude;
  std::optional<double> longitude;
  std::optional<double> elevation_m;

  bool excludes(std::string_view station) const;
  /// Null if the station has none.
  const ClockShift* clock_shift_of(const std::string& station) const;
  /// Whether the scope keeps this element of a series.
  bool wants(Element element) const;
};

ReadOptions read_options(const Config& config, ReadScope scope);

/// stations.paths. Throws if it is empty.
std::vector<std::filesystem::path> station_paths(const Config& config);

}  // namespace sunmesh
