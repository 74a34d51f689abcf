#include "io/run/signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <string_view>

namespace sunmesh {
namespace {

constexpr std::array stop_signals = {SIGTERM, SIGINT, SIGXCPU};

std::atomic<bool> deferring = false;
std::atomic<int> deferred_signal = 0;

extern "C" void stop(int signal) {
  deferred_signal = signal;
  if (deferring) return;
  constexpr std::string_view message =
      "\nerror: stopped by a signal. Finished blocks are kept: `run --resume` carries on\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
  // A shell leaves its loop only if Ctrl-C is seen to have killed the command.
  if (signal == SIGINT) {
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
    return;
  }
  _exit(1);
}

void handle_stop_signals(void (*handler)(int)) {
  for (const int signal : stop_signals) {
    if (std::signal(signal, handler) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

}  // namespace

StopOnSignal::StopOnSignal() {
  handle_stop_signals(stop);
  std::signal(SIGXFSZ, SIG_IGN);
}

StopOnSignal::~StopOnSignal() {
  handle_stop_signals(SIG_DFL);
}

DeferStop::DeferStop() {
  deferring = true;
}

DeferStop::~DeferStop() {
  deferring = false;
  if (deferred_signal != 0) stop(deferred_signal);
}

}  // namespace sunmesh
