# What this configuration builds, and why not the rest.
if(MB_WITH_CUDA)
  set(cuda "nvcc ${CMAKE_CUDA_COMPILER_VERSION} (${CMAKE_CUDA_COMPILER}), with ${MB_NVCC_HOST}")
  list(TRANSFORM CMAKE_CUDA_ARCHITECTURES REPLACE "^([0-9]+)$" "sm_\\1 with PTX" OUTPUT_VARIABLE codes)
  list(TRANSFORM codes REPLACE "^([0-9]+)-real$" "sm_\\1")
  list(JOIN codes ", " codes)
  string(APPEND cuda "\n  code for   ${codes}")
else()
  set(cuda "left out: ${MB_WHY_NO_CUDA}")
endif()

set(virtual "runs the PTX of ${MB_NVCC}")
if(NOT MB_NVCC)
  set(virtual "has no kernels to run, since no nvcc works here")
endif()

list(JOIN MB_GPU_NAMES ", " gpus)
if(gpus)
  string(APPEND gpus ", driver ${MB_DRIVER_VERSION}")
elseif(MB_WITH_CUDA AND MANDELBENCH_GPUS STREQUAL "present")
  set(gpus "none found. For another machine's GPU, give -DMANDELBENCH_GPUS=80 or =all")
else()
  set(gpus "none found")
endif()

set(explorer "Qt ${Qt6_VERSION}")
if(why_no_explorer)
  set(explorer "left out: ${why_no_explorer}")
endif()

set(opencl "yes; `mandelbench list devices` shows its devices")
if(MB_WHY_NO_OPENCL)
  set(opencl "left out: ${MB_WHY_NO_OPENCL}")
endif()

file(GLOB built RELATIVE ${MB_THIRD_PARTY}/built ${MB_THIRD_PARTY}/built/*)
list(JOIN built ", " libraries)
if(built)
  string(APPEND libraries " built here, any others the system's")
else()
  set(libraries "the system's")
endif()

message(NOTICE "
mandelbench ${PROJECT_VERSION}
  compiler   ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}
  CUDA       ${cuda}
  GPU        ${gpus}
  virtual    ${virtual}
  OpenCL     ${opencl}
  explorer   ${explorer}
  libraries  ${libraries}
")
if(MB_GPU_WARNING)
  message(WARNING "${MB_GPU_WARNING}")
elseif(MB_GPU_NAMES AND MANDELBENCH_CUDA AND NOT MB_WITH_CUDA)
  message(WARNING "This machine has a GPU that will not be used: ${MB_WHY_NO_CUDA}")
endif()
