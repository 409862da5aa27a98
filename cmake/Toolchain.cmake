# Languages and flags.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# So that an installed program still finds a library that came from a module or from conda.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

set(oldest_GNU 11)
set(oldest_Clang 16)
if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS "${oldest_${CMAKE_CXX_COMPILER_ID}}")
  message(FATAL_ERROR "${CMAKE_CXX_COMPILER} is version ${CMAKE_CXX_COMPILER_VERSION}, and g++ 11 or "
                      "clang 16 is needed. Name a newer one in CXX, and delete the build folder.")
endif()

if(CMAKE_CXX_FLAGS MATCHES "fast-math|-Ofast")
  message(FATAL_ERROR "Fast math changes the counts. Remove it from CMAKE_CXX_FLAGS.")
endif()

# Vectors only cross function boundaries within one instruction set, so the ABI notes are noise.
set(MB_WARNINGS -Wall -Wextra -Wno-psabi -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  # Kernels join conditions with | and & to save a branch.
  list(APPEND MB_WARNINGS -Wno-bitwise-instead-of-logical)
endif()
if(MANDELBENCH_WERROR)
  list(APPEND MB_WARNINGS -Werror)
endif()
set(MB_SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=all)
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${MB_WARNINGS}>")
if(MANDELBENCH_SANITIZE)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${MB_SANITIZERS}>")
  add_compile_definitions(MB_UNTIMED)
  add_link_options(${MB_SANITIZERS})
endif()

set(MB_WITH_CUDA OFF)
include(Cuda)
