# mb_library(NAME [BATCHED|UNTIMED] [LINK libraries...]): the .cpp files in and below the current folder
# as a library.
# BATCHED files are compiled as one unit, and UNTIMED ones also only lightly optimised, which
# keeps the build short.
function(mb_library name)
  cmake_parse_arguments(ARG "BATCHED;UNTIMED" "" "LINK;EXCEPT" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  foreach(pattern IN LISTS ARG_EXCEPT)
    list(FILTER sources EXCLUDE REGEX "^${pattern}")
  endforeach()
  add_library(mandelbench_${name} STATIC ${sources})
  add_library(mandelbench::${name} ALIAS mandelbench_${name})
  set_target_properties(mandelbench_${name} PROPERTIES EXPORT_NAME ${name})
  # Only the link waits for the other libraries, so all folders compile at once.
  set_target_properties(mandelbench_${name} PROPERTIES OPTIMIZE_DEPENDENCIES ON)
  target_link_libraries(mandelbench_${name} PUBLIC ${ARG_LINK})
  if(ARG_BATCHED OR ARG_UNTIMED)
    set_target_properties(mandelbench_${name} PROPERTIES UNITY_BUILD ${MANDELBENCH_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  endif()
  if(ARG_UNTIMED)
    target_compile_options(mandelbench_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

# mb_probe(RESULT SOURCE [arguments of try_compile...]): whether the program compiles and links.
# The reason why not is in probes/RESULT.log.
function(mb_probe result source)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/probes/${result}.cpp CONTENT "${source}\n")
  try_compile(${result} ${PROJECT_BINARY_DIR} ${PROJECT_BINARY_DIR}/probes/${result}.cpp ${ARGN}
              OUTPUT_VARIABLE output)
  file(WRITE ${PROJECT_BINARY_DIR}/probes/${result}.log "${output}")
endfunction()
