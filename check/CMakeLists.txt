include(Parser)
mb_library(check UNTIMED EXCEPT building/embedded/ LINK mandelbench_harness PNG::PNG)
target_sources(mandelbench_check PRIVATE ${MB_PARSER_OBJECTS})
target_include_directories(mandelbench_check SYSTEM PUBLIC $<BUILD_INTERFACE:${MB_PARSER_HEADERS}>)
target_include_directories(mandelbench_check PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
# These run for each pixel, and for each step of a watched orbit.
set_source_files_properties(
  verdict/convention.cpp watching/orbit_watch.cpp watching/comparison_watch.cpp watching/store_map.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "$<$<CONFIG:Release>:-O2>")

# Code that is compiled along with a user's.
foreach(file ../kernels/device/call.h ../simulator/runtime/driver.hpp ../simulator/runtime/cudart.cpp
             building/embedded/card_timer.cpp)
  cmake_path(GET file STEM name)
  file(READ ${file} ${name}_text)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endforeach()
configure_file(building/headers.hpp.in generated/source_headers.hpp @ONLY)
