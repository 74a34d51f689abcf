#pragma once

// Errors in the user's input, which name their file and line.

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace sunmesh {

/// Where a value came from. A member of an archive reads "archive.zip/member.csv".
struct Origin {
  std::string file;
  std::size_t line = 0;  ///< From 1; 0 for the file as a whole.
};

/// "file:line", or "file".
std::string to_string(const Origin& origin);

/// Bad usage or input: exit status 2. Any other exception is exit status 1.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
  InputError(const Origin& origin, std::string_view cause);
};

}  // namespace sunmesh
