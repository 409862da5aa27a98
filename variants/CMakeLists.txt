mb_library(variants UNTIMED LINK mandelbench_kernels mandelbench_cpu fmt::fmt)
