# Enables CUDA if there is a usable nvcc. Otherwise MB_WHY_NO_CUDA says why not.
include(ChooseCuda)
set(MANDELBENCH_GPUS all CACHE STRING "all, present (this machine's, or sm_75), or a list such as 61,80")

mb_find_gpus()
if(NOT MANDELBENCH_CUDA)
  set(MB_WHY_NO_CUDA "MANDELBENCH_CUDA is OFF")
elseif(MANDELBENCH_SANITIZE)
  set(MB_WHY_NO_CUDA "this is a sanitizer build")
elseif("cuda" IN_LIST MB_FAILED_PARTS)
  set(MB_WHY_NO_CUDA "nvcc failed to compile the kernels")
else()
  mb_choose_cuda()
endif()
if(MB_WHY_NO_CUDA)
  if(NOT "cuda" IN_LIST MB_FAILED_PARTS)
    mb_choose_nvcc_for_ptx()
  endif()
  return()
endif()

set(CMAKE_CUDA_COMPILER ${MB_NVCC} CACHE FILEPATH "nvcc" FORCE)
set(CMAKE_CUDA_HOST_COMPILER ${MB_NVCC_HOST} CACHE FILEPATH "The compiler that nvcc calls" FORCE)
if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES ${MB_ARCHITECTURES})
endif()

# -O sets the host side only, which only launches. Device code is always optimised.
set(CMAKE_CUDA_FLAGS_RELEASE "-O1 -DNDEBUG")
enable_language(CUDA)
# CMake learns this flag only in 3.25.2.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
# nvcc may use an older g++ than the rest. Its libstdc++ must stay off the link line.
list(FILTER CMAKE_CUDA_IMPLICIT_LINK_DIRECTORIES EXCLUDE REGEX "/gcc/")
find_package(CUDAToolkit REQUIRED)
set(MB_WITH_CUDA ON)
