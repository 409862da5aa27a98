mb_library(explorer BATCHED EXCEPT main.cpp benchmark.cpp LINK mandelbench_render Qt6::Widgets)
# Qt's `slots` and `emit` macros would take those words from the other folders' headers.
target_compile_definitions(mandelbench_explorer PUBLIC QT_NO_KEYWORDS)

add_executable(mandelbench-explorer main.cpp)
target_link_libraries(mandelbench-explorer PRIVATE mandelbench_explorer)
add_executable(explorer-benchmark EXCLUDE_FROM_ALL benchmark.cpp)
target_link_libraries(explorer-benchmark PRIVATE mandelbench_explorer)
