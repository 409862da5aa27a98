if(MANDELBENCH_TESTS STREQUAL "REQUIRED")
  mb_provide_libraries(${MB_TEST_LIBRARIES})
endif()
mb_find(GTest)
mb_find(rapidcheck)
foreach(python IN ITEMS ${MB_TEST_PYTHON} ${PROJECT_BINARY_DIR}/python/bin/python3 /usr/bin/python3 python3)
  execute_process(COMMAND ${python} -c "import jsonschema, matplotlib, numpy, PIL, pytest"
                  RESULT_VARIABLE python_status ERROR_QUIET)
  set(MB_TEST_PYTHON ${python})
  if(python_status EQUAL 0)
    break()
  endif()
endforeach()
if(NOT (GTest_FOUND AND rapidcheck_FOUND AND python_status EQUAL 0))
  message(WARNING "The tests are left out, for want of their libraries. `./run test` gets those.")
  return()
endif()

function(mb_test_program name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${MANDELBENCH_UNITY} UNITY_BUILD_BATCH_SIZE 32)
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O0>)
  target_compile_definitions(${name} PRIVATE MB_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endfunction()

file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS *_test.cpp)
list(FILTER unit_tests EXCLUDE REGEX "/explorer/[^/]*$")
mb_test_program(unit-tests ${unit_tests})
target_link_libraries(unit-tests PRIVATE mandelbench_render GTest::gmock_main rapidcheck)
if(MB_WITH_CUDA)
  target_include_directories(unit-tests SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  target_compile_definitions(unit-tests PRIVATE MB_WITH_CUDA)
endif()
add_test(NAME unit COMMAND unit-tests --gtest_brief=1)

if(TARGET mandelbench_explorer)
  find_package(Qt6 REQUIRED COMPONENTS Test)
  mb_test_program(explorer-tests explorer/window_test.cpp)
  target_link_libraries(explorer-tests PRIVATE mandelbench_explorer Qt6::Test GTest::gmock)
  foreach(scale 1 2)
    add_test(NAME explorer-at-${scale}x COMMAND explorer-tests --gtest_brief=1)
    set_tests_properties(
      explorer-at-${scale}x PROPERTIES ENVIRONMENT "QT_QPA_PLATFORM=offscreen;QT_SCALE_FACTOR=${scale}")
  endforeach()
endif()

# The program with some faulty variants and a stand-in GPU added.
mb_test_program(faulty helpers/faulty.cpp)
target_link_libraries(faulty PRIVATE mandelbench_cli)

if(TARGET mandelbench_opencl AND NOT MANDELBENCH_SANITIZE)
  add_library(opencl-quirks MODULE helpers/opencl_quirks.cpp)
  target_include_directories(opencl-quirks SYSTEM PRIVATE $<TARGET_PROPERTY:mandelbench_opencl,INCLUDE_DIRECTORIES>)
  target_link_libraries(opencl-quirks PRIVATE ${CMAKE_DL_LIBS})
endif()

# The program with its real CUDA layer, on stand-ins for the runtime and NVML.
if(MB_WITH_CUDA)
  file(GLOB stand_in_files CONFIGURE_DEPENDS helpers/stand_in_cuda/*.cpp)
  mb_test_program(stand-in-cuda ${stand_in_files})
  set_target_properties(stand-in-cuda PROPERTIES ENABLE_EXPORTS ON)
  target_include_directories(stand-in-cuda SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  target_link_libraries(stand-in-cuda PRIVATE mandelbench_cli)
  file(READ helpers/stand_in_cuda/runtime.cpp runtime)
  string(REGEX MATCHALL "WRAP\\(cuda[A-Za-z]+" calls "${runtime}")
  list(TRANSFORM calls REPLACE "WRAP\\((.*)" "LINKER:--wrap=\\1,--wrap=\\1_v2")
  target_link_options(stand-in-cuda PRIVATE ${calls} LINKER:--wrap=dlopen)
endif()

file(GLOB_RECURSE python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(file IN LISTS python_tests)
  add_test(NAME ${file} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
           COMMAND ${MB_TEST_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
  set_tests_properties(
    ${file} PROPERTIES SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in "
    ENVIRONMENT "MB_BUILD=${PROJECT_BINARY_DIR};MB_CMAKE=${CMAKE_COMMAND};MB_PTX=${MB_PTX_FOLDER};MB_SANITIZED=${MANDELBENCH_SANITIZE};MANDELBENCH_PYTHON=${MB_TEST_PYTHON}")
endforeach()
# The longest start first.
set_tests_properties(cpu/test_counts.py kernels/test_host_executor.py kernels/opencl/test_opencl.py PROPERTIES COST 100)
