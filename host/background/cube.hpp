#pragma once

// One variable of a gridded record, as its file or array has it: nothing is interpreted yet.

#include <map>
#include <string>
#include <vector>

#include "base/calendar.hpp"
#include "host/field.hpp"

namespace sunmesh {

struct CubeFacts {
  std::string source;    ///< What messages call it: its file's path, if it has one.
  std::string variable;  ///< Empty in a raster that has only numbered bands.
  std::string unit;
  /// The variable's own, then its file's: "long_name", "cell_methods", "title", "GRIB_stepType".
  std::map<std::string, std::string> attributes;
  int layers = 1;
  std::vector<UnixTime> times;  ///< Of each layer; empty where the layers have none.
  /// Where the file gives each layer's bounds, as CF's `time_bnds`; else empty.
  std::vector<UnixTime> starts, ends;
  bool shuffled = false;  ///< Its layers are numbered as months, but not from January on.
};

/// io/ implements it on GDAL; a program can do so on its own arrays. Safe from any thread.
class Cube {
 public:
  Cube(CubeFacts known, PixelFrame pixels) : facts(std::move(known)), frame(std::move(pixels)) {}
  virtual ~Cube() = default;

  /// By layer, row and column, unpacked, with NaN for nodata. `window` lies within the frame.
  virtual void read_into(const Window& window, int first_layer, int layers,
                         std::span<float> values) const = 0;
  std::vector<float> read(const Window& window, int first_layer, int layers) const {
    std::vector<float> values(window.size() * layers);
    read_into(window, first_layer, layers, values);
    return values;
  }

  const CubeFacts facts;
  const PixelFrame frame;  ///< A node is a pixel's centre. Rows may run either way.
};

}  // namespace sunmesh
