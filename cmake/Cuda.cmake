# Enables CUDA if there is a usable nvcc, and chooses the architectures.
include(CheckLanguage)
check_language(CUDA)
if(NOT CMAKE_CUDA_COMPILER)
  message(STATUS "No nvcc: the CUDA variants will run on the host executor only")
  return()
endif()

execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE nvcc_banner)
if(nvcc_banner MATCHES "release ([0-9]+)" AND CMAKE_MATCH_1 LESS 12)
  message(WARNING "CUDA ${CMAKE_MATCH_1} has no C++20, so it is left out. Install CUDA 12 or 13.")
  return()
endif()

# CMake's own `all` stops at the generations that CMake knows, so nvcc is asked.
execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE nvcc_codes)
string(REGEX MATCHALL "[0-9]+" supported "${nvcc_codes}")
list(REMOVE_DUPLICATES supported)
list(SORT supported COMPARE NATURAL)

set(MANDELBENCH_GPUS all CACHE STRING "all: every generation. present: this machine's GPUs, or one")
set(chosen ${supported})
if(MANDELBENCH_GPUS STREQUAL "present")
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  OUTPUT_VARIABLE capabilities ERROR_QUIET)
  string(REPLACE "." "" capabilities "${capabilities}")
  string(REGEX MATCHALL "[0-9]+" capabilities "${capabilities}")
  set(chosen "")
  foreach(architecture IN LISTS supported)
    if(architecture IN_LIST capabilities)
      list(APPEND chosen ${architecture})
    endif()
  endforeach()
  if(NOT chosen)
    # The oldest generation that both CUDA 12 and 13 support. Newer GPUs compile its PTX.
    set(chosen 75)
  endif()
endif()
if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  # Real code for each, and PTX for the newest.
  list(POP_BACK chosen newest)
  list(TRANSFORM chosen APPEND -real)
  set(CMAKE_CUDA_ARCHITECTURES ${chosen} ${newest})
endif()

# -O sets the host side only, which is the untimed host executor. Device code is always optimised.
set(CMAKE_CUDA_FLAGS_RELEASE "-O1 -DNDEBUG")
enable_language(CUDA)
# CMake learns this flag only in 3.25.2, and Debian 12 has 3.25.1.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
find_package(CUDAToolkit REQUIRED)
set(MB_WITH_CUDA ON)
message(STATUS "CUDA architectures: ${CMAKE_CUDA_ARCHITECTURES}")
