#pragma once

// Progress and times on standard error.

#include <chrono>
#include <mutex>
#include <string>

namespace sunmesh {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  /// The seconds so far; it then starts again.
  double lap();

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// On a terminal, a bar with the time left. In a log, a plain line now and then.
class Progress {
 public:
  Progress(std::string activity, double total, bool shown = true);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Safe from any thread.
  void advance(double amount);

 private:
  std::string activity_;
  double total_;
  bool shown_;
  bool terminal_;
  Stopwatch watch_;
  std::mutex mutex_;
  double done_ = 0;
  double next_report_s_;
};

/// "42 %, 3 min 20 s left", from the time that `fraction` has taken.
std::string progress_text(double fraction, double seconds);

/// "4.2 s", "3 min 20 s", "2 h 05 min"
std::string duration_text(double seconds);
/// "387,286"
std::string count_text(double count);
/// "12 MB", "1.6 GB"
std::string size_text(double bytes);

}  // namespace sunmesh
