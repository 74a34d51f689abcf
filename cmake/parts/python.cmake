# The Python package. pip builds it through pyproject.toml; in a build folder it lies in python/,
# ready for PYTHONPATH.
option(SUNMESH_PYTHON "Build the Python package, for Python_EXECUTABLE, which needs nanobind" OFF)
if(NOT SUNMESH_PYTHON)
  return()
endif()

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_DIR
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_native NB_SUPPRESS_WARNINGS NOMINSIZE NOSTRIP
                    python/native/call.cpp python/native/module.cpp)
target_link_libraries(_native PRIVATE sunmesh_app)
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # Not ours to lint.
# Other packages bring their own builds of the libraries that are linked in.
target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL)

set(package ${PROJECT_BINARY_DIR}/python/sunmesh)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS python/sunmesh/*.py)
foreach(module IN LISTS modules)
  get_filename_component(name ${module} NAME)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS _native DESTINATION sunmesh)
endif()

if(SUNMESH_TESTS)
  add_test(NAME Python.package WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND ${Python_EXECUTABLE} -m pytest)
  set_tests_properties(Python.package PROPERTIES TIMEOUT 900 ENVIRONMENT
                       "SUNMESH=$<TARGET_FILE:sunmesh>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endif()
