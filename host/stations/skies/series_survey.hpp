#pragma once

// Which steps a network of series is mapped for, and which stations have values in each month.

#include <optional>
#include <vector>

#include "host/stations/period.hpp"
#include "host/stations/skies/timeline.hpp"

namespace sunmesh {

/// Steps of a series, and the time at which the first of them counts.
struct SeriesPiece {
  std::size_t first;
  std::size_t count;
  UnixTime start;
};

/// The steps that overlap a time range. A typical year repeats, so it can give two pieces.
std::vector<SeriesPiece> pieces_within(const Series& series, TimeRange time_range);

struct SurveyedStation {
  const Station* record;
  /// By year of the timeline: the months whose values are used.
  std::vector<MonthSet> months;
};

struct SeriesSurvey {
  Timeline timeline;
  std::vector<SurveyedStation> stations;
};

/// Nothing if no station can be used.
std::optional<SeriesSurvey> survey_series(const std::vector<Station>& stations,
                                          const Period& period, std::vector<LeftOut>& left_out);

}  // namespace sunmesh
