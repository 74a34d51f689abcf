#pragma once

#include <string>

#include "io/text/encoding.hpp"

namespace sunmesh {

// libarchive reads both too, but does not check gzip's CRC and decodes xz on one thread.
// A damaged or cut stream throws an InputError with `name`.

ByteSource gunzip(ByteSource packed, const std::string& name);
ByteSource unxz(ByteSource packed, const std::string& name, int threads);

}  // namespace sunmesh
