#pragma once

// The operations of kernels/physics/real.hpp on Highway's vectors, for the target being compiled.

#include <hwy/highway.h>

#include "kernels/physics/real.hpp"

namespace sunmesh::HWY_NAMESPACE {

namespace simd = hwy::HWY_NAMESPACE;
using Floats = simd::CappedTag<float, 16>;
using Integers = simd::RebindToSigned<Floats>;
inline constexpr int vector_lanes = static_cast<int>(simd::MaxLanes(Floats()));

/// Two vectors worked on side by side. An hour's formulas are one long chain, and a processor
/// cannot look far enough ahead to overlap it with the next hour's.
template <class Vector>
struct Pair {
  Vector low, high;
};

using Condition = Pair<simd::Mask<Floats>>;
using Indices = Pair<simd::Vec<Integers>>;

struct Lanes {
  using Vector = simd::Vec<Floats>;
  static constexpr int count = 2 * vector_lanes;

  Lanes() = default;
  SUNMESH_INLINE explicit Lanes(float value) : low(simd::Set(Floats(), value)), high(low) {}
  SUNMESH_INLINE Lanes(Vector first, Vector second) : low(first), high(second) {}
  // Left to itself, GCC copies a struct of vectors through the stack in pieces, and the next whole
  // load of one stalls.
  SUNMESH_INLINE Lanes(const Lanes& other) : low(other.low), high(other.high) {}
  SUNMESH_INLINE Lanes& operator=(const Lanes& other) {
    low = other.low;
    high = other.high;
    return *this;
  }

  SUNMESH_INLINE static Lanes load(const float* source) {
    return {simd::LoadU(Floats(), source), simd::LoadU(Floats(), source + vector_lanes)};
  }

  Vector low, high;
};

#define SUNMESH_LANEWISE(Result, name, operation)                                                \
  template <std::same_as<Lanes>... More>                                                         \
  SUNMESH_INLINE Result name(const Lanes& first, const More&... more) {                          \
    return {simd::operation(first.low, more.low...), simd::operation(first.high, more.high...)}; \
  }
#define SUNMESH_OPERATOR(Result, symbol, operation)                          \
  SUNMESH_INLINE Result operator symbol(const Lanes& a, const Lanes& b) {    \
    return {simd::operation(a.low, b.low), simd::operation(a.high, b.high)}; \
  }
SUNMESH_OPERATOR(Lanes, +, Add)
SUNMESH_OPERATOR(Lanes, -, Sub)
SUNMESH_OPERATOR(Lanes, *, Mul)
SUNMESH_OPERATOR(Lanes, /, Div)
SUNMESH_OPERATOR(Condition, <, Lt)
SUNMESH_OPERATOR(Condition, >, Gt)
SUNMESH_LANEWISE(Lanes, min, Min)
SUNMESH_LANEWISE(Lanes, max, Max)
SUNMESH_LANEWISE(Lanes, magnitude, Abs)
SUNMESH_LANEWISE(Lanes, square_root, Sqrt)
SUNMESH_LANEWISE(Lanes, round_down, Floor)
SUNMESH_LANEWISE(Lanes, mul_add, MulAdd)
#undef SUNMESH_LANEWISE
#undef SUNMESH_OPERATOR

SUNMESH_INLINE Lanes operator-(const Lanes& x) {
  return {simd::Neg(x.low), simd::Neg(x.high)};
}

SUNMESH_INLINE void store(float* target, const Lanes& x) {
  simd::StoreU(x.low, Floats(), target);
  simd::StoreU(x.high, Floats(), target + vector_lanes);
}

SUNMESH_INLINE float lane_sum(const Lanes& x) {
  return simd::GetLane(simd::SumOfLanes(Floats(), simd::Add(x.low, x.high)));
}

SUNMESH_INLINE bool any(const Condition& condition) {
  return !simd::AllFalse(Floats(), simd::Or(condition.low, condition.high));
}

SUNMESH_INLINE bool all(const Condition& condition) {
  return simd::AllTrue(Floats(), simd::And(condition.low, condition.high));
}

SUNMESH_INLINE Lanes select(const Condition& condition, const Lanes& yes, const Lanes& no) {
  return {simd::IfThenElse(condition.low, yes.low, no.low),
          simd::IfThenElse(condition.high, yes.high, no.high)};
}

SUNMESH_INLINE Indices whole_part(const Lanes& x) {
  // Highway's own conversion spends four more instructions on overflow.
#if HWY_TARGET == HWY_AVX3
  return {{_mm512_maskz_cvttps_epi32(0xFFFF, x.low.raw)},
          {_mm512_maskz_cvttps_epi32(0xFFFF, x.high.raw)}};
#elif HWY_TARGET == HWY_AVX2
  return {{_mm256_cvttps_epi32(x.low.raw)}, {_mm256_cvttps_epi32(x.high.raw)}};
#else
  return {simd::ConvertTo(Integers(), x.low), simd::ConvertTo(Integers(), x.high)};
#endif
}

SUNMESH_INLINE Indices plus_where(const Condition& condition, const Indices& indices, int offset) {
  const auto plus = [&](simd::Mask<Floats> where, simd::Vec<Integers> index) {
    const auto more = simd::Add(index, simd::Set(Integers(), offset));
    return simd::IfThenElse(simd::RebindMask(Integers(), where), more, index);
  };
  return {plus(condition.low, indices.low), plus(condition.high, indices.high)};
}

SUNMESH_INLINE Indices whole_part(const Lanes& x, const Condition& condition, int offset) {
  return plus_where(condition, whole_part(x), offset);
}

SUNMESH_INLINE int first_lane(const Indices& indices) {
  return simd::GetLane(indices.low);
}

SUNMESH_INLINE Lanes lookup8(const float* table, const Indices& index) {
  const auto entry = [&](simd::Vec<Integers> at) {
#if HWY_TARGET == HWY_AVX3
    const auto entries = simd::ZeroExtendVector(Floats(), simd::LoadU(simd::Half<Floats>(), table));
    return simd::TableLookupLanes(entries, simd::IndicesFromVec(Floats(), at));
#elif HWY_TARGET == HWY_AVX2
    return simd::TableLookupLanes(simd::LoadU(Floats(), table), simd::IndicesFromVec(Floats(), at));
#else
    return simd::GatherIndex(Floats(), table, at);
#endif
  };
  return {entry(index.low), entry(index.high)};
}

SUNMESH_INLINE Lanes lookup(const float* table, const Indices& index) {
  return {simd::GatherIndex(Floats(), table, index.low),
          simd::GatherIndex(Floats(), table, index.high)};
}

/// Cells side by side nearly always want the same row, and a gather costs ten loads.
SUNMESH_INLINE bool all_are(const Indices& rows, int row) {
  const auto wanted = simd::Set(Integers(), row);
  return simd::AllTrue(Integers(),
                       simd::And(simd::Eq(rows.low, wanted), simd::Eq(rows.high, wanted)));
}

SUNMESH_INLINE Lanes lookup_row(const float* table, int stride, const Indices& rows) {
  const int first = first_lane(rows);
  if (all_are(rows, first)) return Lanes::load(table + std::ptrdiff_t{first} * stride);
  const auto gather = [&](simd::Vec<Integers> row, int lane) {
    const auto starts = simd::Mul(row, simd::Set(Integers(), stride));
    return simd::GatherIndex(Floats(), table, simd::Add(starts, simd::Iota(Integers(), lane)));
  };
  return {gather(rows.low, 0), gather(rows.high, vector_lanes)};
}

SUNMESH_INLINE void add_to_row(float* table, int stride, int gap, const Indices& rows,
                               const Lanes& scale, const Lanes& first, const Lanes& second) {
  const auto add = [&](std::ptrdiff_t index, const Lanes& by) {
    float* row = table + index * stride;
    store(row, mul_add(by, first, Lanes::load(row)));
    store(row + gap, mul_add(by, second, Lanes::load(row + gap)));
  };
  if (const int row = first_lane(rows); HWY_LIKELY(all_are(rows, row))) {
    add(row, scale);
    return;
  }
  const int lowest = simd::GetLane(simd::MinOfLanes(Integers(), simd::Min(rows.low, rows.high)));
  const int highest = simd::GetLane(simd::MaxOfLanes(Integers(), simd::Max(rows.low, rows.high)));
  for (int row = lowest; row <= highest; ++row) {
    const auto wanted = simd::Set(Integers(), row);
    const Condition own{simd::RebindMask(Floats(), simd::Eq(rows.low, wanted)),
                        simd::RebindMask(Floats(), simd::Eq(rows.high, wanted))};
    add(row, select(own, scale, Lanes(0.0F)));
  }
}

}  // namespace sunmesh::HWY_NAMESPACE
