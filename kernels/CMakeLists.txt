file(GLOB kernel_sources CONFIGURE_DEPENDS *.cpp physics/*.cpp)
add_library(sunmesh_kernels STATIC ${kernel_sources})
target_link_libraries(sunmesh_kernels PUBLIC sunmesh_options)

include(cuda/cuda.cmake)
if(NOT SUNMESH_KERNELS_ONLY)
  include(cpu/cpu.cmake)
endif()
