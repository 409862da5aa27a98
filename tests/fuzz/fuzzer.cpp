#include "tests/fuzz/parse_anything.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  mandelbench::test::parse_anything({data, size});
  return 0;
}
