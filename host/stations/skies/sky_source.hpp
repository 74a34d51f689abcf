#pragma once

// All that the engine needs to know of the weather.

#include <memory>
#include <vector>

#include "host/stations/hiding.hpp"
#include "host/stations/period.hpp"
#include "host/stations/skies/timeline.hpp"

namespace sunmesh {

struct NodeWeight {
  std::uint32_t node = 0;
  float weight = 0;
};
/// The weights sum to 1, and no node has weight twice.
using Corners = std::array<NodeWeight, 4>;

/// The nodes of a grid, which take the place of stations in a kernel::SkyTable.
class NodeWeights {
 public:
  virtual ~NodeWeights() = default;

  virtual std::size_t node_count() const = 0;
  /// Safe from any thread.
  virtual std::vector<Corners> weights(std::span<const Location> places) const = 0;
};

/// Makes the kernels' tables, a year at a time. Safe from any thread.
class SkySource {
 public:
  explicit SkySource(Timeline timeline) : timeline_(std::move(timeline)) {}
  virtual ~SkySource() = default;

  const Timeline& timeline() const { return timeline_; }
  virtual Slots months() const { return timeline_.months(); }

  /// Null for stations, which the back end weighs by inverse distance. A source with nodes holds
  /// all years or none, and a table that it does not hold has rows for the needed nodes alone.
  virtual const NodeWeights* nodes() const { return nullptr; }

  /// Whether a year is kept in memory for all stations. Others are made again at each call.
  virtual bool holds(std::size_t /*year*/) const { return true; }
  /// `needed` marks the stations that must be in it; it may be empty for a year that is held.
  virtual std::shared_ptr<const kernel::SkyTable> table(std::size_t year, const Slots& slots,
                                                        const std::vector<bool>& needed) const = 0;
  /// The air for that table's rows, made only for PV yield. Null where it is not known by step.
  virtual std::shared_ptr<const kernel::StepAirs> air(std::size_t /*year*/,
                                                      const std::vector<bool>& /*needed*/) const {
    return nullptr;
  }
  /// For leave-one-out validation: this source made again without one of its stations. Nodes are no
  /// stations, and leave nothing.
  virtual Remainder without(const Hiding& /*hiding*/) const { return {}; }

 private:
  Timeline timeline_;
};

/// Whether a station has steps of an hour or less that determine global irradiance.
bool has_usable_series(const Station& station);

/// A climate of these stations' hours alone, on the given clock, whatever else `config` asks for.
Climate hourly_climate(std::vector<Station> stations, Config config, int utc_offset_s);

/// Fills in `network` as well. The elements of `stations` must stay where they are. Null if none
/// of them can be used.
std::shared_ptr<SkySource> hourly_skies(const std::vector<Station>& stations, const Period& period,
                                        const Config& config, Network& network);

}  // namespace sunmesh
