#pragma once

// The clocks of gridded records: which time each layer of a variable stands for.

#include <fmt/format.h>

#include "base/error.hpp"
#include "host/background/variables.hpp"

namespace sunmesh {

using Cubes = std::vector<std::shared_ptr<const Cube>>;

/// A time that marks a layer to be passed over, such as POWER's thirteenth month.
inline constexpr UnixTime no_time = std::numeric_limits<UnixTime>::min();

enum class Cadence {
  hours,  ///< Or finer.
  days,   ///< Anything between hours and months.
  months,
  years,
};

struct Layer {
  const Cube* cube;
  int index;
  UnixTime start, end;  ///< An instant stands for the step around it.
  Conversion conversion;
  bool includes_previous = false;  ///< It is summed on top of the layer before.

  UnixTime middle() const { return start + (end - start) / 2; }
};

struct TimeAxis {
  Cadence cadence = Cadence::years;
  bool dated = true;          ///< Else normals or a mean year, laid on `typical_year`.
  std::vector<Layer> layers;  ///< In order, each time once.
};

/// "ssrd", or "the raster" for one that has only numbered bands.
inline std::string variable_in_words(const CubeFacts& cube) {
  return cube.variable.empty() ? "the raster" : cube.variable;
}

/// Throws an InputError that begins with the file and the variable: "era5.nc: ssrd has a gap".
template <class... Values>
[[noreturn]] void refuse_variable(const CubeFacts& cube, fmt::format_string<Values...> cause,
                                  Values&&... values) {
  throw InputError({cube.source}, variable_in_words(cube) + " " +
                                      fmt::format(cause, std::forward<Values>(values)...));
}

/// Of cubes that hold one variable on one grid. Throws an InputError if their times or units cannot
/// be told.
TimeAxis time_axis(const Cubes& cubes, VariableRole role, const BackgroundConfig& asked);

}  // namespace sunmesh
