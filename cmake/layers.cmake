# One library for each layer. Each links only the layer before it, and a source that includes a
# later layer's header fails the build.

function(add_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/app/cli/main\\.cpp$|/app/mpi/")
  add_library(sunmesh_${name} STATIC ${sources})
  target_link_libraries(sunmesh_${name} PUBLIC ${ARGN})
endfunction()

add_layer(base sunmesh_options fmt::fmt OpenMP::OpenMP_CXX Threads::Threads)
add_layer(grid sunmesh_base sunmesh_kernels PROJ::proj nanoflann::nanoflann)
add_layer(host sunmesh_grid Eigen3::Eigen nlohmann_json::nlohmann_json)
add_layer(io sunmesh_host sunmesh_dependencies)
add_layer(app sunmesh_io)

precompile_headers(sunmesh_base ${common_headers})
foreach(layer grid host io app)
  target_precompile_headers(sunmesh_${layer} REUSE_FROM sunmesh_base)
endforeach()
set_source_files_properties(base/version.cpp PROPERTIES
                            COMPILE_DEFINITIONS SUNMESH_VERSION="${PROJECT_VERSION}")

add_custom_target(check_layers ALL VERBATIM WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                  COMMAND ${CMAKE_COMMAND} -P cmake/check_layers.cmake)
