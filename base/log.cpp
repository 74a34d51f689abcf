#include "base/log.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <mutex>

#include "base/quiet_log.hpp"

namespace sunmesh {
namespace {

std::mutex log_mutex;
std::vector<std::string> kept_warnings;
bool silent = false;
std::atomic<int> quiet_scopes = 0;

void print(const char* prefix, const std::string& message) {
  // On a terminal, wipe the progress bar first.
  const char* wipe = isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "";
  if (!silent) std::fprintf(stderr, "%s%s%s\n", wipe, prefix, message.c_str());
}

}  // namespace

QuietLog::QuietLog() {
  ++quiet_scopes;
}

QuietLog::~QuietLog() {
  --quiet_scopes;
}

void note(const std::string& message) {
  if (quiet_scopes > 0) return;
  const std::scoped_lock lock(log_mutex);
  print("", message);
}

void warn(const std::string& message) {
  if (quiet_scopes > 0) return;
  const std::scoped_lock lock(log_mutex);
  if (std::ranges::find(kept_warnings, message) != kept_warnings.end()) return;
  kept_warnings.push_back(message);
  print("warning: ", message);
}

std::vector<std::string> warnings() {
  const std::scoped_lock lock(log_mutex);
  return kept_warnings;
}

void clear_warnings() {
  const std::scoped_lock lock(log_mutex);
  kept_warnings.clear();
}

void silence_log() {
  const std::scoped_lock lock(log_mutex);
  silent = true;
}

}  // namespace sunmesh
