#pragma once

// Where the sun stands for a place, and for how much of a time step it is up. The sun comes as a
// unit vector in an Earth-fixed frame (ephemeris.hpp), so a place needs only dot products with its
// own axes, and no trigonometry. Light is not refracted.

#include "kernels/physics/real.hpp"

namespace sunmesh {

/// The World Radiation Centre's value, with which the sky models were fitted.
inline constexpr double solar_constant_w_m2 = 1367;

/// In the Earth-fixed frame: x towards 0 N 0 E, y towards 0 N 90 E, z towards the North Pole.
template <class Real>
struct Vector {
  Real x, y, z;
};

/// sum + weight x vector
inline Vector<double> plus_scaled(const Vector<double>& sum, const Vector<double>& vector,
                                  double weight) {
  return {sum.x + weight * vector.x, sum.y + weight * vector.y, sum.z + weight * vector.z};
}

/// A direction as a place sees it. For the sun, `up` is the cosine of the zenith angle.
template <class Real>
struct Direction {
  Real east, north, up;
};

template <class Real>
SUNMESH_INLINE Real dot(const Direction<Real>& a, const Direction<Real>& b) {
  return mul_add(a.east, b.east, mul_add(a.north, b.north, a.up * b.up));
}

/// A place, as the axes that turn Earth-fixed vectors into its own east, north and up.
template <class Real>
struct Frame {
  Frame() = default;
  SUNMESH_INLINE Frame(Real sin_lat, Real cos_lat, Real sin_lon, Real cos_lon)
      : sin_latitude(sin_lat),
        cos_latitude(cos_lat),
        sin_longitude(sin_lon),
        cos_longitude(cos_lon),
        up_x(cos_lat * cos_lon),
        up_y(cos_lat * sin_lon),
        north_x(-sin_lat * cos_lon),
        north_y(-sin_lat * sin_lon) {}

  /// For the sun, the textbook's cos z = sin(lat) sin(decl) + cos(lat) cos(decl) cos(hour angle).
  template <class Scalar>
  SUNMESH_INLINE Real up(const Vector<Scalar>& v) const {
    return mul_add(up_x, Real(v.x), mul_add(up_y, Real(v.y), sin_latitude * Real(v.z)));
  }
  template <class Scalar>
  SUNMESH_INLINE Direction<Real> local(const Vector<Scalar>& v) const {
    return {mul_add(cos_longitude, Real(v.y), -sin_longitude * Real(v.x)),
            mul_add(north_x, Real(v.x), mul_add(north_y, Real(v.y), cos_latitude * Real(v.z))),
            up(v)};
  }

  Real sin_latitude, cos_latitude, sin_longitude, cos_longitude;
  Real up_x, up_y, north_x, north_y;
};

/// The sun through one time step: all that depends on time alone.
template <class Scalar>
struct SunStep {
  Vector<Scalar> start, middle, end;
  Scalar extraterrestrial;  ///< Wh/m2 normal to the sun above the atmosphere, over the whole step.
};

/// The parabola through three values at the times -1, 0 and 1.
template <class Real>
SUNMESH_INLINE Real on_parabola(Real first, Real centre, Real last, Real time) {
  const Real half = Real(0.5F) * time;
  return mul_add(half * (time - Real(1.0F)), first - centre,
                 mul_add(half * (time + Real(1.0F)), last - centre, centre));
}

/// The sun's path through a step at one place: a parabola through its start, middle and end,
/// within 0.01 degree of the true arc for steps of up to an hour.
template <class Real>
struct SunPath {
  Direction<Real> start, middle, end;

  /// `time` runs from -1 at the start to 1 at the end.
  SUNMESH_INLINE Direction<Real> at(Real time) const {
    return {on_parabola(start.east, middle.east, end.east, time),
            on_parabola(start.north, middle.north, end.north, time),
            on_parabola(start.up, middle.up, end.up, time)};
  }
};

template <class Real, class Scalar>
SUNMESH_INLINE SunPath<Real> sun_path(const Frame<Real>& frame, const SunStep<Scalar>& step) {
  return {frame.local(step.start), frame.local(step.middle), frame.local(step.end)};
}

/// A part of an interval that runs from -1 to 1.
template <class Real>
struct Portion {
  Real fraction;  ///< Of the whole, 0 to 1.
  Real centre;    ///< The middle of the part, -1 to 1.
};

/// The part of an interval that reaches to its higher end.
template <class Real>
SUNMESH_INLINE Portion<Real> higher_portion(Real first, Real last, Real fraction) {
  const Real rest = Real(1.0F) - fraction;
  return {fraction, select(last > first, rest, -rest)};
}

/// Never 0, so that it can divide.
template <class Real>
SUNMESH_INLINE Real rise_between(Real first, Real last) {
  return max(magnitude(last - first), Real(1e-12F));
}

/// Where a straight line from `first` to `last` is above zero.
template <class Real>
SUNMESH_INLINE Portion<Real> portion_above_zero(Real first, Real last) {
  const Real crossing = max(max(first, last), Real(0.0F)) / rise_between(first, last);
  const Real whole(1.0F);
  return higher_portion(first, last,
                        select(min(first, last) > Real(0.0F), whole, min(crossing, whole)));
}

/// The same for a parabola: one Newton step from its chord's crossing.
template <class Real>
SUNMESH_INLINE Portion<Real> portion_above_zero(Real first, Real middle, Real last) {
  const Real chord = portion_above_zero(first, last).fraction;
  const Real bulge = mul_add(Real(-0.5F), first + last, middle);
  const Real at_crossing = Real(4.0F) * bulge * chord * (Real(1.0F) - chord);
  return higher_portion(
      first, last, clamp(chord + at_crossing / rise_between(first, last), Real(0.0F), Real(1.0F)));
}

/// The part of a step with the sun up, and the sun at the middle of that part. The middle of the
/// whole step would be dark in half of all sunrise hours, though they have light.
template <class Real>
struct Sunlit {
  Portion<Real> part;
  Direction<Real> sun;
};

/// Undoes rounding, so that cos z lies from 0 to 1.
template <class Real>
SUNMESH_INLINE Direction<Real> above_ground(const Direction<Real>& sun) {
  return {sun.east, sun.north, clamp(sun.up, Real(0.0F), Real(1.0F))};
}

/// Sunrise is found within half a minute in an hourly step. A day that both begins and ends within
/// one step, at the edge of the polar night, is missed.
template <class Real>
SUNMESH_INLINE Sunlit<Real> sunlit(const SunPath<Real>& path) {
  const Portion<Real> part = portion_above_zero(path.start.up, path.middle.up, path.end.up);
  return {part, above_ground(path.at(part.centre))};
}

}  // namespace sunmesh
