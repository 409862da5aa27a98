#include <random>

#include "fractal/bit_tricks.hpp"
#include "tests/helpers/cases.hpp"

namespace mandelbench::test {

template <class T>
static void expect_doubling_is_exact(T least_b) {
  using Limits = std::numeric_limits<T>;
  const auto agrees = [](Complex<T> z, Complex<T> c) {
    const Complex<T> plain = Quadratic<Arithmetic::fused>::step(z, c),
                     quick = IntegerDoubling::step(z, c);
    return plain.re == quick.re && plain.im == quick.im;
  };
  for (const T x :
       {T(0), -T(0), Limits::denorm_min(), -Limits::min() / 2, Limits::min(), T(-1.5)}) {
    for (const T y : {T(0), T(1), T(-1e9), Limits::denorm_min()}) {
      for (const T b : {T(0), -T(0), Limits::min(), least_b / 2, least_b, -least_b, T(0.3)})
        EXPECT_TRUE(agrees({x, y}, {-1, b}) || !IntegerDoubling::is_exact_for<T>({x, y}, {-1, b}))
            << x << " " << y << " " << b;
    }
  }
  EXPECT_TRUE(IntegerDoubling::is_exact_for<T>({0, 1}, {0, least_b}));
  EXPECT_TRUE(IntegerDoubling::is_exact_for<T>({-1, 0}, {-1, 0}));
  EXPECT_FALSE(agrees({0, 1}, {-1, 0}));  // which is why there is a condition
}

TEST(BitTricks, IntegerDoublingIsExactWhereItSaysSo) {
  expect_doubling_is_exact<double>(0x1p-800);
  expect_doubling_is_exact<float>(0x1p-64F);
}

TEST(BitTricks, AnOverflowStaysOutside) {
  Complex<float> z{1e9F, 3};
  for (int i = 0; i < 40; ++i) {
    z = IntegerDoubling::step(z, {0.5F, 0.5F});
    EXPECT_FALSE(IntegerDoubling::norm(z) <= 1e18F) << i;
  }
}

TEST(BitTricks, TheHighWordTestErrsOnlyTowardDoubtAndNearTheRadius) {
  std::mt19937 random(13);
  std::uniform_real_distribution<double> any(-1, 1);
  for (const double radius : {2.0, 1000.0, 1e9}) {
    const HighWordTest test(radius * radius);
    for (int i = 0; i < 20000; ++i) {
      const double size = radius * (1 + 2e-5 * any(random)), angle = kPi * any(random);
      const Complex<double> z{size * std::cos(angle), size * std::sin(angle)};
      const double share = IntegerDoubling::norm(z) / (radius * radius);
      EXPECT_TRUE(test.surely_inside(z) ? share < 1 : share > 1 - 0x1p-16);
    }
    for (const double tiny : {0.0, -1e-300, 0x1p-255, 1e-30})
      EXPECT_TRUE(test.surely_inside({tiny, 1}));
    for (const double huge : {0x1p256, -1e300, HUGE_VAL, std::nan("")})
      EXPECT_FALSE(test.surely_inside({0, huge}));
  }
}

TEST(BitTricks, TwiceAPairIsItsSum) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> any(-2, 2);
  for (int i = 0; i < 20000; ++i) {
    const FloatPair a = std::ldexp(any(random), -i % 150);
    EXPECT_TRUE(twice(a) == a + a);
  }
}

}  // namespace mandelbench::test
