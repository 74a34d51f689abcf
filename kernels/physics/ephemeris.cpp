#include "kernels/physics/ephemeris.hpp"

#include <cmath>
#include <utility>

namespace sunmesh {
namespace {

double sin_degrees(double angle) {
  return std::sin(radians(angle));
}
double cos_degrees(double angle) {
  return std::cos(radians(angle));
}

/// The pull of Venus, Jupiter and the Moon on the sun's longitude, and a long-period term, in
/// degrees (Meeus, Astronomical Formulae for Calculators, ch. 18, which counts from 1900).
double perturbations(double centuries) {
  const double since_1900 = centuries + 1;
  return 0.00134 * cos_degrees(153.23 + 22518.7541 * since_1900) +
         0.00154 * cos_degrees(216.57 + 45037.5082 * since_1900) +
         0.00200 * cos_degrees(312.69 + 32964.3577 * since_1900) +
         0.00179 * sin_degrees(350.74 + 445267.1142 * since_1900) +
         0.00178 * sin_degrees(231.19 + 20.20 * since_1900);
}

/// From the products of the sines, and of the cosines, of latitude and declination.
double daylight_hours(double sines, double cosines) {
  constexpr double refraction = 34.0 / 60;
  return 24 / pi * std::acos(clamp((sin_degrees(-refraction) - sines) / cosines, -1.0, 1.0));
}

}  // namespace

SunPosition sun_position(double unix_time) {
  constexpr double j2000_unix_time = 946728000;
  constexpr double dynamical_time_lead_s = 67;
  const double days = (unix_time - j2000_unix_time) / 86400;
  const double centuries = (days + dynamical_time_lead_s / 86400) / 36525;

  const double mean_longitude = polynomial(centuries, 280.46646, 36000.76983, 0.0003032);
  const double anomaly = polynomial(centuries, 357.52911, 35999.05029, -0.0001537);
  const double centre = (1.914602 - 0.004817 * centuries) * sin_degrees(anomaly) +
                        0.019993 * sin_degrees(2 * anomaly) + 0.000289 * sin_degrees(3 * anomaly);
  const double eccentricity = 0.016708634 - 0.000042037 * centuries;
  const double distance = 1.000001018 * (1 - eccentricity * eccentricity) /
                          (1 + eccentricity * cos_degrees(anomaly + centre));

  const double lunar_node = 125.04 - 1934.136 * centuries;
  const double nutation = -0.00478 * sin_degrees(lunar_node);
  constexpr double aberration = -0.00569;
  const double longitude =
      mean_longitude + centre + perturbations(centuries) + nutation + aberration;
  const double obliquity = 23.4392911 - 0.0130042 * centuries + 0.00256 * cos_degrees(lunar_node);
  const double sidereal = 280.46061837 + 360.98564736629 * days + nutation * cos_degrees(obliquity);

  const double x = cos_degrees(longitude);
  const double y = sin_degrees(longitude) * cos_degrees(obliquity);
  return {{x * cos_degrees(sidereal) + y * sin_degrees(sidereal),
           y * cos_degrees(sidereal) - x * sin_degrees(sidereal),
           sin_degrees(longitude) * sin_degrees(obliquity)},
          distance};
}

double extraterrestrial_normal(const SunPosition& sun) {
  return solar_constant_w_m2 / (sun.distance_au * sun.distance_au);
}

Frame<double> frame_at(double latitude_degrees, double longitude_degrees) {
  return {sin_degrees(latitude_degrees), cos_degrees(latitude_degrees),
          sin_degrees(longitude_degrees), cos_degrees(longitude_degrees)};
}

std::vector<SunStep<double>> sun_steps(double start_unix_time, double step_s, std::size_t count) {
  std::vector<SunStep<double>> steps(count);
  Vector<double> boundary = sun_position(start_unix_time).direction;
  for (std::size_t i = 0; i < count; ++i) {
    const double start = start_unix_time + static_cast<double>(i) * step_s;
    const SunPosition middle = sun_position(start + step_s / 2);
    steps[i] = {boundary, middle.direction, sun_position(start + step_s).direction,
                extraterrestrial_normal(middle) * step_s / 3600};
    boundary = steps[i].end;
  }
  return steps;
}

Direction<double> direction_of(double zenith_degrees, double azimuth_degrees) {
  const double level = sin_degrees(zenith_degrees);
  return {level * sin_degrees(azimuth_degrees), level * cos_degrees(azimuth_degrees),
          cos_degrees(zenith_degrees)};
}

double zenith_degrees(const Direction<double>& direction) {
  return degrees(std::atan2(std::hypot(direction.east, direction.north), direction.up));
}

double azimuth_degrees(const Direction<double>& direction) {
  return std::fmod(degrees(std::atan2(direction.east, direction.north)) + 360, 360);
}

double possible_sunshine_hours(double latitude_degrees, double declination_degrees) {
  return daylight_hours(sin_degrees(latitude_degrees) * sin_degrees(declination_degrees),
                        cos_degrees(latitude_degrees) * cos_degrees(declination_degrees));
}

MonthSun month_sun(const std::vector<SunStep<double>>& hours, double latitude_degrees,
                   double longitude_degrees) {
  const Frame<double> frame = frame_at(latitude_degrees, longitude_degrees);
  const auto count = static_cast<double>(hours.size());
  MonthSun month{};
  double end = hours.empty() ? 0 : frame.up(hours[0].start);
  for (const SunStep<double>& hour : hours) {
    const double start = std::exchange(end, frame.up(hour.end));
    if (start > 0 && end > 0) {
      month.extraterrestrial_w_m2 += hour.extraterrestrial * max(frame.up(hour.middle), 0.0);
    } else if (start > 0 || end > 0) {
      const Sunlit<double> lit = sunlit(sun_path(frame, hour));
      month.extraterrestrial_w_m2 += hour.extraterrestrial * lit.part.fraction * lit.sun.up;
    }
  }
  month.extraterrestrial_w_m2 /= count;
  for (std::size_t noon = 12; noon < hours.size(); noon += 24) {
    const double sin_declination = hours[noon].start.z;
    const double sines = frame.sin_latitude * sin_declination;
    const double cosines = frame.cos_latitude * std::sqrt(1 - sin_declination * sin_declination);
    month.possible_sunshine_h += daylight_hours(sines, cosines);
    month.sin_noon_altitude += (sines + cosines) * 24 / count;
  }
  return month;
}

}  // namespace sunmesh
