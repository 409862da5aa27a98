#include "tests/helpers/cases.hpp"

namespace mandelbench::test {

TEST(Accelerator, WhatItLacksSkipsOnlyTheCasesThatNeedIt) {
  const gpu::Accelerator able{"X", "gpu", "", "", true, true, true, 256, 256, 16};
  const auto without = [&](bool gpu::Accelerator::*feature, const std::string& flags) {
    gpu::Accelerator device = able;
    device.*feature = false;
    return lacking(device, case_of("variant=opencl " + flags));
  };
  EXPECT_EQ(without(&gpu::Accelerator::has_f64, "precision=f64"), "X has no f64");
  EXPECT_EQ(without(&gpu::Accelerator::has_f64, "precision=f32"), "");
  EXPECT_EQ(without(&gpu::Accelerator::has_f32_fma, "precision=f32"), "");
  EXPECT_EQ(without(&gpu::Accelerator::has_f32_denormals, "precision=f32"), "");
  EXPECT_EQ(lacking(able, case_of("variant=opencl block=256")), "");
  EXPECT_NE(lacking(able, case_of("variant=opencl block=512")), "");
  EXPECT_NE(lacking(able, case_of("variant=opencl indexing=2d block=256 block-width=8")), "");
}

}  // namespace mandelbench::test
