#pragma once

// A small run for validation: a few stations, one place.

#include <functional>

#include "host/engine/engine.hpp"
#include "host/trend/trend.hpp"
#include "host/validation/leave_one_out.hpp"

namespace sunmesh {

/// The engine at a station's place. `climate` and `station` must outlive it.
class Trial {
 public:
  Trial(const Climate& climate, const Config& config, const Station& station);

  Irradiance months() const { return engine_.compute({&place_, 1}, {.best_tilt = false}); }
  /// Replaces the measured months by means over the measured steps alone, so that neither a filled
  /// gap nor a shorter record enters.
  void compare_steps(const Gains& gains, HiddenStation& hidden) const;

  /// Calls `each` for every step that the station's series shares with the climate, with the result
  /// that holds it and its slot there.
  void for_each_step(const std::vector<Plane>& planes,
                     const std::function<void(const Irradiance&, std::size_t)>& each) const;
  /// The mean of one of its columns over one of the climate's steps, if that is measured
  /// throughout.
  double measured(const Column& column, UnixTime start) const;

 private:
  const Climate& climate_;
  const Station& station_;
  Place place_;
  Engine engine_;
};

}  // namespace sunmesh
