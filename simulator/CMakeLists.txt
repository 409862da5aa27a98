# cudart.cpp is compiled when a user's program is, against that user's toolkit.
mb_library(simulator UNTIMED EXCEPT runtime/cudart.cpp instructions/ warp.cpp thread_block.cpp races.cpp registers.cpp operands.cpp
           LINK mandelbench_support TBB::tbb ${CMAKE_DL_LIBS})

# The interpreter's loops.
file(GLOB instructions CONFIGURE_DEPENDS instructions/*.cpp)
add_library(mandelbench_interpreter OBJECT ${instructions} warp.cpp thread_block.cpp races.cpp registers.cpp operands.cpp)
target_link_libraries(mandelbench_interpreter PRIVATE mandelbench_support)
target_compile_options(mandelbench_interpreter PRIVATE $<$<CONFIG:Release>:-O2> -ftree-vectorize $<$<CXX_COMPILER_ID:GNU>:-fpeel-loops> -ffp-contract=off
                                                       -fno-math-errno -fno-trapping-math)
set_target_properties(mandelbench_interpreter PROPERTIES UNITY_BUILD ${MANDELBENCH_UNITY} UNITY_BUILD_BATCH_SIZE 0
                                                         OPTIMIZE_DEPENDENCIES ON)
target_sources(mandelbench_simulator PRIVATE $<TARGET_OBJECTS:mandelbench_interpreter>)
