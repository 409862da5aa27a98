mb_library(fractal UNTIMED LINK MPFR::MPFR)
target_compile_features(mandelbench_fractal PUBLIC cxx_std_20)
# CMake knows the feature cuda_std_20 only from 3.25.2 on.
target_compile_options(mandelbench_fractal INTERFACE $<INSTALL_INTERFACE:$<$<COMPILE_LANGUAGE:CUDA>:-std=c++20>>)
target_include_directories(
  mandelbench_fractal PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/mandelbench>)
# Contraction would change the counts, so whatever includes the mathematics is built without it.
target_compile_options(
  mandelbench_fractal PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>
                             "$<$<COMPILE_LANGUAGE:CUDA>:-fmad=false;-Xcompiler=-ffp-contract=off>")
