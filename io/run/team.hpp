#pragma once

// The processes of one run.

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "host/config/config.hpp"
#include "io/run/launch.hpp"

namespace sunmesh {

struct MpiModule;

/// The ranks of an MPI job, or a process on its own. Every rank must make the same calls.
class Team {
 public:
  /// Loads and starts MPI only if `launch` asks for it.
  explicit Team(const Launch& launch);

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool leads() const { return rank_ == 0; }
  const Seat& seat() const { return seat_; }

  /// Calls `work` and ends MPI. If it throws on any rank, the whole job ends with that message.
  void run(const std::function<void()>& work) const;

  /// Every rank's value. It returns when all have called it.
  std::vector<std::uint64_t> gather(std::uint64_t mine) const;
  void wait_for_all() const { gather(0); }
  /// Overwrites `bytes` with the leader's, which must be as many.
  void broadcast(std::vector<std::uint8_t>& bytes) const;

 private:
  Seat find_seat() const;
  [[noreturn]] void abort(const char* message, int status) const;

  const MpiModule* mpi_ = nullptr;
  int rank_ = 0;
  int size_ = 1;
  Seat seat_;
};

/// The MPI library that a launcher would get, or why there is none. It does not start MPI.
std::string mpi_status();

/// Unless run.threads or OMP_NUM_THREADS decides, takes as many as are allotted to this seat.
void choose_threads(const Config& config, const Seat& seat);

}  // namespace sunmesh
