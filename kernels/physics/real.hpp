#pragma once

// What a formula may do with its number type, `Real`. These are the scalar forms, for double and
// float; kernels/cpu/lanes.hpp has the same for SIMD vectors, in which each lane is another cell.
// A formula therefore picks with select() and branches only on any() or all(), and writes its
// constants as Real(0.5F), since a bare 0.5 would make a GPU compute in doubles.

#include <cmath>
#include <concepts>
#include <cstddef>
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

/// Of `x`, which is not negative.
template <std::floating_point Real>
SUNMESH_INLINE int whole_part(Real x) {
  return static_cast<int>(x);
}

/// The same, with `offset` added where a condition holds.
template <std::floating_point Real>
SUNMESH_INLINE int whole_part(Real x, bool condition, int offset) {
  return whole_part(x) + (condition ? offset : 0);
}

SUNMESH_INLINE int first_lane(int index) {
  return index;
}

/// Entry `index` of a table of eight.
SUNMESH_INLINE float lookup8(const float* table, int index) {
  return table[index];
}

/// Row `index` of a table whose rows are `stride` apart; each lane has its own column.
SUNMESH_INLINE float lookup_row(const float* table, int stride, int index) {
  return table[static_cast<std::ptrdiff_t>(index) * stride];
}

/// Adds scale x first to row `index` of such a table, and scale x second to the numbers `gap`
/// later.
SUNMESH_INLINE void add_to_row(float* table, int stride, int gap, int index, float scale,
                               float first, float second) {
  float* row = table + static_cast<std::ptrdiff_t>(index) * stride;
  row[0] = mul_add(scale, first, row[0]);
  row[gap] = mul_add(scale, second, row[gap]);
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

SUNMESH_INLINE bool all(bool condition) {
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
