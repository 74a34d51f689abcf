# For scripts/gpu-check, which runs where there are no other tools to read maps with.
add_executable(map_difference tests/kernels/cuda/map_difference.cpp)
target_link_libraries(map_difference PRIVATE sunmesh_options GDAL::GDAL)
