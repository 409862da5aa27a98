#include <algorithm>

#include "harness/verify/verifier.hpp"

#include "harness/verify/second_opinion.hpp"
#include "tests/helpers/cases.hpp"

namespace mandelbench::test {

// With a budget too small for the whole picture.
static Verdict verdict_after(const std::string& flags,
                             const std::function<void(std::vector<std::uint32_t>&)>& spoil) {
  const PlannedCase planned{.item = case_of("size=200x100 iterations=300 " + flags),
                            .check_pixels = 300};
  std::vector<std::uint32_t> counts = pixels_of(planned.item);
  spoil(counts);
  return Verifier(100).check(planned, PreparedCase(planned.item),
                             reinterpret_cast<std::byte*>(counts.data()));
}

TEST(Verifier, ASampleHasTheCornersAndIsTheSameEachTime) {
  const View view{.width = 100, .height = 50};
  const std::vector<std::uint64_t> pixels = sample_pixels(view, 1000);
  EXPECT_EQ(pixels.size(), 1000U);
  EXPECT_EQ(pixels, sample_pixels(view, 1000));
  EXPECT_THAT(pixels, ::testing::IsSupersetOf({0, 50, 99, 2500, 2599, 4900, 4950, 4999}));
}

TEST(Verifier, FindsOneBadPixelOutsideItsSample) {
  const Verdict right = verdict_after("variant=simd", [](auto&) {});
  EXPECT_EQ(right.fault, "");
  EXPECT_LT(right.fields["checked_pixels"].get<int>(), 20000);
  EXPECT_EQ(verdict_after("variant=simd", [](auto& counts) { ++counts[7777]; }).fault,
            "1 pixel differs from the reference, the first at (177, 38)");
}

TEST(Verifier, ComparesEveryPixelWithThePlainLoopWhenAsked) {
  const PlannedCase planned{.item = case_of("variant=simd size=200x100 iterations=300"),
                            .every_pixel = true};
  const auto pixels = pixels_of<std::byte>(planned.item);
  EXPECT_EQ(Verifier(100)
                .check(planned, PreparedCase(planned.item), pixels.data())
                .fields["checked_pixels"],
            20000);
}

TEST(Verifier, FindsOneBadPixelOfPerturbation) {
  EXPECT_THAT(verdict_after("variant=perturb", [](auto& counts) { ++counts[7777]; }).fault,
              ::testing::HasSubstr("1 pixel differs from plain perturbation"));
}

static std::vector<std::byte> second_opinion_of(const Case& item) {
  std::vector<std::byte> pixels;
  scan_second_opinion(PreparedCase(item), [&](Rows, std::span<const std::byte> band) {
    pixels.insert(pixels.end(), band.begin(), band.end());
  });
  return pixels;
}

TEST(SecondOpinion, IsThePlainLoop) {
  check_property(200, [] {
    const std::string flags =
        "variant=serial " + any_view() + " power=" + any_of({"2", "2", "3"}) + " " +
        any_of({"layout=counts", "layout=counts", "coloring=smooth", "preset=gold"});
    RC_LOG() << flags;
    RC_ASSERT(second_opinion_of(case_of(flags)) == pixels_of<std::byte>(case_of(flags)));
  });
  for (const char* view : {"view=deep-30 iterations=9000", "view=deep-1000",
                           "view=neck iterations=300", "center=3,3 iterations=1"}) {
    const Case item = case_of(std::string("variant=perturb size=19x7 ") + view);
    EXPECT_EQ(second_opinion_of(item), pixels_of<std::byte>(item)) << view;
  }
}

// With `bla` only MPFR judges, and the excuse for chaotic pixels must not cover this.
TEST(Verifier, CatchesPerturbationWithoutRebasing) {
  PlannedCase planned{
      .item = case_of("variant=perturb shortcuts=bla size=24x12 view=deep-30 iterations=9000"),
      .check_pixels = 100};
  // Off the nucleus, the reference does not come back to 0 when the pixels do.
  View& view = planned.item.job.view;
  view.center_re = shifted_decimal(view.center_re, 0.45 * view.span, view.spacing());
  const PreparedCase prepared(planned.item);
  const DeepScene scene = make_deep_scene(planned.item.job.view, *prepared.deep);
  std::vector<std::uint32_t> counts = pixels_of(planned.item);
  const auto fault = [&] {
    return Verifier(100)
        .check(planned, prepared, reinterpret_cast<std::byte*>(counts.data()))
        .fault;
  };
  EXPECT_EQ(fault(), "");
  for (std::size_t i = 0; i < counts.size(); ++i) {
    DeepOrbit orbit{{scene.dc_re[i % scene.width], scene.dc_im[i / scene.width]}};
    for (counts[i] = 1;
         counts[i] < scene.limit && DeepFormula::norm(orbit.z(scene)) <= scene.radius2;
         ++counts[i]) {
      if (orbit.index == scene.last) orbit = {orbit.dc, orbit.z(scene), 0};
      orbit.d = perturbed_step(scene.reference[orbit.index++], orbit.d, orbit.dc);
    }
  }
  EXPECT_THAT(fault(), ::testing::HasSubstr("MPFR"));
}

TEST(Verifier, NoApproximationMayLeaveAPixelUnwritten) {
  for (const char* flags : {"variant=simd shortcuts=fill", "variant=simd shortcuts=derivative",
                            "variant=perturb shortcuts=bla"}) {
    EXPECT_EQ(verdict_after(flags, [](auto&) {}).fault, "");
    EXPECT_THAT(verdict_after(flags, [](auto& counts) { counts[7777] = 0xA5A5A5A5; }).fault,
                ::testing::HasSubstr("never written"));
  }
}

TEST(Verifier, CountsAnApproximationsErrorsOverTheWholePicture) {
  const auto spoil = [](int pixels) {
    return
        [pixels](std::vector<std::uint32_t>& counts) { std::fill_n(counts.begin(), pixels, 299); };
  };
  const Verdict few = verdict_after("variant=simd shortcuts=fill", spoil(50));
  EXPECT_EQ(few.fault, "");
  EXPECT_EQ(few.fields["checked_pixels"].get<int>(), 20000);
  EXPECT_EQ(few.fields["mismatched_pixels"].get<int>(), 50);
  EXPECT_THAT(verdict_after("variant=simd shortcuts=fill", spoil(500)).fault,
              ::testing::HasSubstr("more than 1 %"));
  EXPECT_THAT(verdict_after("variant=perturb shortcuts=bla", spoil(2000)).fault,
              ::testing::HasSubstr("MPFR"));
}

}  // namespace mandelbench::test
