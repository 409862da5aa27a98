# The interpreter's loops are optimised, and the rest only lightly. cudart.cpp is compiled when a
# user's program is, against that user's toolkit.
file(GLOB loops CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} instructions/*.cpp translator/operands.cpp
     translator/registers.cpp races.cpp thread_block.cpp warp.cpp)
mb_library(simulator UNTIMED EXCEPT runtime/cudart.cpp ${loops} LINK mandelbench_support TBB::tbb ${CMAKE_DL_LIBS})

add_library(mandelbench_interpreter OBJECT ${loops})
target_link_libraries(mandelbench_interpreter PRIVATE mandelbench_support)
target_compile_options(mandelbench_interpreter PRIVATE $<$<CONFIG:Release>:-O2> -ftree-vectorize $<$<CXX_COMPILER_ID:GNU>:-fpeel-loops> -ffp-contract=off
                                                       -fno-math-errno -fno-trapping-math)
set_target_properties(mandelbench_interpreter PROPERTIES UNITY_BUILD ${MANDELBENCH_UNITY} UNITY_BUILD_BATCH_SIZE 0
                                                         OPTIMIZE_DEPENDENCIES ON)
target_sources(mandelbench_simulator PRIVATE $<TARGET_OBJECTS:mandelbench_interpreter>)
