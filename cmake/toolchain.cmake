set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The Python module links the same objects as the command.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With a base directory, every clone shares one cache. The rest admits precompiled headers.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_DEPEND=1
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=mold SUNMESH_MOLD)
if(SUNMESH_MOLD)
  add_link_options($<HOST_LINK:-fuse-ld=mold>)
endif()

# Nearly every source reads these, at a second each time unless they are precompiled.
set(common_headers
    <algorithm> <array> <chrono> <cmath> <filesystem> <fstream> <functional> <map> <memory> <mutex>
    <numeric> <optional> <set> <span> <sstream> <string> <vector> <fmt/format.h>)
# A source with flags of its own just reads them as text.
set(CMAKE_CXX_COMPILE_OPTIONS_INVALID_PCH "")

function(precompile_headers target)
  target_precompile_headers(${target} PRIVATE ${ARGN})
  # GCC never writes the same precompiled header twice. With `ccache -o pch_external_checksum=true`
  # this file is hashed in its place, and clones keep sharing objects after it has been remade.
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/cmake_pch.hxx.gch.sum
       "${ARGN} ${CMAKE_CXX_COMPILER_VERSION} ${fmt_VERSION} ${GTest_VERSION}")
endfunction()

add_library(sunmesh_options INTERFACE)
target_include_directories(sunmesh_options INTERFACE ${PROJECT_SOURCE_DIR})
# Multiply-adds are fused only where the source says so, so that pixels do not depend on inlining.
set(options -Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off -fno-math-errno
            -fno-semantic-interposition)
if(SUNMESH_WERROR)
  list(APPEND options -Werror)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  list(APPEND options -Wno-restrict) # GCC bug 105329: false alarms in std::string
endif()
target_compile_options(sunmesh_options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${options}>")
