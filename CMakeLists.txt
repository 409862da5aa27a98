cmake_minimum_required(VERSION 3.22)
project(
  mandelbench
  VERSION 1.0.0
  DESCRIPTION "A benchmarking and optimisation study harness for Mandelbrot kernels"
  LANGUAGES CXX)

option(MANDELBENCH_CUDA "Build the CUDA kernels for GPUs if nvcc is found" ON)
option(MANDELBENCH_OPENCL "Build the OpenCL back end if its headers are found" ON)
option(MANDELBENCH_EXPLORER "Build the explorer if Qt 6 is found" ON)
set(MANDELBENCH_TESTS ON CACHE STRING "ON: build the tests if their libraries are there. REQUIRED: get them")
option(MANDELBENCH_RECOUNT "Count the kernels' machine code with this nvcc, which takes minutes" OFF)
option(MANDELBENCH_UNITY "Compile many sources to a unit, which is quicker" ON)
option(MANDELBENCH_SANITIZE "Build everything with ASan and UBSan" OFF)
option(MANDELBENCH_WERROR "Treat warnings as errors" OFF)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake ${PROJECT_SOURCE_DIR}/cmake/find)
include(GNUInstallDirs)
include(Toolchain)
include(ThirdParty)
mb_provide_libraries(${MB_LIBRARIES})
include(Dependencies)
include(Targets)
include(OpenCL)

# Each folder includes only from those before it.
foreach(folder support simulator fractal kernels cpu variants harness check render cli)
  add_subdirectory(${folder})
endforeach()

if(NOT MANDELBENCH_EXPLORER)
  set(why_no_explorer "MANDELBENCH_EXPLORER is OFF")
elseif("explorer" IN_LIST MB_FAILED_PARTS)
  set(why_no_explorer "it did not compile with this Qt")
else()
  find_package(Qt6 6.2 QUIET COMPONENTS Widgets)
  if(Qt6Widgets_FOUND)
    # NVIDIA's Debian packages can leave Qt without the libEGL that it needs.
    mb_probe(MB_QT_LINKS "#include <QtGlobal>\nint main() { return !qVersion(); }" LINK_LIBRARIES Qt6::Widgets
             LINK_OPTIONS LINKER:--no-as-needed)
  endif()
  if(Qt6Widgets_FOUND AND MB_QT_LINKS)
    add_subdirectory(explorer)
  elseif(Qt6Widgets_FOUND)
    set(why_no_explorer "Qt ${Qt6_VERSION} does not link; see probes/MB_QT_LINKS.log in the build")
  else()
    set(why_no_explorer "Qt 6.2 or later was not found, with its Widgets and OpenGL's headers")
  endif()
endif()

include(Install)
if(MANDELBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(Summary)
