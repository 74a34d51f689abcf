#include "io/inputs_read.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "base/error.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;

using FileId = std::pair<dev_t, ino_t>;

std::mutex inputs_mutex;
std::map<FileId, fs::path> inputs;

std::optional<FileId> id_of(const fs::path& file) {
  struct stat status{};
  if (stat(file.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return FileId{status.st_dev, status.st_ino};
}

}  // namespace

void note_input(const fs::path& file) {
  const std::optional<FileId> id = id_of(file);
  const std::scoped_lock lock(inputs_mutex);
  if (id) inputs[*id] = fs::absolute(file);
}

bool is_input(const fs::path& file) {
  const std::optional<FileId> id = id_of(file);
  const std::scoped_lock lock(inputs_mutex);
  const auto input = id ? inputs.find(*id) : inputs.end();
  // The number of a file that has gone is given to the next new one.
  return input != inputs.end() && id_of(input->second) == id;
}

void refuse_to_overwrite_input(const fs::path& file) {
  if (!is_input(file)) return;
  throw InputError({file.string()},
                   "is one of the inputs, and this would overwrite it. Choose another --output");
}

std::vector<fs::path> inputs_read() {
  const std::scoped_lock lock(inputs_mutex);
  std::vector<fs::path> files;
  files.reserve(inputs.size());
  for (const auto& [id, file] : inputs) files.push_back(file);
  std::ranges::sort(files);
  return files;
}

void forget_inputs() {
  const std::scoped_lock lock(inputs_mutex);
  inputs.clear();
}

}  // namespace sunmesh
