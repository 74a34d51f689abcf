#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gdal.h>
#include <proj.h>

#include "app/cli/command.hpp"
#include "base/parallel.hpp"
#include "base/version.hpp"
#include "host/config/schema.hpp"
#include "io/run/team.hpp"
#include "kernels/backend.hpp"

namespace sunmesh {
namespace {

void print_info(const Invocation& /*invocation*/) {
  const kernel::GpuSurvey gpus = kernel::survey_gpus();
  const std::vector<std::string> targets = kernel::simd_targets();
  fmt::print("sunmesh  {}\n", version());
  if (gpus.names.empty()) fmt::print("GPU      none ({})\n", gpus.why_none);
  for (std::size_t gpu = 0; gpu < gpus.names.size(); ++gpu) {
    fmt::print("GPU {:<4} {}\n", gpu, gpus.names[gpu]);
  }
  fmt::print("SIMD     {} (of {})\n", targets.front(), fmt::join(targets, ", "));
  fmt::print("threads  {}\n", thread_count());
  fmt::print("GDAL     {}\n", GDALVersionInfo("RELEASE_NAME"));
  fmt::print("PROJ     {}\n", proj_info().version);
  fmt::print("MPI      {}\n", mpi_status());
}

}  // namespace

std::vector<Command> info_commands() {
  return {{.name = "info",
           .summary = "Show the version, GPUs, SIMD target and libraries",
           .examples = "  sunmesh info",
           .run = print_info},
          {.name = "keys",
           .summary = "List every configuration key, with its range, default and meaning",
           .examples = "  sunmesh keys | grep terrain",
           .run = [](const Invocation&) { fmt::print("{}", key_reference()); }}};
}

}  // namespace sunmesh
