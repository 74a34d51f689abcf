#pragma once

// A background as one record, however many files it comes in.

#include <functional>
#include <optional>

#include "host/background/layers.hpp"
#include "host/background/node_grid.hpp"

namespace sunmesh {

/// One variable through time. Safe from any thread.
class Track {
 public:
  /// Keeps what period.years asks for. Throws an InputError for a gap in sunlight.
  Track(Cubes cubes, VariableRole role, const Config& config);

  const NodeGrid& grid() const { return grid_; }
  const TimeAxis& axis() const { return axis_; }
  const std::vector<Layer>& layers() const { return axis_.layers; }
  const CubeFacts& facts() const { return cubes_[0]->facts; }
  /// The first layer that can be read: a running sum needs the one before it.
  std::size_t first_layer() const { return layers()[0].includes_previous ? 1 : 0; }
  UnixTime start() const { return layers()[first_layer()].start; }
  UnixTime end() const { return layers().back().end; }
  /// The first layer that ends after `time`.
  std::size_t layer_at(UnixTime time) const;

  /// By node, layers `first` to `end` in the role's unit.
  std::vector<std::vector<float>> read(std::span<const Node> nodes, std::size_t first,
                                       std::size_t end) const;
  /// The same from the pixels that hold `places`; NaN outside the grid.
  std::vector<std::vector<float>> read(std::span<const Location> places, std::size_t first,
                                       std::size_t end) const;
  /// Which nodes of a window have values at all, judged from the first day and from one
  /// half a year on.
  std::vector<bool> nodes_with_values(const Window& window) const;

 private:
  /// Calls use(layer, count, raw values) on as many layers at a time as are worth holding.
  void in_slabs(const Window& window, std::size_t first, std::size_t end,
                const std::function<void(std::size_t, std::size_t, const float*)>& use) const;

  Cubes cubes_;
  NodeGrid grid_;
  TimeAxis axis_;
  VariableRole role_;
};

class BackgroundRecord {
 public:
  /// Opens config.background, and reads little more than its headers.
  explicit BackgroundRecord(const Config& config);

  /// Null if the background lacks it.
  const Track* find(VariableRole role) const {
    return tracks_.contains(role) ? &tracks_.at(role) : nullptr;
  }
  const Track& global() const { return *find(VariableRole::global); }
  /// The direct or diffuse part, if there is one.
  std::optional<VariableRole> part() const;
  const std::map<VariableRole, Track>& tracks() const { return tracks_; }
  bool hourly() const { return global().axis().cadence == Cadence::hours; }

 private:
  std::map<VariableRole, Track> tracks_;
};

}  // namespace sunmesh
