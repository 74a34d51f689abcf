find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/source_folder.txt ${PROJECT_SOURCE_DIR})
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC sunmesh_core GTest::gmock GTest::gtest rapidcheck)
# Test code spends its time in the compiler, not in running.
target_compile_options(test_support PUBLIC -O0)
precompile_headers(test_support ${common_headers} <gmock/gmock.h> <gtest/gtest.h>)

# One program per folder: tests/io/stations/*_test.cpp becomes io_stations_tests.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
list(FILTER test_sources EXCLUDE REGEX "^kernels/cuda/")
foreach(source IN LISTS test_sources)
  get_filename_component(folder ${source} DIRECTORY)
  string(REPLACE "/" "_" program ${folder}_tests)
  if(NOT TARGET ${program})
    add_executable(${program})
    target_link_libraries(${program} PRIVATE test_support sunmesh_core)
    target_precompile_headers(${program} REUSE_FROM test_support)
    add_dependencies(${program} sunmesh)
    gtest_discover_tests(${program} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                         PROPERTIES TIMEOUT 600)
  endif()
  target_sources(${program} PRIVATE ${source})
endforeach()
include(kernels/kernels.cmake)
