"""What the report says about each built-in study, whatever the numbers are."""

STUDIES = {
    "tune": "The cases that the tuner tried. Only its finalists have their full samples.",
    "quick": "A first look: the baselines against the vector kernel and any GPU.",
    "cpu-ladder": (
        "From the plain loop to the tuned kernel, one idea at a time. The ceiling is the bare "
        "orbit step on registers, measured beside each sample."
    ),
    "gpu-ladder": "One GPU optimisation at a time. Each rung is a short file in kernels/ladder/.",
    "cpu-speed": "The vector kernel against its ceiling, with shortcuts, and with full shading.",
    "launch-shape": (
        "Block size, pixels per thread and the layout. A warp takes as long as its slowest lane, "
        "and contiguous unrolling puts its 32 lanes further apart."
    ),
    "block-size": (
        "Threads per block. A block keeps its place on an SM until its slowest warp is done, and "
        "small blocks may limit occupancy. The source, Roberto Negro's report, has only a plot."
    ),
    "iterations": (
        "The iteration limit N. It adds work only for the pixels that reach it, which are mostly "
        "inside the set."
    ),
    "epsilon": (
        "The derivative exit stops an orbit once it has contracted below ε. An orbit that passes "
        "close to 0 and escapes later is then taken for inside. The source, Roberto Negro's "
        "report, has only plots."
    ),
    "cpu-vs-gpu": (
        "The tbb rows use the static partitioner, as the published program does: one slice per "
        "thread, however much of the set it holds."
    ),
    "abstraction": (
        "Whole-array code takes every step for every pixel and goes through memory for each "
        "operation. A fused function stops early and keeps z in registers."
    ),
    "precision": (
        "Time and wrong pixels as the zoom deepens, for each number type and for perturbation. "
        "After Julien Brandoit's poster, which has no timings."
    ),
    "indexing": (
        "1D grids against 2D ones, whose block width sets a warp's shape and so its divergence. "
        "After JeffreyXiang/Fractal, which has no timings."
    ),
    "stores": (
        "With orbits this short, a pixel's stores are a large part of its work. The model has no "
        "cache and writes at full bandwidth, so three bytes can beat four in it."
    ),
    "unrolling": "Strided pixels keep a warp's lanes together, but still leave fewer warps.",
    "gpu-speed": "The top of the GPU ladder, perturbation in f32, and the two OpenCL kernels.",
    "generations": (
        "Consumer GPUs have one f64 lane for 32 or 64 of f32, and data center GPUs one for two."
    ),
    "deep-zoom": (
        "Perturbation follows each pixel's offset from one MPFR orbit. Bilinear approximation "
        "skips the stretches in which that offset is too small to matter."
    ),
}

# The figure that stands in the open, if the study has it. Otherwise it is the study's first.
LEADING_FIGURES = {
    "indexing": "time-block-width",
    "precision": "time-span",
    "epsilon": "wrong-epsilon",
    "generations": "f64-against-f32",
    "cpu-vs-gpu": "cpu-against-gpu",
    "cpu-speed": "times",
}

TITLE = "Mandelbrot kernels: what each optimisation buys"
SOURCES_NOTE = (
    "Every time is marked as measured, modelled or published. A measured time was taken only "
    "after its picture was verified. A modelled time is a prediction: no GPU ran it. In figures, "
    "measured points are filled circles on solid lines, modelled points are hollow squares on "
    "dashed lines, and published points are crosses on dotted lines."
)
