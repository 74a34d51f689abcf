target_sources(sunmesh_kernels PRIVATE cuda/absent.cpp)
