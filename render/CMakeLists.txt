mb_library(render LINK mandelbench_harness JPEG::JPEG)
set_target_properties(mandelbench_render PROPERTIES UNITY_BUILD ON)
