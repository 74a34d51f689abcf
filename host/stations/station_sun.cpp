#include "host/stations/station_sun.hpp"

#include "base/calendar.hpp"

namespace sunmesh {

std::vector<StepSun> station_sun(const std::vector<SunStep<double>>& steps, int step_s,
                                 Location station) {
  const Frame<double> frame = frame_at(station.latitude, station.longitude);
  const double steps_per_hour = static_cast<double>(seconds_per_hour) / step_s;
  std::vector<StepSun> suns(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const SunStep<double>& step = steps[i];
    suns[i].extraterrestrial = step.extraterrestrial * steps_per_hour;
    const double start = frame.up(step.start);
    const double end = frame.up(step.end);
    if (start > 0 && end > 0) {
      suns[i].lit_fraction = 1;
      suns[i].sun = frame.local(step.middle);
    } else if (start > 0 || end > 0) {
      const Sunlit<double> lit = sunlit(sun_path(frame, step));
      suns[i].lit_fraction = lit.part.fraction;
      suns[i].sun = lit.sun;
    }
  }
  return suns;
}

}  // namespace sunmesh
