#pragma once

#include <string_view>

#include "io/stations/findings.hpp"

namespace sunmesh {

/// An agency's format. Plain tables are not among them: see plain_table.hpp.
struct Format {
  std::string_view name;
  /// From the first lines. True also for a file that is damaged further on, so that it is refused.
  bool (*recognises)(const Document& head);
  void (*read)(const Document& document, Findings& findings);
};

// Each is defined in the file of its name.
extern const Format metpv_format;
extern const Format monsola_format;

}  // namespace sunmesh
