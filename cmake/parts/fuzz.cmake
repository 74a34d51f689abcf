option(SUNMESH_FUZZ "Build a libFuzzer target for each station reader (needs clang)" OFF)

if(NOT SUNMESH_FUZZ)
  if(SUNMESH_TESTS) # compiled but not linked, so that it keeps up with the readers
    add_library(fuzz_harness OBJECT tests/fuzz/readers_fuzz.cpp)
    target_link_libraries(fuzz_harness PRIVATE sunmesh_options)
    target_compile_options(fuzz_harness PRIVATE -O0)
  endif()
  return()
endif()

add_executable(fuzz_readers tests/fuzz/readers_fuzz.cpp tests/support/station_samples.cpp)
target_link_libraries(fuzz_readers PRIVATE sunmesh_io)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
# Every layer inherits these from the first.
target_compile_options(sunmesh_base PUBLIC ${sanitizers} -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS)
target_link_options(sunmesh_base PUBLIC -fsanitize=address,undefined)
target_link_options(fuzz_readers PRIVATE ${sanitizers})

# One program under many names, each of which picks a reader.
foreach(reader archive bri daily_table epw hasp hourly_table jma_days jma_hours jma_months jma_normals
        layer metpv11 metpv20 metpv_asia metpv_csv monsola monthly_table nedo_project nsrdb pvgis_csv
        pvgis_json solar_anywhere tmy3 wide_table world_met)
  add_custom_command(TARGET fuzz_readers POST_BUILD COMMAND ${CMAKE_COMMAND} -E create_symlink
                     fuzz_readers ${CMAKE_BINARY_DIR}/fuzz/fuzz_${reader})
endforeach()
set_target_properties(fuzz_readers PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/fuzz)
