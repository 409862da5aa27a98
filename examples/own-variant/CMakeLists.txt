cmake_minimum_required(VERSION 3.22)
project(own_variant LANGUAGES CXX)

find_package(mandelbench REQUIRED)
add_executable(own-bench main.cpp reversed.cu)
target_link_libraries(own-bench PRIVATE mandelbench::cli)

# Without CUDA, the kernel is listed, and its cases are skipped.
if(TARGET CUDA::cudart_static)
  enable_language(CUDA)
  set_target_properties(own-bench PROPERTIES CUDA_ARCHITECTURES "${mandelbench_CUDA_ARCHITECTURES}")
else()
  set_source_files_properties(reversed.cu PROPERTIES LANGUAGE CXX)
endif()
