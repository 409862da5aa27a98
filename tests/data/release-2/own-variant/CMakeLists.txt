cmake_minimum_required(VERSION 3.22)
project(own_variant LANGUAGES CXX)

find_package(mandelbench REQUIRED)
add_executable(own-bench main.cpp)
target_link_libraries(own-bench PRIVATE mandelbench::cli)
