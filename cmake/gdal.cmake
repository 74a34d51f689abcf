# Where GDAL is missing, so are the other libraries: it is sought first, and the message names all.
find_package(GDAL 3.6 QUIET)
if(NOT GDAL_FOUND)
  file(STRINGS ${PROJECT_SOURCE_DIR}/scripts/packages/apt-build.txt packages
       REGEX "-dev$|^pkg-config$|^libjs-")
  list(JOIN packages " " packages)
  # The first space keeps CMake from breaking the line.
  message(FATAL_ERROR " sunmesh needs the headers of GDAL 3.6 or later. Without root, create the "
          "conda environment of its environment.yml; on Debian or Ubuntu: "
          "sudo apt-get install ${packages}")
endif()
