#pragma once

// The operations of kernels/physics/real.hpp on Highway's vectors, for the target being compiled.

#include <hwy/highway.h>

#include "kernels/physics/real.hpp"

namespace sunmesh::HWY_NAMESPACE {

namespace simd = hwy::HWY_NAMESPACE;
using Floats = simd::CappedTag<float, 16>;
using Integers = simd::RebindToSigned<Floats>;

struct Lanes {
  static constexpr int count = static_cast<int>(simd::MaxLanes(Floats()));

  Lanes() = default;
  SUNMESH_INLINE explicit Lanes(float value) : raw(simd::Set(Floats(), value)) {}
  SUNMESH_INLINE Lanes(simd::Vec<Floats> vector) : raw(vector) {}
  SUNMESH_INLINE static Lanes load(const float* source) { return simd::LoadU(Floats(), source); }

  simd::Vec<Floats> raw;
};

struct Condition {
  simd::Mask<Floats> raw;
};

// clang-format off
SUNMESH_INLINE Lanes operator+(Lanes a, Lanes b) { return simd::Add(a.raw, b.raw); }
SUNMESH_INLINE Lanes operator-(Lanes a, Lanes b) { return simd::Sub(a.raw, b.raw); }
SUNMESH_INLINE Lanes operator*(Lanes a, Lanes b) { return simd::Mul(a.raw, b.raw); }
SUNMESH_INLINE Lanes operator/(Lanes a, Lanes b) { return simd::Div(a.raw, b.raw); }
SUNMESH_INLINE Lanes operator-(Lanes a) { return simd::Neg(a.raw); }
SUNMESH_INLINE Condition operator<(Lanes a, Lanes b) { return {simd::Lt(a.raw, b.raw)}; }
SUNMESH_INLINE Condition operator<=(Lanes a, Lanes b) { return {simd::Le(a.raw, b.raw)}; }
SUNMESH_INLINE Condition operator>(Lanes a, Lanes b) { return b < a; }
SUNMESH_INLINE Lanes min(Lanes a, Lanes b) { return simd::Min(a.raw, b.raw); }
SUNMESH_INLINE Lanes max(Lanes a, Lanes b) { return simd::Max(a.raw, b.raw); }
SUNMESH_INLINE Lanes magnitude(Lanes x) { return simd::Abs(x.raw); }
SUNMESH_INLINE Lanes square_root(Lanes x) { return simd::Sqrt(x.raw); }
SUNMESH_INLINE Lanes round_down(Lanes x) { return simd::Floor(x.raw); }
SUNMESH_INLINE Lanes mul_add(Lanes a, Lanes b, Lanes c) { return simd::MulAdd(a.raw, b.raw, c.raw); }
SUNMESH_INLINE void store(float* target, Lanes x) { simd::StoreU(x.raw, Floats(), target); }
SUNMESH_INLINE bool any(Condition condition) { return !simd::AllFalse(Floats(), condition.raw); }
// clang-format on

SUNMESH_INLINE Lanes select(Condition condition, Lanes yes, Lanes no) {
  return simd::IfThenElse(condition.raw, yes.raw, no.raw);
}

SUNMESH_INLINE Lanes lookup8(const float* table, Lanes index) {
  const auto whole = simd::ConvertTo(Integers(), index.raw);
#if HWY_TARGET == HWY_AVX3
  const auto entries = simd::ZeroExtendVector(Floats(), simd::LoadU(simd::Half<Floats>(), table));
  return simd::TableLookupLanes(entries, simd::IndicesFromVec(Floats(), whole));
#elif HWY_TARGET == HWY_AVX2
  return simd::TableLookupLanes(simd::LoadU(Floats(), table),
                                simd::IndicesFromVec(Floats(), whole));
#else
  return simd::GatherIndex(Floats(), table, whole);
#endif
}

SUNMESH_INLINE Lanes lookup_row(const float* table, int stride, Lanes index) {
  const auto rows = simd::ConvertTo(Integers(), index.raw);
  const int first = simd::GetLane(rows);
  // Cells side by side nearly always want the same row, and a gather costs ten loads.
  if (simd::AllTrue(Integers(), simd::Eq(rows, simd::Set(Integers(), first)))) {
    return Lanes::load(table + first * stride);
  }
  const auto starts = simd::Mul(rows, simd::Set(Integers(), stride));
  return simd::GatherIndex(Floats(), table, simd::Add(starts, simd::Iota(Integers(), 0)));
}

}  // namespace sunmesh::HWY_NAMESPACE
