#include "base/log.hpp"

#include <algorithm>
#include <utility>

namespace sunmesh {
namespace {

thread_local Log* current_log = nullptr;

template <class Action>
void with_log(Action action) {
  if (current_log == nullptr) return;
  const std::scoped_lock lock(current_log->mutex);
  action(*current_log);
}

}  // namespace

LogScope::LogScope(Log* log) : outer_(std::exchange(current_log, log)) {}

LogScope::~LogScope() {
  current_log = outer_;
}

Log* LogScope::current() {
  return current_log;
}

void note(const std::string& message) {
  with_log([&](const Log& log) {
    if (log.sink) log.sink(Log::Level::note, message);
  });
}

void warn(const std::string& message) {
  with_log([&](Log& log) {
    if (std::ranges::count(log.warnings, message) > 0) return;
    log.warnings.push_back(message);
    if (log.sink) log.sink(Log::Level::warning, message);
  });
}

std::vector<std::string> warnings() {
  std::vector<std::string> all;
  with_log([&](const Log& log) { all = log.warnings; });
  return all;
}

void clear_warnings() {
  with_log([](Log& log) { log.warnings.clear(); });
}

void silence_log() {
  with_log([](Log& log) { log.sink = nullptr; });
}

}  // namespace sunmesh
