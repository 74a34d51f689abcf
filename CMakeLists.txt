cmake_minimum_required(VERSION 3.22)
project(sunmesh VERSION 0.3.3 DESCRIPTION "Solar irradiation maps from weather stations"
        LANGUAGES C CXX)

option(SUNMESH_TESTS "Build the tests" ON)
option(SUNMESH_CUDA "Build the CUDA back end where nvcc is found" ON)
option(SUNMESH_WERROR "Treat warnings as errors" OFF)
option(SUNMESH_KERNELS_ONLY "Build only the kernels and gpu-check, which need no libraries" OFF)

include(cmake/toolchain.cmake)
if(NOT SUNMESH_KERNELS_ONLY)
  include(cmake/gdal.cmake)
endif()
add_subdirectory(kernels)
if(SUNMESH_KERNELS_ONLY)
  include(tests/kernels/kernels.cmake)
  return()
endif()

include(cmake/dependencies.cmake)
# Libraries from conda or a site's modules are found again after installation.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(cmake/layers.cmake)

add_executable(sunmesh app/cli/main.cpp)
target_link_libraries(sunmesh PRIVATE sunmesh_app CLI11::CLI11)

# pip installs a wheel's programs and data below the environment's prefix.
if(SKBUILD)
  set(programs ${SKBUILD_SCRIPTS_DIR})
  set(data ${SKBUILD_DATA_DIR}/)
else()
  set(programs bin)
  set(data "")
endif()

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
