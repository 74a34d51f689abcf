#pragma once

namespace sunmesh {

/// While one lives, notes and warnings from every thread are dropped. For work that repeats a step
/// whose messages have been given once.
class QuietLog {
 public:
  QuietLog();
  ~QuietLog();
  QuietLog(const QuietLog&) = delete;
  QuietLog& operator=(const QuietLog&) = delete;
};

}  // namespace sunmesh
