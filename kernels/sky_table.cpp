#include "kernels/sky_table.hpp"

namespace sunmesh::kernel {
namespace {

Vector<float> to_float(const Vector<double>& v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

}  // namespace

void SkyTable::append_sun(const std::vector<SunStep<double>>& more) {
  sun.insert(sun.end(), more.begin(), more.end());
  for (const SunStep<double>& step : more) {
    sun_float.push_back({to_float(step.start), to_float(step.middle), to_float(step.end),
                         static_cast<float>(step.extraterrestrial)});
  }
}

void SkyTable::append_stretch(int first_step, int end_step,
                              const std::vector<Interval>& its_intervals) {
  const float sine = sun_float.at((first_step + end_step) / 2).middle.z;
  const auto first_interval = static_cast<int>(intervals.size());
  intervals.insert(intervals.end(), its_intervals.begin(), its_intervals.end());
  stretches.push_back({first_step,
                       end_step,
                       first_interval,
                       static_cast<int>(intervals.size()),
                       {complement(sine), sine}});
}

}  // namespace sunmesh::kernel
