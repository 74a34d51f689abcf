#pragma once

// The interface of the MPI module.

namespace sunmesh {

/// All that sunmesh asks of MPI. It lives in a module of its own, so that the program starts where
/// no MPI is installed, and a site can rebuild this one file against its own.
struct MpiModule {
  const char* (*library)();
  void (*start)(int* rank, int* size);
  /// These two wait for every rank, without holding on to a core.
  void (*gather_all)(const void* mine, int bytes, void* all);
  void (*broadcast)(void* data, int bytes);
  void (*abort)(int status);
  void (*finish)();
};

/// The module exports an MpiModule under this name; the number changes with the layout above.
inline constexpr const char* mpi_module_symbol = "sunmesh_mpi_1";

}  // namespace sunmesh
