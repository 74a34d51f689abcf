#pragma once

// How this process was started, and its share of the machine, from Slurm's and MPI's environment.

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace sunmesh {

/// Gives the value of an environment variable.
using Environment = std::function<std::optional<std::string>(const char*)>;
std::optional<std::string> process_environment(const char* name);

struct Shard {
  int index = 0;
  int count = 1;
};

/// A process's place among those of its job on the same node.
struct Seat {
  int local_rank = 0;
  int local_size = 1;
  int sharing_cpus = 1;   ///< Processes with the same affinity mask, this one included.
  bool own_gpus = false;  ///< The launcher shows it GPUs that the others do not see.
};

/// How this process was started.
struct Launch {
  enum class Kind {
    alone,
    mpi,
    slurm_tasks,  ///< srun without an MPI plugin.
  };
  Kind kind = Kind::alone;
  Shard task;        ///< As the launcher counts; a count of 0 where it does not say.
  std::string step;  ///< The same for all tasks of one srun, and for no others.
  Seat seat;
};

/// Slurm's variables are inherited, even by a job that is submitted, so they alone cannot tell a
/// task from a command in a task's shell.
struct Parentage {
  bool terminal_shell =
      false;                  ///< It has a terminal, and is not itself the task that Slurm started.
  bool batch_script = false;  ///< The task that Slurm started is a batch script.
};
Parentage process_parentage();

Launch detect_launch(const Environment& environment, Parentage parentage = {});

/// "I/N", as --shard takes it.
Shard parse_shard(const std::string& text);

/// The threads to use, given the CPUs in the affinity mask and what Slurm has allotted.
int allotted_threads(const Environment& environment, int affinity_cpus, const Seat& seat);

/// Which of the GPUs that a process sees it should use.
std::vector<int> allotted_gpus(int visible, const Seat& seat);

}  // namespace sunmesh
