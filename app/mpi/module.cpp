#include <mpi.h>
#include <unistd.h>

#include <array>

#include "io/run/mpi_module.hpp"

namespace {

const char* library() {
  static std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return text.data();
}

void start(int* rank, int* size) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, size);
}

/// MPI_Wait spins, and would take a core from a rank that is still at work.
void sleep_until_done(MPI_Request& request) {
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
    usleep(500);
  }
}

void gather_all(const void* mine, int bytes, void* all) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallgather(mine, bytes, MPI_BYTE, all, bytes, MPI_BYTE, MPI_COMM_WORLD, &request);
  sleep_until_done(request);
}

void broadcast(void* data, int bytes) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(data, bytes, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
  sleep_until_done(request);
}

}  // namespace

extern "C" const sunmesh::MpiModule sunmesh_mpi_1 = {
    .library = library,
    .start = start,
    .gather_all = gather_all,
    .broadcast = broadcast,
    .abort = [](int status) { MPI_Abort(MPI_COMM_WORLD, status); },
    .finish = [] { MPI_Finalize(); }};
