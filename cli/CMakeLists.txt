mb_library(cli UNTIMED EXCEPT main.cpp LINK mandelbench_render CLI11::CLI11)

add_executable(mandelbench main.cpp)
target_link_libraries(mandelbench PRIVATE mandelbench_cli)
