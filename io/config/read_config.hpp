#pragma once

// From what the user wrote to a Config whose files can be opened.

#include "host/config/config.hpp"

namespace sunmesh {

/// Throws an InputError for a bad value. A file is opened, and judged, when it is first needed.
Config read_config(const Settings& given);

}  // namespace sunmesh
