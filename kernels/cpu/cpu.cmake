find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)
find_library(HIGHWAY_LIBRARY hwy REQUIRED)
target_sources(sunmesh_kernels PRIVATE cpu/cpu_backend.cpp)
target_link_libraries(sunmesh_kernels PRIVATE ${HIGHWAY_LIBRARY})

# Always optimised: at -O0 the targets' inline functions would be shared between them.
function(add_simd_target name)
  add_library(sunmesh_${name} OBJECT cpu/simd_kernels.cpp)
  target_link_libraries(sunmesh_${name} PRIVATE sunmesh_options)
  target_include_directories(sunmesh_${name} SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
  target_compile_definitions(sunmesh_${name} PRIVATE HWY_COMPILE_ONLY_STATIC
                             SUNMESH_KERNELS_NAME=${name}_kernels)
  target_compile_options(sunmesh_${name} PRIVATE -O2 ${ARGN})
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(sunmesh_${name} PRIVATE -fschedule-insns -fsched-pressure) # 5 % faster
  endif()
  target_sources(sunmesh_kernels PRIVATE $<TARGET_OBJECTS:sunmesh_${name}>)
endfunction()

add_simd_target(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # Without -maes Highway quietly falls back to SSSE3.
  add_simd_target(avx2 -march=haswell -maes -DSUNMESH_HIGHWAY_TARGET=HWY_AVX2)
  add_simd_target(avx512 -march=skylake-avx512 -DSUNMESH_HIGHWAY_TARGET=HWY_AVX3)
endif()
