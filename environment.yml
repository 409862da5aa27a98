# All that `./run` and `./run test` need, CUDA included, for a user without root:
#   conda env create -f environment.yml && conda activate mandelbench && ./run
name: mandelbench
channels: [conda-forge, nodefaults]
dependencies:
  # CUDA 12 serves every GPU from Maxwell on, with any driver from 525 on.
  - cuda-version=12.9
  - cuda-nvcc
  - cuda-cudart-static
  - cuda-nvtx-dev
  - gxx=13
  - cmake
  - ninja
  - make
  - python>=3.10
  - matplotlib-base
  - benchmark
  - cli11
  - clhpp
  - fmt
  - gmp
  - libhwy
  - libjpeg-turbo
  - libpng
  - mpfr
  - nlohmann_json
  - ocl-icd-system
  - tbb-devel
  - tomlplusplus
  - zlib
  # For the tests.
  - gmock
  - gtest
  - ipykernel
  - jsonschema
  - nbclient
  - pytest
  - rapidcheck
