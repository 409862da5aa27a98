mb_library(harness UNTIMED LINK mandelbench_variants benchmark::benchmark)
target_compile_definitions(mandelbench_harness PRIVATE MB_BENCHMARK_BEFORE_183=$<VERSION_LESS:${benchmark_VERSION},1.8.3>)
# The second opinion covers every pixel of large pictures, so the compiler has to vectorize it.
set_source_files_properties(
  verify/second_opinion.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>;-fno-trapping-math")

find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

# Without nvcc the model uses the counts of the last build that had it. A test keeps them fresh.
set(kernel_stats ${PROJECT_SOURCE_DIR}/results/kernel-stats.json)
if(MB_WITH_CUDA)
  set(kernel_stats ${PROJECT_BINARY_DIR}/kernel-stats.json)
  add_executable(occupancy_limits ${PROJECT_SOURCE_DIR}/cmake/occupancy_limits.cpp)
  target_include_directories(occupancy_limits SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  find_program(PTXAS ptxas HINTS ${CUDAToolkit_BIN_DIR} REQUIRED)
  find_program(NVDISASM nvdisasm HINTS ${CUDAToolkit_BIN_DIR})
  add_custom_command(
    OUTPUT ${kernel_stats}
    COMMAND Python3::Interpreter -B ${PROJECT_SOURCE_DIR}/cmake/kernel_stats.py --ptx ${MB_PTX_FOLDER}
            --ptxas ${PTXAS} --occupancy $<TARGET_FILE:occupancy_limits>
            $<$<BOOL:${NVDISASM}>:--nvdisasm=${NVDISASM}>
            $<$<NOT:$<BOOL:${MANDELBENCH_RECOUNT}>>:--kept=${PROJECT_SOURCE_DIR}/results/kernel-stats.json>
            --nvcc-version ${CMAKE_CUDA_COMPILER_VERSION} --out ${kernel_stats} ${MB_KERNEL_FILES}
    DEPENDS mandelbench_kernels occupancy_limits ${PROJECT_SOURCE_DIR}/cmake/kernel_stats.py
    COMMAND_EXPAND_LISTS VERBATIM)
  set(cuda_compiler "nvcc ${CMAKE_CUDA_COMPILER_VERSION}")
endif()

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(STRIP "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} -ffp-contract=off" flags)
string(REPLACE ";" " " architectures "${CMAKE_CUDA_ARCHITECTURES}")
set(resources ${CMAKE_CURRENT_BINARY_DIR}/resources.cpp)
# Runs at every build, to follow the commit, and touches the file only if it changed.
add_custom_target(
  mandelbench_resources
  COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/cmake/embed.py --source ${PROJECT_SOURCE_DIR}
          --kernel-stats ${kernel_stats} --out ${resources} "version=${PROJECT_VERSION}"
          "compiler=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}" "flags=${flags}"
          "build_type=$<IF:$<BOOL:${MANDELBENCH_SANITIZE}>,sanitizer,${CMAKE_BUILD_TYPE}>"
          "cuda_compiler=${cuda_compiler}" "cuda_architectures=${architectures}"
  BYPRODUCTS ${resources}
  DEPENDS ${kernel_stats}
  VERBATIM)
add_library(mandelbench_embedded STATIC ${resources})
set_target_properties(mandelbench_embedded PROPERTIES EXPORT_NAME embedded)
target_link_libraries(mandelbench_embedded PRIVATE mandelbench_fractal)
add_dependencies(mandelbench_embedded mandelbench_resources)
target_link_libraries(mandelbench_harness PUBLIC mandelbench_embedded)
