set(runtime_files device/cuda/cuda_device.cpp device/cuda/cuda_timer.cpp device/cuda/nvml.cpp)
mb_library(kernels UNTIMED EXCEPT ${runtime_files} opencl/
           LINK mandelbench_simulator mandelbench_fractal TBB::tbb ${CMAKE_DL_LIBS})
configure_file(device/cuda_build.hpp.in generated/cuda_build.hpp @ONLY)
target_include_directories(mandelbench_kernels PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

if(NOT MB_WHY_NO_OPENCL)
  foreach(name orbit escape tuned bare_steps)
    file(READ opencl/${name}.cl ${name}_source)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS opencl/${name}.cl)
  endforeach()
  configure_file(opencl/source.hpp.in generated/opencl_source.hpp @ONLY)
  add_library(mandelbench_opencl OBJECT opencl/backend.cpp opencl/device.cpp opencl/drivers.cpp opencl/program.cpp
                                        opencl/users_kernel.cpp)
  target_link_libraries(mandelbench_opencl PRIVATE mandelbench_support mandelbench_fractal TBB::tbb)
  target_include_directories(mandelbench_opencl PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
  target_include_directories(mandelbench_opencl SYSTEM PRIVATE ${MB_OPENCL_HEADERS})
  target_compile_definitions(mandelbench_opencl PRIVATE MB_WITH_OPENCL)
  target_compile_options(mandelbench_opencl PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(mandelbench_opencl PROPERTIES UNITY_BUILD ${MANDELBENCH_UNITY} OPTIMIZE_DEPENDENCIES ON)
  target_sources(mandelbench_kernels PRIVATE $<TARGET_OBJECTS:mandelbench_opencl>)
else()
  target_sources(mandelbench_kernels PRIVATE opencl/absent.cpp)
endif()

# nvcc takes seconds to start, so the kernels share two units.
include(${PROJECT_SOURCE_DIR}/cmake/KernelLaunches.cmake)
file(READ table.json table)
set(kept_names {})
if(MB_WITH_CUDA OR MB_NVCC)
  set(ladder_headers "#include \"kernels/rung_arguments.hpp\"\n")
  string(JSON entries LENGTH "${table}")
  math(EXPR last "${entries} - 1")
  foreach(index RANGE ${last})
    mb_add_launches(${index})
  endforeach()
else()
  file(READ ../results/kernel-names.json kept_names)
endif()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS table.json)
configure_file(table.hpp.in generated/kernel_table.hpp @ONLY)
foreach(name bare_steps hold_stream mirror)
  string(APPEND other_includes "#include \"kernels/service/${name}.cuh\"\n")
endforeach()
set(kernel_files "")
foreach(unit ladder other)
  foreach(part headers includes launches)
    set(${part} "${${unit}_${part}}")
  endforeach()
  configure_file(unit.cu.in ${unit}_kernels.cu @ONLY)
  list(APPEND kernel_files ${CMAKE_CURRENT_BINARY_DIR}/${unit}_kernels.cu)
endforeach()
# Only a program that needs one of these gets it from the archive.
set(released_files ../released/host_executor.cpp ../released/host_block.cpp)
target_sources(mandelbench_kernels PRIVATE ${released_files})
set_source_files_properties(${kernel_files} ${released_files} device/virtual/registration.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set(MB_KERNEL_FILES ${kernel_files} PARENT_SCOPE)

# The virtual GPU reads the PTX that is in the program.
target_link_options(mandelbench_kernels INTERFACE $<HOST_LINK:LINKER:--wrap=__cudaRegisterFatBinary>
                    $<HOST_LINK:LINKER:--wrap=__cudaRegisterFunction>)
target_compile_options(mandelbench_kernels PUBLIC $<$<COMPILE_LANGUAGE:CUDA>:-Xfatbin=-compress=false>)

if(MB_WITH_CUDA)
  target_sources(mandelbench_kernels PRIVATE ${runtime_files} ${kernel_files})
  target_compile_definitions(mandelbench_kernels PRIVATE MB_WITH_CUDA)
  # The static runtime loads the driver when first called, so the program starts without one.
  target_link_libraries(mandelbench_kernels PRIVATE CUDA::cudart_static)
  # The PTX is kept for the GPU model and the tests.
  string(MAKE_C_IDENTIFIER "for ${CMAKE_CUDA_ARCHITECTURES}" architectures)
  set(ptx_folder ${PROJECT_BINARY_DIR}/ptx/${architectures})
  set(MB_PTX_FOLDER ${ptx_folder} PARENT_SCOPE)
  file(MAKE_DIRECTORY ${ptx_folder})
  set(launcher ${PROJECT_SOURCE_DIR}/cmake/keep_ptxas_log.sh ${ptx_folder} ${CMAKE_CUDA_COMPILER_LAUNCHER})
  set_target_properties(mandelbench_kernels PROPERTIES CUDA_COMPILER_LAUNCHER "${launcher}")
  target_compile_options(
    mandelbench_kernels
    PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:-lineinfo;-Xptxas=-v;--keep;--keep-dir=${ptx_folder}>"
            "$<$<AND:$<COMPILE_LANGUAGE:CUDA>,$<BOOL:${MANDELBENCH_WERROR}>>:-Werror=all-warnings>")
  # PTX for the oldest architecture serves every virtual card.
  string(REGEX MATCHALL "[0-9]+" numbers "${CMAKE_CUDA_ARCHITECTURES}")
  list(SORT numbers COMPARE NATURAL)
  list(POP_FRONT numbers oldest)
  if(oldest AND NOT oldest IN_LIST CMAKE_CUDA_ARCHITECTURES)
    target_compile_options(mandelbench_kernels
                           PRIVATE $<$<COMPILE_LANGUAGE:CUDA>:--generate-code=arch=compute_${oldest},code=compute_${oldest}>)
  endif()
elseif(MB_NVCC)
  # PTX alone, with no runtime.
  set(folders $<TARGET_PROPERTY:mandelbench_kernels,INCLUDE_DIRECTORIES>)
  foreach(file IN LISTS kernel_files)
    add_custom_command(
      OUTPUT ${file}.o
      COMMAND ${MB_NVCC} -ccbin ${MB_NVCC_HOST} -std=c++20 -O1 -fmad=false -lineinfo -arch=compute_75
              -code=compute_75 -Xfatbin=-compress=false -Xcompiler=-fPIC,-ffp-contract=off
              "-I$<JOIN:$<FILTER:${folders},EXCLUDE,^/usr/include$>,;-I>" -MD -MF ${file}.d -c ${file} -o ${file}.o
      DEPENDS ${file}
      DEPFILE ${file}.d
      COMMAND_EXPAND_LISTS VERBATIM)
    target_sources(mandelbench_kernels PRIVATE ${file}.o)
  endforeach()
else()
  target_sources(mandelbench_kernels PRIVATE ${kernel_files})
  set_source_files_properties(${kernel_files} PROPERTIES LANGUAGE CXX COMPILE_OPTIONS "-O1;-DMB_UNTIMED;-Wno-unknown-pragmas")
endif()
