#include "io/run/team.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <filesystem>

#include "base/error.hpp"
#include "base/log.hpp"
#include "base/parallel.hpp"
#include "io/files.hpp"
#include "io/run/mpi_module.hpp"

namespace sunmesh {
namespace {

const MpiModule& load_mpi() {
  const auto folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const char* name : {"libsunmesh_mpi.so", "../lib/sunmesh/libsunmesh_mpi.so"}) {
    if (!std::filesystem::exists(folder / name)) continue;
    // Global, since MPI's own plugins look up its symbols.
    void* module = dlopen((folder / name).c_str(), RTLD_NOW | RTLD_GLOBAL);
    const void* table = module != nullptr ? dlsym(module, mpi_module_symbol) : nullptr;
    if (table == nullptr) throw std::runtime_error(fmt::format("cannot load MPI: {}", dlerror()));
    return *static_cast<const MpiModule*>(table);
  }
  throw std::runtime_error("this sunmesh was built without MPI");
}

template <class Plain>
std::uint64_t hash_of(const Plain& value) {
  return checksum(std::as_bytes(std::span(&value, 1)));
}

}  // namespace

Team::Team(const Launch& launch) : seat_(launch.seat) {
  if (launch.kind != Launch::Kind::mpi) return;
  mpi_ = &load_mpi();
  mpi_->start(&rank_, &size_);
  if (launch.task.count > 0 && size_ != launch.task.count) {
    throw std::runtime_error(fmt::format(
        "the launcher started {} ranks, but MPI sees {}. Is it from another MPI than {}?",
        launch.task.count, size_, mpi_status()));
  }
  if (!leads()) silence_log();
  seat_ = find_seat();
}

Seat Team::find_seat() const {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  std::array<cpu_set_t, 8> affinity{};
  sched_getaffinity(0, sizeof affinity, affinity.data());
  const std::vector<std::uint64_t> hosts = gather(hash_of(host));
  const std::vector<std::uint64_t> masks = gather(hash_of(affinity));
  const std::vector<std::uint64_t> gpus =
      gather(std::hash<std::string>()(process_environment("CUDA_VISIBLE_DEVICES").value_or("")));
  Seat seat{0, 0, 0};
  int seeing_same_gpus = 0;
  for (int other = 0; other < size_; ++other) {
    if (hosts[other] != hosts[rank_]) continue;
    ++seat.local_size;
    if (other < rank_) ++seat.local_rank;
    if (masks[other] == masks[rank_]) ++seat.sharing_cpus;
    if (gpus[other] == gpus[rank_]) ++seeing_same_gpus;
  }
  // In Slurm's cgroups the tasks' GPUs all have the same numbers, so only it can tell.
  seat.own_gpus = seat_.own_gpus || seeing_same_gpus == 1;
  return seat;
}

void Team::run(const std::function<void()>& work) const {
  if (mpi_ == nullptr) return work();
  try {
    work();
  } catch (const InputError& error) {
    abort(error.what(), 2);
  } catch (const std::exception& error) {
    abort(error.what(), 1);
  }
  mpi_->finish();
}

void Team::abort(const char* message, int status) const {
  // Bad input fails on every rank. Letting the leader go first prints it once.
  if (!leads()) sleep(1);
  std::fprintf(stderr, "error: %s (rank %d of %d)\n", message, rank_, size_);
  usleep(100'000);  // for the launcher to pass the message on
  mpi_->abort(status);
  _exit(status);
}

std::vector<std::uint64_t> Team::gather(std::uint64_t mine) const {
  std::vector<std::uint64_t> all(size_, mine);
  if (mpi_ != nullptr) mpi_->gather_all(&mine, sizeof mine, all.data());
  return all;
}

void Team::broadcast(std::vector<std::uint8_t>& bytes) const {
  if (mpi_ != nullptr) mpi_->broadcast(bytes.data(), static_cast<int>(bytes.size()));
}

std::string mpi_status() {
  try {
    const std::string library = load_mpi().library();
    return library.substr(0, library.find_first_of(",\n"));
  } catch (const std::runtime_error& error) {
    return fmt::format("none ({})", error.what());
  }
}

void choose_threads(const Config& config, const Seat& seat) {
  if (config.run.threads || process_environment("OMP_NUM_THREADS")) return;
  set_thread_count(allotted_threads(process_environment, omp_get_num_procs(), seat));
}

}  // namespace sunmesh
