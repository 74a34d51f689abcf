#pragma once

// What the stations say and where the sun is, as every back end takes it.

#include <functional>
#include <memory>
#include <vector>

#include "kernels/physics/ephemeris.hpp"
#include "kernels/physics/sky.hpp"
#include "kernels/physics/terrain.hpp"
#include "kernels/sun_track.hpp"

namespace sunmesh::kernel {

/// A station's Sky in one step, less `reflected`, so that a GPU takes it in one load.
struct alignas(16) StepSky {
  float beam, diffuse, circumsolar, horizon;
};

struct alignas(16) MonthSky {
  float clearness, diffuse_share, albedo, pressure;
};

/// Light that no share of extraterrestrial irradiance can carry, such as that recorded while the
/// sun is down. It counts as isotropic. Wh/m2.
struct alignas(8) Twilight {
  float diffuse, reflected;
};

/// Steps whose light is added to one slot of the results.
struct Interval {
  int first_step, end_step;
  int slot;
  int stride = 0;  ///< If not 0, it has only the first step and every so many after it.
  int first_track = 0, end_track = 0;  ///< Set by SkyTable::append_stretch().
};

/// The steps of a month. Its intervals lie within it, and share no slot with another's.
struct Stretch {
  int first_step, end_step;
  int first_interval, end_interval;
  int first_track, end_track;
  Angle<float> declination;  ///< At its middle.
  int month;                 ///< From 0.
  int steps_per_day;
};

/// By station, then step.
struct StepSkies {
  explicit StepSkies(std::size_t count = 0) : skies(count), reflected(count) {}

  std::vector<StepSky> skies;
  std::vector<float> reflected;
};

/// An Air; NaN where the station has no reading.
struct alignas(8) StepAir {
  float celsius, heating;
};

struct StepAirs {
  StepAirs(std::size_t stations, std::size_t steps_each)
      : steps(stations * steps_each, {NAN, NAN}), heights(stations, NAN) {}

  std::vector<StepAir> steps;  ///< By station, then step.
  std::vector<float> heights;  ///< Metres; NaN where unknown.
};

/// Where on a horizon to look for the sun, at each point of a step.
struct Sighting {
  int before[points_per_step];     ///< One of the horizon's azimuths.
  float onwards[points_per_step];  ///< The share of the way from there to the next.
};

/// The azimuths of a horizon that a SunTrack passes over: so many, clockwise from the first.
struct Sector {
  int first, count;
};

/// At most a year.
struct SkyTable {
  SkyModel model = SkyModel::perez;
  DayProfile profile = DayProfile::two_skies;
  std::vector<SunStep<double>> sun;
  std::vector<SunStep<float>> sun_float;
  std::vector<Stretch> stretches;
  std::vector<Interval> intervals;
  std::vector<SunTrack> tracks;

  // From series:
  std::shared_ptr<const StepSkies> steps;
  std::vector<Twilight> twilight;  ///< By station, then interval.
  /// Optional: the skies times the sun's x, y and z and its extraterrestrial irradiation, summed
  /// over each track. By station, then track, then axis.
  std::shared_ptr<const std::vector<Sky<float>>> track_sums;
  // Or from monthly means:
  std::vector<MonthSky> months;  ///< By station, then stretch.

  std::shared_ptr<const StepAirs> air;  ///< For yields; null where the cells' months must do.
  int first_time_of_day = 0;            ///< Steps from midnight UTC to the first.

  // With `steps` that are mean days, for shaded cells near one place; see mean_days.hpp:
  std::vector<Sighting> sightings;    ///< By step.
  std::vector<Sector> sectors;        ///< By track.
  std::vector<Sky<float>> open_sums;  ///< Wh/m2 on open, level ground; by station, then interval.

  using ForEach = std::function<void(std::size_t, const std::function<void(std::size_t)>&)>;
  /// Sets track_sums, once all else has been appended. It repays where a station serves many cells.
  /// `for_each` calls a function with each number below a count, on any threads.
  void sum_tracks(const ForEach& for_each);
  /// Sets the sightings and sectors, once all else has been appended.
  void sight_from(const Frame<double>& place);
  void append_sun(const std::vector<SunStep<double>>& more);
  /// Its sun must have been appended.
  void append_stretch(int month, int first_step, int end_step,
                      const std::vector<Interval>& its_intervals);
};

}  // namespace sunmesh::kernel
