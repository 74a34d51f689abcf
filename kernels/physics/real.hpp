#pragma once

// What a formula may do with its number type. These are the scalar forms, for double and float;
// kernels/cpu/lanes.hpp has the same for SIMD lanes.

#include <cmath>
#include <concepts>
#include <numbers>
#include <type_traits>

#if defined(__CUDACC__)
#define SUNMESH_INLINE __host__ __device__ __forceinline__
#else
#define SUNMESH_INLINE inline __attribute__((always_inline))
#endif

#if defined(__CUDA_ARCH__)
#define SUNMESH_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define SUNMESH_UNROLL
#else
#define SUNMESH_UNROLL _Pragma("GCC unroll 16")
#endif

namespace sunmesh {

inline constexpr double pi = std::numbers::pi;
inline constexpr float pi_float = std::numbers::pi_v<float>;
constexpr double radians(double angle_degrees) {
  return angle_degrees * (pi / 180);
}
constexpr double degrees(double angle_radians) {
  return angle_radians * (180 / pi);
}

template <std::floating_point Real>
SUNMESH_INLINE Real select(bool condition, Real yes, Real no) {
  return condition ? yes : no;
}

template <std::floating_point Real>
SUNMESH_INLINE Real min(Real a, Real b) {
#if defined(__CUDA_ARCH__)
  return fminf(a, b);
#else
  return a < b ? a : b;
#endif
}

template <std::floating_point Real>
SUNMESH_INLINE Real max(Real a, Real b) {
#if defined(__CUDA_ARCH__)
  return fmaxf(a, b);
#else
  return a > b ? a : b;
#endif
}

template <std::floating_point Real>
SUNMESH_INLINE Real magnitude(Real x) {
  return std::fabs(x);
}

template <std::floating_point Real>
SUNMESH_INLINE Real square_root(Real x) {
  return std::sqrt(x);
}

template <std::floating_point Real>
SUNMESH_INLINE Real round_down(Real x) {
  return std::floor(x);
}

/// a * b + c, fused where the hardware does that.
template <std::floating_point Real>
SUNMESH_INLINE Real mul_add(Real a, Real b, Real c) {
#if defined(__CUDA_ARCH__)
  return fmaf(a, b, c);
#else
  return a * b + c;
#endif
}

/// Entry `index` (a whole number from 0 to 7) of a table.
template <std::floating_point Real>
SUNMESH_INLINE Real lookup8(const float* table, Real index) {
  return table[static_cast<int>(index)];
}

/// Row `index` (a whole number) of a table whose rows are `stride` apart; each lane has its own
/// column.
template <std::floating_point Real>
SUNMESH_INLINE Real lookup_row(const float* table, int stride, Real index) {
  return table[static_cast<int>(index) * stride];
}

template <class Real>
SUNMESH_INLINE Real load(const float* source) {
  if constexpr (std::floating_point<Real>) {
    return *source;
  } else {
    return Real::load(source);
  }
}

template <std::floating_point Real>
SUNMESH_INLINE void store(float* target, Real value) {
  *target = static_cast<float>(value);
}

/// Whether a condition holds in any lane; a scalar is one lane.
SUNMESH_INLINE bool any(bool condition) {
  return condition;
}

template <class Real>
SUNMESH_INLINE Real clamp(Real x, Real low, Real high) {
  return min(max(x, low), high);
}

/// c0 + c1 x + c2 x^2 + ...
template <class Real, class First, class... Rest>
SUNMESH_INLINE Real polynomial([[maybe_unused]] Real x, First first, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return Real(first);
  } else {
    return mul_add(polynomial(x, rest...), x, Real(first));
  }
}

}  // namespace sunmesh
