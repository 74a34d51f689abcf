#include "io/run/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

#include "base/caller.hpp"
#include "base/log.hpp"

namespace sunmesh {
namespace {

constexpr int bar_width = 30;
constexpr double bar_interval_s = 0.1;
constexpr double shortest_line_interval_s = 5;
constexpr double longest_line_interval_s = 600;

}  // namespace

double Stopwatch::lap() {
  const Clock::time_point before = std::exchange(start_, Clock::now());
  return std::chrono::duration<double>(start_ - before).count();
}

Progress::Progress(std::string activity, double total, bool shown)
    : activity_(std::move(activity)),
      total_(total),
      shown_(shown),
      terminal_(!current_caller().progress && isatty(STDERR_FILENO) != 0),
      next_report_s_(terminal_ ? 0 : shortest_line_interval_s) {}

Progress::~Progress() {
  if (shown_ && terminal_) std::fputs("\r\033[K", stderr);
}

void Progress::advance(double amount) {
  stop_if_asked();
  if (!shown_) return;
  const std::scoped_lock lock(mutex_);
  done_ += amount;
  if (const auto& report = current_caller().progress) return report(activity_, done_ / total_);
  const double seconds = watch_.seconds();
  if (seconds < next_report_s_ || done_ <= 0) return;
  const double fraction = std::min(done_ / total_, 1.0);
  if (terminal_) {
    const std::string bar(static_cast<std::size_t>(fraction * bar_width), '#');
    std::fputs(fmt::format("\r{} [{:-<{}}] {}\033[K", activity_, bar, bar_width,
                           progress_text(fraction, seconds))
                   .c_str(),
               stderr);
    next_report_s_ = seconds + bar_interval_s;
  } else {
    note(activity_ + ": " + progress_text(fraction, seconds));
    next_report_s_ =
        seconds + std::clamp(seconds / 5, shortest_line_interval_s, longest_line_interval_s);
  }
}

std::string progress_text(double fraction, double seconds) {
  return fmt::format("{:.0f} %, {} left", std::floor(100 * fraction),
                     duration_text(seconds * (1 - fraction) / fraction));
}

std::string duration_text(double seconds) {
  if (seconds < 59.95) return fmt::format("{:.1f} s", seconds);
  const long whole = std::lround(seconds);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

std::string count_text(double count) {
  std::string text = fmt::format("{:.0f}", count);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return text;
}

std::string size_text(double bytes) {
  if (bytes >= 1e9) return fmt::format("{:.1f} GB", bytes / 1e9);
  return fmt::format("{:.0f} MB", std::ceil(bytes / 1e6));
}

}  // namespace sunmesh
