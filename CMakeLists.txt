cmake_minimum_required(VERSION 3.22)
project(sunmesh VERSION 0.1.0 DESCRIPTION "Solar irradiation maps from weather stations"
        LANGUAGES C CXX)

option(SUNMESH_TESTS "Build the tests" ON)
option(SUNMESH_CUDA "Build the CUDA back end where nvcc is found" ON)
option(SUNMESH_WERROR "Treat warnings as errors" OFF)
option(SUNMESH_KERNELS_ONLY "Build only the kernels and gpu-check, which need no libraries" OFF)

include(cmake/toolchain.cmake)
add_subdirectory(kernels)
if(SUNMESH_KERNELS_ONLY)
  include(tests/kernels/kernels.cmake)
  return()
endif()

include(cmake/dependencies.cmake)
# Libraries from conda or a site's modules are found again after installation.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS base/*.cpp grid/*.cpp io/*.cpp host/*.cpp app/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/app/cli/main\\.cpp$|/app/mpi/")
# Objects, not an archive: every Key must be linked in to be known.
add_library(sunmesh_core OBJECT ${core_sources})
target_link_libraries(sunmesh_core PUBLIC sunmesh_kernels sunmesh_dependencies)
precompile_headers(sunmesh_core ${common_headers})
set_source_files_properties(base/version.cpp PROPERTIES
                            COMPILE_DEFINITIONS SUNMESH_VERSION="${PROJECT_VERSION}")

add_executable(sunmesh app/cli/main.cpp)
target_link_libraries(sunmesh PRIVATE sunmesh_core CLI11::CLI11)

# Parts with build steps of their own.
file(GLOB parts CONFIGURE_DEPENDS cmake/parts/*.cmake)
foreach(part IN LISTS parts)
  include(${part})
endforeach()

include(cmake/install.cmake)

if(SUNMESH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
