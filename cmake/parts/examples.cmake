if(SUNMESH_TESTS)
  # All of the library is linked, so this fails if any part of it calls into io/.
  add_executable(map_in_memory examples/map_in_memory.cpp)
  target_link_libraries(map_in_memory PRIVATE -Wl,--whole-archive sunmesh_host -Wl,--no-whole-archive)
  # A cell on a station has that station's value.
  add_test(NAME Example.MapsStationsHeldInMemory COMMAND map_in_memory)
  set_tests_properties(Example.MapsStationsHeldInMemory PROPERTIES
                       PASS_REGULAR_EXPRESSION "ghi: 3.00 to 4.00 kWh/m2/day")
endif()
