mb_library(cli UNTIMED EXCEPT main.cpp LINK mandelbench_render CLI11::CLI11)
# CLI11 takes long to optimise, and parses a few words.
set_source_files_properties(program.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS $<$<CONFIG:Release>:-O0>)

add_executable(mandelbench main.cpp)
target_link_libraries(mandelbench PRIVATE mandelbench_cli)
target_compile_definitions(mandelbench_cli INTERFACE $<INSTALL_INTERFACE:MB_CALLERS_BUILD_TYPE="$<CONFIG>">)
