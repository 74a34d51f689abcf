#pragma once

// The sun's place in time, and the angles of the textbooks. In double, on the host only: a float
// cannot hold a date to the second.

#include <vector>

#include "kernels/physics/sun.hpp"

namespace sunmesh {

struct SunPosition {
  Vector<double> direction;  ///< A unit vector; z is the sine of the declination.
  double distance_au;
};

/// The sun at a Unix time, without refraction. After Meeus, Astronomical Algorithms (1998), ch. 12,
/// 22 and 25. Within 0.01 degree of NREL's SPA from 1950 to 2100.
SunPosition sun_position(double unix_time);

/// Irradiance normal to the sun above the atmosphere, W/m2.
double extraterrestrial_normal(const SunPosition& sun);

/// North and east are positive.
Frame<double> frame_at(double latitude_degrees, double longitude_degrees);

/// `count` steps of at most an hour each.
std::vector<SunStep<double>> sun_steps(double start_unix_time, double step_s, std::size_t count);

/// The unit vector at an angle from the zenith and a compass azimuth: the sun, or a plane's normal.
Direction<double> direction_of(double zenith_degrees, double azimuth_degrees);
double zenith_degrees(const Direction<double>& direction);
/// Compass: 0 north, 90 east.
double azimuth_degrees(const Direction<double>& direction);

/// Hours that the sun is up in a day, with 34 minutes of arc for refraction, as JMA counts them
/// (NEDO's Asian database manual, eq. 3.10).
double possible_sunshine_hours(double latitude_degrees, double declination_degrees);

/// A month's means at one place, from every hour of it.
struct MonthSun {
  double extraterrestrial_w_m2;  ///< On the horizontal, over day and night.
  double possible_sunshine_h;    ///< The month's total.
  double sin_noon_altitude;
};

/// `hours` are the month's hourly steps, in whole days.
MonthSun month_sun(const std::vector<SunStep<double>>& hours, double latitude_degrees,
                   double longitude_degrees);

}  // namespace sunmesh
