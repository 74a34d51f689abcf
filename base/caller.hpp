#pragma once

// The program that work is done for. The command has one for its whole process; a program that
// embeds sunmesh makes one for each call, and every thread of parallel.hpp takes it on.

#include <atomic>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <string_view>
#include <utility>

namespace sunmesh {

struct Caller {
  /// A guest in another program's process leaves the settings of shared libraries as they are.
  bool guest = false;
  /// Any thread may set it. The work then soon throws Stopped.
  std::atomic<bool> wants_stop = false;

  // Each of these may be empty.
  std::function<void(std::string_view text)> output;  ///< In the place of standard output.
  /// In the place of the progress bar. Called from any thread.
  std::function<void(std::string_view activity, double fraction)> progress;
  std::function<void()> on_thread;  ///< Called by a thread whenever it takes up work.

  /// The files read so far, by device and number. See io/inputs_read.hpp.
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::filesystem::path> inputs;
  std::mutex inputs_mutex;
};

/// While it lives, this thread works for `caller`.
class CallerScope {
 public:
  explicit CallerScope(Caller& caller);
  ~CallerScope();
  CallerScope(const CallerScope&) = delete;
  CallerScope& operator=(const CallerScope&) = delete;

 private:
  Caller* outer_;
};

/// That of the innermost CallerScope, or else the process's own.
Caller& current_caller();

struct Stopped : std::exception {
  const char* what() const noexcept override { return "stopped"; }
};

/// For long loops. parallel_for() calls it before each item.
void stop_if_asked();

}  // namespace sunmesh
