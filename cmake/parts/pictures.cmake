# Only two files see the headers of Cairo, Pango, GLib and libpng.
find_package(PkgConfig REQUIRED)
pkg_check_modules(DRAWING REQUIRED pangocairo>=1.44 cairo libpng glib-2.0)
list(TRANSFORM DRAWING_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE drawing_flags)
set_source_files_properties(io/pictures/drawing.cpp io/report/html.cpp PROPERTIES
                            COMPILE_OPTIONS "${drawing_flags}" SKIP_PRECOMPILE_HEADERS ON)
target_link_libraries(sunmesh_io PUBLIC ${DRAWING_LINK_LIBRARIES})
