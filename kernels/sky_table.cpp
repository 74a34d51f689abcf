#include "kernels/sky_table.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

namespace sunmesh::kernel {
namespace {

Vector<float> to_float(const Vector<double>& v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

/// From the angle that the Earth turns in one step.
int steps_per_day(const SunStep<double>& step) {
  const double turn = std::atan2(step.start.y * step.end.x - step.start.x * step.end.y,
                                 step.start.x * step.end.x + step.start.y * step.end.y);
  return static_cast<int>(std::lround(2 * pi / std::max(std::abs(turn), 1e-6)));
}

SunTrack track_of(const std::vector<SunStep<double>>& sun, int first, int end, int stride) {
  const int days = (end - first + stride - 1) / stride;
  const SunStep<double>& centre = sun.at(first + days / 2 * stride);
  const Vector<double> drift = plus_scaled(centre.middle, sun.at(first).middle, -1);
  double scatter_squared = 0;
  Vector<double> total{};
  Vector<double> by_x{};
  Vector<double> by_y{};
  Vector<double> by_z{};
  for (int day = 0; day < days; ++day) {
    const SunStep<double>& step = sun.at(first + day * stride);
    const int half = days / 2;
    const double along = static_cast<double>(day - half) / std::max(half, 1);
    for (const auto moment :
         {&SunStep<double>::start, &SunStep<double>::middle, &SunStep<double>::end}) {
      const auto [x, y, z] =
          plus_scaled(plus_scaled(step.*moment, centre.*moment, -1), drift, -along);
      scatter_squared = std::max(scatter_squared, x * x + y * y + z * z);
    }
    total = plus_scaled(total, step.middle, step.extraterrestrial);
    by_x = plus_scaled(by_x, step.middle, step.extraterrestrial * step.middle.x);
    by_y = plus_scaled(by_y, step.middle, step.extraterrestrial * step.middle.y);
    by_z = plus_scaled(by_z, step.middle, step.extraterrestrial * step.middle.z);
  }
  constexpr double rounding = 1e-5;
  return {first,
          end,
          stride,
          to_float(centre.start),
          to_float(centre.middle),
          to_float(centre.end),
          to_float(drift),
          static_cast<float>(std::sqrt(scatter_squared) + rounding),
          to_float(total),
          to_float(by_x),
          to_float(by_y),
          to_float(by_z)};
}

Sector sector_of(const SunTrack& track, const std::vector<Sighting>& sightings) {
  constexpr int half_turn = horizon_azimuths / 2;
  const int origin = sightings.at(track.first_step).before[0];
  int first = 0;
  int last = 0;
  for (int step = track.first_step; step < track.end_step; step += track.stride) {
    for (const int azimuth : sightings[step].before) {
      const int onwards = (azimuth - origin + 3 * half_turn) % horizon_azimuths - half_turn;
      first = std::min(first, onwards);
      last = std::max(last, onwards + 1);
    }
  }
  return {(origin + first + horizon_azimuths) % horizon_azimuths, last - first + 1};
}

}  // namespace

void SkyTable::sum_tracks(const ForEach& for_each) {
  const std::size_t stations = steps->skies.size() / sun.size();
  const auto sums = std::make_shared<std::vector<Sky<float>>>(stations * tracks.size() * 3);
  for_each(stations, [&](std::size_t station) {
    Sky<float>* target = &(*sums)[station * tracks.size() * 3];
    for (const SunTrack& track : tracks) {
      std::array<Sky<float>, 3> by_axis{};
      for (int step = track.first_step; step < track.end_step; step += track.stride) {
        const auto [beam, diffuse, circumsolar, horizon] =
            steps->skies[station * sun.size() + step];
        if (beam + diffuse == 0) continue;
        const Sky<float> sky{beam, diffuse, circumsolar, horizon,
                             steps->reflected[station * sun.size() + step]};
        const auto [x, y, z] = sun_float[step].middle;
        const float normal = sun_float[step].extraterrestrial;
        by_axis = {plus_scaled(by_axis[0], sky, normal * x),
                   plus_scaled(by_axis[1], sky, normal * y),
                   plus_scaled(by_axis[2], sky, normal * z)};
      }
      target = std::copy(by_axis.begin(), by_axis.end(), target);
    }
  });
  track_sums = sums;
}

void SkyTable::sight_from(const Frame<double>& place) {
  sightings.resize(sun.size());
  for (std::size_t step = 0; step < sun.size(); ++step) {
    const SunPath<double> path = sun_path(place, sun[step]);
    for (int point = 0; point < points_per_step; ++point) {
      const double position = Horizon<double>::position_of(path.at(time_of_point(point)));
      sightings[step].before[point] = std::min(whole_part(position), horizon_azimuths - 1);
      store(&sightings[step].onwards[point], position - sightings[step].before[point]);
    }
  }
  sectors.clear();
  for (const SunTrack& track : tracks) sectors.push_back(sector_of(track, sightings));
}

void SkyTable::append_sun(const std::vector<SunStep<double>>& more) {
  sun.insert(sun.end(), more.begin(), more.end());
  for (const SunStep<double>& step : more) {
    sun_float.push_back({to_float(step.start), to_float(step.middle), to_float(step.end),
                         static_cast<float>(step.extraterrestrial)});
  }
}

void SkyTable::append_stretch(int month, int first_step, int end_step,
                              const std::vector<Interval>& its_intervals) {
  track_sums.reset();
  const int stride = steps_per_day(sun.at(first_step));
  const auto with_tracks = [&](Interval interval) {
    interval.first_track = static_cast<int>(tracks.size());
    const int end =
        std::min(interval.end_step, interval.first_step + (interval.stride > 0 ? 1 : stride));
    for (int first = interval.first_step; first < end; ++first) {
      tracks.push_back(
          track_of(sun, first, interval.end_step, interval.stride > 0 ? interval.stride : stride));
    }
    interval.end_track = static_cast<int>(tracks.size());
    return interval;
  };
  const Interval whole = with_tracks({first_step, end_step, 0});
  const auto first_interval = static_cast<int>(intervals.size());
  for (const Interval& interval : its_intervals) {
    assert(first_step <= interval.first_step && interval.end_step <= end_step);
    if (interval.first_step == first_step && interval.end_step == end_step &&
        interval.stride == 0) {
      intervals.push_back(
          {first_step, end_step, interval.slot, 0, whole.first_track, whole.end_track});
    } else {
      intervals.push_back(with_tracks(interval));
    }
  }
  const float sine = sun_float.at((first_step + end_step) / 2).middle.z;
  stretches.push_back({first_step,
                       end_step,
                       first_interval,
                       static_cast<int>(intervals.size()),
                       whole.first_track,
                       whole.end_track,
                       {complement(sine), sine},
                       month,
                       stride});
}

}  // namespace sunmesh::kernel
