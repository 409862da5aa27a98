# OpenCL needs only its headers here. The library is loaded when it is first used.
find_path(MB_OPENCL_HEADERS CL/opencl.hpp PATHS ${CUDAToolkit_INCLUDE_DIRS} NO_CACHE)
if(MANDELBENCH_OPENCL AND MB_OPENCL_HEADERS)
  # A compiler with a sysroot of its own, such as conda's, does not see /usr/include.
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  mb_probe(opencl_compiles "#define CL_HPP_TARGET_OPENCL_VERSION 300\n#include <CL/opencl.hpp>\nint main() {}"
           CMAKE_FLAGS -DINCLUDE_DIRECTORIES=${MB_OPENCL_HEADERS})
  unset(CMAKE_TRY_COMPILE_TARGET_TYPE)
endif()
if(NOT MANDELBENCH_OPENCL)
  set(MB_WHY_NO_OPENCL "MANDELBENCH_OPENCL is OFF")
elseif("opencl" IN_LIST MB_FAILED_PARTS)
  set(MB_WHY_NO_OPENCL "it did not compile with these headers")
elseif(NOT MB_OPENCL_HEADERS)
  set(MB_WHY_NO_OPENCL "the Khronos C++ bindings, CL/opencl.hpp, were not found")
elseif(NOT opencl_compiles)
  set(MB_WHY_NO_OPENCL "this compiler cannot use ${MB_OPENCL_HEADERS}/CL/opencl.hpp; under conda, install clhpp")
endif()
