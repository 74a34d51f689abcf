#pragma once

// Makes hours of a logger's seconds or minutes.

#include <map>
#include <string>

#include "host/stations/tally.hpp"

namespace sunmesh {

/// Seconds or minutes to hours, by NEDO's Asian database manual, 4-2. Irradiance is the mean of the
/// hour and rain its sum; wind is the mean of its last ten minutes; temperature is the reading on
/// the hour, or the nearest within ten minutes. Memory grows with the hours, not with the readings.
class HourBuilder {
 public:
  /// Pieces of one station's record, in any order and with any steps under an hour. The first piece
  /// sets the clock.
  void add(const Series& piece);

  /// Values for a step that already had one. They are passed over.
  std::size_t repeats() const { return repeats_; }

  /// Every hour from the first to the last that was touched.
  Series hours() const;

 private:
  struct Slot {
    Tally tally;
    int whole_s = seconds_per_hour;  ///< That the tally covers without gaps.
    std::vector<bool> seen;          ///< By tick of the hour.
    int tick_s = 0;                  ///< The step; or 1 where pieces with different steps meet.
    Reading nearest;
    std::int64_t nearest_rank = std::numeric_limits<std::int64_t>::max();

    /// Marks the step around `second` of the hour as seen. False if it already was.
    bool see(int second, int step_s);
  };
  /// By the end of the hour.
  using Slots = std::map<UnixTime, Slot>;

  UnixTime end_of_hour(UnixTime time) const;
  /// Tallies the last `window_s` of each hour.
  void add_steps(const Series& piece, const Column& column, Reduction reduction, int window_s,
                 Slots& slots);
  void add_nearest(const Series& piece, int reach_s, Element element);

  Column column_of(const Slots& slots, Reduction reduction) const;

  std::optional<Series> first_;  ///< The first piece, without its values.
  UnixTime first_end_ = std::numeric_limits<UnixTime>::max();
  UnixTime last_end_ = std::numeric_limits<UnixTime>::min();
  std::size_t repeats_ = 0;
  ByElement<Slots> elements_;
  std::map<std::string, Slots> extras_;
};

}  // namespace sunmesh
