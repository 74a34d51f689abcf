# Python writes the publishers' NetCDF layouts, and pvlib is the peer.
if(SUNMESH_TESTS)
  add_test(NAME Background COMMAND sh -c
           "python3 -c 'import pytest, pvlib, netCDF4, xarray' || exit 77; exec python3 -B -m pytest -q -rs -p no:cacheprovider \"$0\""
           ${PROJECT_SOURCE_DIR}/tests/background)
  set_tests_properties(Background PROPERTIES ENVIRONMENT SUNMESH=$<TARGET_FILE:sunmesh>
                       SKIP_RETURN_CODE 77 TIMEOUT 900)
endif()
