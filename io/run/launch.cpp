#include "io/run/launch.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <fstream>

#include "base/error.hpp"

namespace sunmesh {
namespace {

constexpr int most_shards = 100000;

std::optional<int> to_count(std::string_view text) {
  int value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(end - text.size(), end, value);
  return error == std::errc() && stop == end && value >= 0 ? std::optional(value) : std::nullopt;
}

std::optional<int> count_in(const Environment& environment, const char* name) {
  return to_count(environment(name).value_or(""));
}

/// Whether Slurm has dealt the node's GPUs out to the tasks itself.
bool binds_gpus(const Environment& environment) {
  const std::string binding = environment("SLURM_GPU_BIND").value_or("");
  if (!binding.empty()) return !binding.ends_with("none") && !binding.ends_with("closest");
  return environment("SLURM_GPUS_PER_TASK") ||
         environment("SLURM_TRES_PER_TASK").value_or("").find("gpu") != std::string::npos;
}

/// The shell of `srun --pty` is one task of many, but runs its commands alone. So does a batch
/// script that was submitted from a task, and carries the variables of that task's step.
bool is_in_a_shell(const Environment& environment, Parentage parentage) {
  if (parentage.batch_script) return true;
  if (!environment("SLURM_PTY_PORT")) return false;
  const std::optional<int> task = count_in(environment, "SLURM_PROCID");
  if (task != 0) return !task;
  // Where /proc hides Slurm's processes, a batch script shows by being the only task on its node.
  const std::string on_nodes = environment("SLURM_STEP_TASKS_PER_NODE").value_or("");
  const int on_first_node = to_count(on_nodes.substr(0, on_nodes.find_first_of("(,"))).value_or(1);
  return parentage.terminal_shell || (environment("SLURM_GTIDS") == "0" && on_first_node > 1);
}

Launch slurm_launch(const Environment& environment, Parentage parentage) {
  const int tasks = count_in(environment, "SLURM_STEP_NUM_TASKS").value_or(1);
  if (tasks < 2 || is_in_a_shell(environment, parentage)) return {};
  const int nodes = std::max(1, count_in(environment, "SLURM_STEP_NUM_NODES").value_or(1));
  const int local_rank = count_in(environment, "SLURM_LOCALID").value_or(0);
  return {environment("PMIX_RANK") ? Launch::Kind::mpi : Launch::Kind::slurm_tasks,
          {count_in(environment, "SLURM_PROCID").value_or(0), tasks},
          fmt::format("{}.{}.{}", environment("SLURM_JOB_ID").value_or(""),
                      environment("SLURM_RESTART_COUNT").value_or("0"),
                      environment("SLURM_STEP_ID").value_or("")),
          {.local_rank = local_rank,
           .local_size = std::max(local_rank + 1, (tasks + nodes - 1) / nodes),
           .own_gpus = binds_gpus(environment)}};
}

}  // namespace

std::optional<std::string> process_environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
}

Parentage process_parentage() {
  const int task = count_in(process_environment, "SLURM_TASK_PID").value_or(0);
  // The task's parent calls itself "slurmstepd: [JOB.STEP]".
  std::ifstream status(fmt::format("/proc/{}/status", task));
  std::string word;
  while (status >> word && word != "PPid:") word.clear();
  status >> word;
  std::string title;
  std::getline(std::ifstream(fmt::format("/proc/{}/cmdline", word)), title, '\0');
  const bool has_terminal = isatty(STDIN_FILENO) != 0 || std::ifstream("/dev/tty").is_open();
  return {.terminal_shell = has_terminal && task != getpid(),
          .batch_script =
              title.starts_with("slurmstepd") && title.find(".batch]") != std::string::npos};
}

Launch detect_launch(const Environment& environment, Parentage parentage) {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    const auto size = count_in(environment, name);
    if (!size) continue;
    if (*size < 2) return {};
    // Under mpirun, Slurm's one task on a node is a daemon, and all its ranks see the same GPUs.
    const bool by_srun = count_in(environment, "SLURM_STEP_NUM_TASKS") == size &&
                         !environment("OMPI_COMM_WORLD_SIZE");
    return {Launch::Kind::mpi, {0, *size}, "", {.own_gpus = by_srun && binds_gpus(environment)}};
  }
  if (environment("SLURM_STEP_NUM_TASKS")) return slurm_launch(environment, parentage);
  return environment("PMIX_RANK") ? Launch{Launch::Kind::mpi, {0, 0}} : Launch{};
}

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  const int index = to_count(text.substr(0, slash)).value_or(-1);
  const int count = slash == std::string::npos ? 0 : to_count(text.substr(slash + 1)).value_or(0);
  if (index < 0 || index >= count || count > most_shards) {
    throw InputError({"--shard"},
                     fmt::format("\"{}\" must read I/N, with I from 0 to N-1 and N at most {}",
                                 text, most_shards));
  }
  return {index, count};
}

int allotted_threads(const Environment& environment, int affinity_cpus, const Seat& seat) {
  int threads = affinity_cpus / seat.sharing_cpus;
  if (const auto per_task = count_in(environment, "SLURM_CPUS_PER_TASK")) {
    threads = std::min(threads, *per_task);
  } else if (const auto on_node = count_in(environment, "SLURM_CPUS_ON_NODE")) {
    threads = std::min(threads, *on_node / seat.local_size);
  }
  return std::max(threads, 1);
}

std::vector<int> allotted_gpus(int visible, const Seat& seat) {
  std::vector<int> gpus;
  if (visible == 0) return gpus;
  const int first = seat.own_gpus ? 0 : seat.local_rank % visible;
  const int stride = seat.own_gpus ? 1 : seat.local_size;
  for (int gpu = first; gpu < visible; gpu += stride) gpus.push_back(gpu);
  return gpus;
}

}  // namespace sunmesh
