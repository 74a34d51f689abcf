#pragma once

// Stopping when a scheduler or the user asks.

namespace sunmesh {

/// While one exists, SIGTERM, SIGINT and SIGXCPU end the process at once with a word on --resume:
/// the store needs no tidying. A file size limit becomes a write error instead of a signal.
class StopOnSignal {
 public:
  StopOnSignal();
  StopOnSignal(const StopOnSignal&) = delete;
  StopOnSignal& operator=(const StopOnSignal&) = delete;
  ~StopOnSignal();
};

/// Holds such a stop back until it goes out of scope.
class DeferStop {
 public:
  DeferStop();
  DeferStop(const DeferStop&) = delete;
  DeferStop& operator=(const DeferStop&) = delete;
  ~DeferStop();
};

}  // namespace sunmesh
