#pragma once

#include <string>
#include <vector>

namespace sunmesh {

/// A line on stderr. Like the rest of this file, safe from any thread.
void note(const std::string& message);

/// A line on stderr that is also kept for run.json. A repeat is dropped.
void warn(const std::string& message);

/// The warnings so far, in order.
std::vector<std::string> warnings();
void clear_warnings();

/// Stops printing notes and warnings, as all ranks but the first do.
void silence_log();

}  // namespace sunmesh
