if(SUNMESH_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
endif()
if(NOT SUNMESH_CUDA OR NOT CMAKE_CUDA_COMPILER)
  message(STATUS "Building without the CUDA back end: nvcc was not found, or SUNMESH_CUDA is off")
  target_sources(sunmesh_kernels PRIVATE cuda/absent.cpp)
  return()
endif()

if(CMAKE_CUDA_ARCHITECTURES OR DEFINED ENV{CUDAARCHS})
  set(architectures_given TRUE)
endif()
enable_language(CUDA)
if(CMAKE_CUDA_COMPILER_VERSION VERSION_LESS 12)
  message(STATUS "Building without the CUDA back end: it needs CUDA 12 or later")
  target_sources(sunmesh_kernels PRIVATE cuda/absent.cpp)
  return()
endif()
if(NOT architectures_given)
  # Code for one architecture runs on its later minor versions; the PTX serves all the others.
  set(architectures 80-real 90-real)
  if(CMAKE_CUDA_COMPILER_VERSION VERSION_LESS 13)
    list(APPEND architectures 70-virtual)
  else()
    list(APPEND architectures 75-virtual 100-real 120-real)
  endif()
  set(CMAKE_CUDA_ARCHITECTURES ${architectures} CACHE STRING "GPU architectures" FORCE)
endif()

# That target is older than this choice, and CMake complains of it on a first configure.
set_target_properties(sunmesh_kernels PROPERTIES CUDA_ARCHITECTURES "${CMAKE_CUDA_ARCHITECTURES}")

# CMake knows nvcc's flag for C++20 only from 3.25.2, and Debian 12 has 3.25.1.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)

find_package(CUDAToolkit REQUIRED)
add_library(sunmesh_cuda OBJECT cuda/cuda_backend.cu cuda/weigh.cu)
set_target_properties(sunmesh_cuda PROPERTIES CUDA_STANDARD 20 CUDA_STANDARD_REQUIRED ON)
target_link_libraries(sunmesh_cuda PRIVATE sunmesh_options)
# Division and square root become single instructions, good to two units in the last place.
# Multiply-adds are fused only where the source says so, as on the CPU.
target_compile_options(sunmesh_cuda PRIVATE --default-stream=per-thread -prec-div=false
  -prec-sqrt=false -ftz=true -fmad=false -lineinfo)
# Weights are meant to be doubles, and Thrust's kernels are not ours to mend.
set_source_files_properties(cuda/cuda_backend.cu PROPERTIES COMPILE_OPTIONS
  -Xptxas=--warn-on-double-precision-use,--warn-on-local-memory-usage,--warn-on-spills)
if(SUNMESH_WERROR)
  target_compile_options(sunmesh_cuda PRIVATE -Werror=all-warnings -Xptxas=--warning-as-error)
endif()
target_sources(sunmesh_kernels PRIVATE $<TARGET_OBJECTS:sunmesh_cuda>)
# The static runtime opens the driver only when asked, so the program starts without one.
list(GET CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES 0 cuda_headers)
get_target_property(cuda_runtime CUDA::cudart_static IMPORTED_LOCATION)
find_package(Threads REQUIRED)
target_link_libraries(sunmesh_kernels PRIVATE ${cuda_runtime} Threads::Threads rt ${CMAKE_DL_LIBS})
set(SUNMESH_THRUST_INCLUDES ${cuda_headers}/cccl ${cuda_headers} PARENT_SCOPE)
