#pragma once

// All that the engine needs to know of the weather.

#include <memory>
#include <vector>

#include "host/config/config.hpp"
#include "host/stations/period.hpp"
#include "host/stations/skies/timeline.hpp"
#include "host/stations/station_climate.hpp"

namespace sunmesh {

/// Makes the kernels' tables, a year at a time. Safe from any thread.
class SkySource {
 public:
  explicit SkySource(Timeline timeline) : timeline_(std::move(timeline)) {}
  virtual ~SkySource() = default;

  const Timeline& timeline() const { return timeline_; }
  virtual Slots months() const { return timeline_.months(); }

  /// Whether a year is kept in memory for all stations. Others are made again at each call.
  virtual bool holds(std::size_t /*year*/) const { return true; }
  /// `needed` marks the stations that must be in it; it may be empty for a year that is held.
  virtual std::shared_ptr<const kernel::SkyTable> table(std::size_t year, const Slots& slots,
                                                        const std::vector<bool>& needed) const = 0;

 private:
  Timeline timeline_;
};

std::shared_ptr<SkySource> monthly_skies(const Network& network, const Period& period,
                                         const Config& config);

/// Whether a station has steps of an hour or less that determine global irradiance.
bool has_usable_series(const Station& station);

/// Fills in `network` as well. The elements of `stations` must stay where they are. Null if none
/// of them can be used.
std::shared_ptr<SkySource> hourly_skies(const std::vector<Station>& stations, const Period& period,
                                        const Config& config, Network& network);

}  // namespace sunmesh
