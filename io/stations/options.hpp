#pragma once

// The settings that the station readers work by.

#include <chrono>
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

// The standard library's zones, where it has them. `date` misreads the slim zone files of
// conda-forge, which list no changes after a zone's present rule began.
#if __cpp_lib_chrono >= 201907L
namespace tz = std::chrono;
#else
namespace date {
class time_zone;
}
namespace tz = date;
#endif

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

/// The [stations] section, with `exclude` sorted, and its text values parsed.
struct ReadOptions : StationsConfig {
  ReadScope scope = ReadScope::everything;
  bool wind_speed = false;  ///< For PV yield, whatever the scope.

  std::optional<int> utc_offset_s;                 ///< Where stations.utc_offset is a number.
  const tz::time_zone* zone = nullptr;             ///< Where it is a zone's name.
  std::map<std::string, ClockShift> clock_shifts;  ///< By station id; "" is any other station.
  std::string bare_unit;                           ///< stations.unit, folded.
  /// stations.columns: a column's folded name, and its meaning.
  std::vector<std::pair<std::string, std::string>> meanings;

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
