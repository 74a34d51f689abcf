# Fails if a source includes what its layer may not. Run from the project's root with `cmake -P`.

cmake_minimum_required(VERSION 3.22)
set(later base kernels grid host io app)
while(later)
  list(POP_FRONT later layer)
  list(JOIN later "|" folders)
  set(forbidden "\"(${folders}|python|tests)/")
  if("io" IN_LIST later) # the library opens no file and prints nothing
    string(APPEND forbidden "|<(fstream|iostream|cstdio|gdal|ogr|cpl_|archive)")
  endif()
  file(GLOB_RECURSE sources ${layer}/*.cpp ${layer}/*.hpp ${layer}/*.cu)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} faults REGEX "^#include (${forbidden})")
    if(faults)
      message(SEND_ERROR "${source}: ${layer}/ may not have ${faults}")
    endif()
  endforeach()
endwhile()
