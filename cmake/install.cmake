# What `cmake --install` and the Debian package hold. The program finds its files from its own
# place, in bin/../share and bin/../lib, so those names are fixed and an installation can be moved.

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/sunmesh)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/configs ${PROJECT_BINARY_DIR}/share/sunmesh/configs SYMBOLIC)

set(generated ${PROJECT_BINARY_DIR}/share)
add_custom_command(TARGET sunmesh POST_BUILD VERBATIM
  COMMAND sunmesh manual > ${generated}/sunmesh.1
  COMMAND gzip -9nf ${generated}/sunmesh.1
  COMMAND sunmesh completion --shell bash > ${generated}/sunmesh.bash
  COMMAND sunmesh completion --shell zsh > ${generated}/_sunmesh
  COMMAND sunmesh completion --shell fish > ${generated}/sunmesh.fish)

install(TARGETS sunmesh DESTINATION ${programs})
install(DIRECTORY configs DESTINATION ${data}share/sunmesh USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs DESTINATION ${data}share/doc/sunmesh)
install(FILES README.md README.ja.md DESTINATION ${data}share/doc/sunmesh OPTIONAL)
install(FILES LICENSE DESTINATION ${data}share/doc/sunmesh RENAME copyright)
# Parts of these are inside the program, so their notices travel with it.
foreach(package libjs-leaflet libcli11-dev libeigen3-dev libhwy-dev
                libnanoflann-dev nlohmann-json3-dev)
  install(FILES /usr/share/doc/${package}/copyright DESTINATION ${data}share/doc/sunmesh/third-party
          RENAME ${package} OPTIONAL)
endforeach()
install(FILES ${generated}/sunmesh.1.gz DESTINATION ${data}share/man/man1)
install(FILES ${generated}/sunmesh.bash DESTINATION ${data}share/bash-completion/completions
        RENAME sunmesh)
install(FILES ${generated}/sunmesh.fish DESTINATION ${data}share/fish/vendor_completions.d)
install(FILES ${generated}/_sunmesh DESTINATION ${data}share/zsh/site-functions)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The sunmesh maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "sunmesh turns monthly or hourly weather-station records into GeoTIFF maps of
global, diffuse and tilted solar irradiation, on CPUs, GPUs and clusters.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "fonts-dejavu-core, fonts-ipafont-gothic | fonts-noto-cjk")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gdal-bin, openmpi-bin")
include(CPack)
