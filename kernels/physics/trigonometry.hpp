#pragma once

// Angles from arithmetic and square roots alone, so that every number type has them.

#include "kernels/physics/real.hpp"

namespace sunmesh {

/// Radians, for x from 0 to 1, within 1e-6. A minimax fit to acos(x) / sqrt(1 - x).
template <class Real>
SUNMESH_INLINE Real arc_cosine_acute(Real x) {
  return square_root(Real(1.0F) - x) * polynomial(x, 1.57079569F, -0.21454271F, 0.0881703207F,
                                                  -0.0459252693F, 0.0206178348F, -0.00491027215F);
}

/// Radians, for any x; beyond -1 or 1 it is as at that end.
template <class Real>
SUNMESH_INLINE Real arc_cosine(Real x) {
  const Real acute = arc_cosine_acute(min(magnitude(x), Real(1.0F)));
  return select(x < Real(0.0F), Real(pi_float) - acute, acute);
}

template <class Real>
SUNMESH_INLINE Real arc_sine(Real x) {
  return Real(pi_float / 2) - arc_cosine(x);
}

/// Radians from north through east, 0 to 2 pi, within 3e-5 (Abramowitz and Stegun, 4.4.47).
template <class Real>
SUNMESH_INLINE Real bearing(Real east, Real north) {
  const Real across = magnitude(east);
  const Real along = magnitude(north);
  const Real tangent = (across - along) / (across + along + Real(1e-20F));  // From 45 degrees.
  constexpr float just_under = 0.99998F;
  const Real acute = mul_add(
      tangent * Real(just_under),
      polynomial(tangent * tangent, 0.9998660F, -0.3302995F, 0.1801410F, -0.0851330F, 0.0208351F),
      Real(pi_float / 4));
  const Real eastern = select(north < Real(0.0F), Real(pi_float) - acute, acute);
  return select(east < Real(0.0F), Real(2 * pi_float) - eastern, eastern);
}

/// The cosine of an acute angle from its sine, or the other way round.
template <class Real>
SUNMESH_INLINE Real complement(Real x) {
  return square_root(max(mul_add(-x, x, Real(1.0F)), Real(0.0F)));
}

/// An angle as its cosine and sine.
template <class Real>
struct Angle {
  Real cosine, sine;
};

/// The sum of two angles.
template <class Real, class Scalar>
SUNMESH_INLINE constexpr Angle<Real> turned(const Angle<Real>& angle, const Angle<Scalar>& by) {
  return {angle.cosine * Real(by.cosine) - angle.sine * Real(by.sine),
          angle.sine * Real(by.cosine) + angle.cosine * Real(by.sine)};
}

}  // namespace sunmesh
