# The exports are tried with the programs that read them: Chromium and xarray.
if(SUNMESH_TESTS)
  foreach(name atlas netcdf)
    add_test(NAME Readers.${name} COMMAND python3 -B ${PROJECT_SOURCE_DIR}/tests/atlas/${name}_test.py)
    set_tests_properties(Readers.${name} PROPERTIES ENVIRONMENT SUNMESH=$<TARGET_FILE:sunmesh>
                         SKIP_RETURN_CODE 77 TIMEOUT 900)
  endforeach()
  if(NOT SUNMESH_LEAFLET_DIR)
    set_tests_properties(Readers.atlas PROPERTIES DISABLED ON)
  endif()
endif()
