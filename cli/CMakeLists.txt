mb_library(cli UNTIMED EXCEPT main.cpp LINK mandelbench_render mandelbench_check CLI11::CLI11)
# CLI11 takes long to compile. It must not go unoptimised: the linker keeps the first copy of each
# template that it meets, so that would slow the strings and the JSON of the whole program.
set_source_files_properties(program.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(mandelbench main.cpp)
target_link_libraries(mandelbench PRIVATE mandelbench_cli)
target_compile_definitions(mandelbench_cli INTERFACE $<INSTALL_INTERFACE:MB_CALLERS_BUILD_TYPE="$<CONFIG>">)
