# mb_library(NAME [UNTIMED] [LINK libraries...]): the current folder's .cpp files as a library.
# UNTIMED code is compiled in batches and lightly optimised, which keeps the build short.
function(mb_library name)
  cmake_parse_arguments(ARG "UNTIMED" "" "LINK;EXCEPT" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  list(REMOVE_ITEM sources ${ARG_EXCEPT} "")
  add_library(mandelbench_${name} STATIC ${sources})
  add_library(mandelbench::${name} ALIAS mandelbench_${name})
  set_target_properties(mandelbench_${name} PROPERTIES EXPORT_NAME ${name})
  # Only the link waits for the other libraries, so all folders compile at once.
  set_target_properties(mandelbench_${name} PROPERTIES OPTIMIZE_DEPENDENCIES ON)
  target_link_libraries(mandelbench_${name} PUBLIC ${ARG_LINK})
  if(ARG_UNTIMED)
    mb_untimed(mandelbench_${name})
  endif()
endfunction()

function(mb_untimed target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()
