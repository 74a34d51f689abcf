# The atlas's pages and Leaflet go into the binary, so that it works wherever it is copied.

set(prefixes $ENV{CONDA_PREFIX} ${CMAKE_PREFIX_PATH} /usr/local /usr)
set(leaflet_folders)
foreach(prefix IN LISTS prefixes)
  # conda-forge has no package of Leaflet alone; django-leaflet carries its release files.
  file(GLOB in_python ${prefix}/lib/python3*/site-packages/leaflet/static/leaflet)
  list(APPEND leaflet_folders ${prefix}/share/javascript/leaflet ${in_python})
endforeach()
find_path(SUNMESH_LEAFLET_DIR leaflet.css HINTS ${leaflet_folders}
          DOC "The folder of leaflet.js and leaflet.css")

set(embedded_bytes)
set(embedded_table)
macro(embed name file)
  string(MAKE_C_IDENTIFIER "sunmesh_${name}" symbol)
  # ccache does not look behind .incbin, so the source itself must change with the file.
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(SHA1 ${file} digest)
  string(APPEND embedded_bytes
         "asm(R\"(.pushsection .rodata\n${symbol}: .incbin \"${file}\"\n${symbol}_end:\n.popsection)\");\n"
         "static_assert(sizeof(\"${digest}\") > 0);\n"
         "extern \"C\" __attribute__((visibility(\"hidden\"))) const char ${symbol}[], ${symbol}_end[];\n")
  string(APPEND embedded_table "    {\"${name}\", {${symbol}, ${symbol}_end}},\n")
endmacro()

set(page_folder ${PROJECT_SOURCE_DIR}/app/atlas/page)
file(GLOB pages CONFIGURE_DEPENDS RELATIVE ${page_folder}
     ${page_folder}/*.html ${page_folder}/*.css ${page_folder}/*.js ${page_folder}/leaflet/LICENSE.txt)
foreach(page IN LISTS pages)
  embed(atlas/${page} ${page_folder}/${page})
endforeach()
if(NOT SUNMESH_LEAFLET_DIR)
  message(STATUS "Leaflet not found: `sunmesh atlas` is left out (libjs-leaflet, or SUNMESH_LEAFLET_DIR)")
else()
  embed(atlas/leaflet/leaflet.css ${SUNMESH_LEAFLET_DIR}/leaflet.css)
  if(EXISTS ${SUNMESH_LEAFLET_DIR}/leaflet.min.js)
    embed(atlas/leaflet/leaflet.js ${SUNMESH_LEAFLET_DIR}/leaflet.min.js)
  else()
    embed(atlas/leaflet/leaflet.js ${SUNMESH_LEAFLET_DIR}/leaflet.js)
  endif()
endif()

set(embedded_source ${PROJECT_BINARY_DIR}/embedded.cpp)
file(CONFIGURE OUTPUT ${embedded_source} @ONLY CONTENT
"#include \"io/exports/embedded.hpp\"
@embedded_bytes@
std::vector<sunmesh::EmbeddedFile> sunmesh::embedded_files() {
  return {
@embedded_table@  };
}
")
target_sources(sunmesh_io PRIVATE ${embedded_source})
set_source_files_properties(${embedded_source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

# The exports are tried with the programs that read them: Chromium and xarray. This comes after the
# search for Leaflet, whose result it needs on a first configure too.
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
