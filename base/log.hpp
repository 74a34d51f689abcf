#pragma once

// Notes and warnings. The library prints nothing: a caller makes a Log with a sink of its own, and
// work started within a LogScope reports there, from every thread of parallel.hpp.

#include <functional>
#include <mutex>
#include <string>
#include <vector>

namespace sunmesh {

struct Log {
  enum class Level { note, warning };
  using Sink = std::function<void(Level, const std::string&)>;

  explicit Log(Sink to = {}) : sink(std::move(to)) {}

  Sink sink;  ///< Called by one thread at a time. May be empty.
  std::vector<std::string> warnings;
  std::mutex mutex;
};

/// While it lives, this thread's messages go to `log`. Null drops them, as for work that repeats a
/// step whose messages have been given once.
class LogScope {
 public:
  explicit LogScope(Log* log);
  ~LogScope();
  LogScope(const LogScope&) = delete;
  LogScope& operator=(const LogScope&) = delete;

  static Log* current();

 private:
  Log* outer_;
};

void note(const std::string& message);
/// Also kept, for run.json. A repeat is dropped.
void warn(const std::string& message);

/// Those of the current Log so far, in order.
std::vector<std::string> warnings();
void clear_warnings();
/// Takes the current Log's sink away, as all MPI ranks but the first do.
void silence_log();

}  // namespace sunmesh
