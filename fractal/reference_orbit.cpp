#include "fractal/reference_orbit.hpp"

#include <algorithm>
#include <bit>
#include <memory>

#include "fractal/big_float.hpp"

namespace mandelbench {
namespace {

// Enough for the deepest span with room to spare.
constexpr mpfr_prec_t kAllBits = 1280;

mpfr_prec_t bits_for(const View& view) {
  constexpr int kGuardBits = 64;
  return kGuardBits + std::max(0, -std::ilogb(std::min(view.spacing(), view.spacing_y())));
}

class BigOrbit {
 public:
  BigOrbit(const View& view, Complex<double> offset)
      : a_(bits_for(view), view.center_re),
        b_(bits_for(view), view.center_im),
        x_(bits_for(view)),
        y_(bits_for(view)),
        x2_(bits_for(view)),
        y2_(bits_for(view)) {
    mpfr_add_d(a_.get(), a_.get(), offset.re, MPFR_RNDN);
    mpfr_add_d(b_.get(), b_.get(), offset.im, MPFR_RNDN);
  }

  // Steps, and returns the new z rounded to double.
  Complex<double> step() {
    mpfr_sqr(x2_.get(), x_.get(), MPFR_RNDN);
    mpfr_sqr(y2_.get(), y_.get(), MPFR_RNDN);
    mpfr_mul(y_.get(), x_.get(), y_.get(), MPFR_RNDN);
    mpfr_mul_2ui(y_.get(), y_.get(), 1, MPFR_RNDN);
    mpfr_add(y_.get(), y_.get(), b_.get(), MPFR_RNDN);
    mpfr_sub(x_.get(), x2_.get(), y2_.get(), MPFR_RNDN);
    mpfr_add(x_.get(), x_.get(), a_.get(), MPFR_RNDN);
    return {x_.rounded(), y_.rounded()};
  }

 private:
  BigFloat a_, b_, x_, y_, x2_, y2_;
};

double modulus(Complex<double> z) { return std::hypot(z.re, z.im); }

// `first`, then `second`. It reaches as far as both do, for any dc up to `largest_dc`.
Jump joined(const Jump& first, const Jump& second, double largest_dc) {
  Jump both{second.a * first.a, second.a * first.b + second.b, 0, first.steps + second.steps};
  const double room = (second.reach - modulus(first.b) * largest_dc) / modulus(first.a);
  if (room > 0 && std::isfinite(modulus(both.a) + modulus(both.b))) {
    both.reach = std::min(first.reach, room);
  }
  return both;
}

int top_level_for(std::size_t last) {
  return std::max<int>(kFirstJumpLevel, std::bit_width(last - 1));
}

std::vector<Jump> make_jumps(const View& view, const std::vector<Complex<double>>& reference,
                             double tolerance) {
  const double largest_dc = std::hypot(view.span, view.spacing_y() * view.height) / 2;
  const auto last = static_cast<std::uint32_t>(reference.size() - 1);
  // Dropping d² from (2Z + d)·d has the relative error |d| / |2Z|. A step that starts past 2 may
  // be an escape, so it is never skipped.
  const auto single = [&](std::uint32_t index) {
    const Complex<double> z = reference[index];
    return Jump{z + z, {1, 0}, modulus(z) < 2 ? tolerance * 2 * modulus(z) : 0, 1};
  };
  const int top_level = top_level_for(last);
  std::vector<Jump> jumps(std::size_t{2} << (top_level - kFirstJumpLevel), Jump{});
  for (int level = kFirstJumpLevel; level <= top_level; ++level) {
    const std::uint32_t length = 1U << level;
    for (std::uint32_t start = 1; start < last; start += length) {
      Jump& jump = jumps[jump_index(start, level)];
      if (level == kFirstJumpLevel) {
        jump = single(start);
        for (std::uint32_t i = start + 1; i < std::min(start + length, last); ++i) {
          jump = joined(jump, single(i), largest_dc);
        }
        continue;
      }
      jump = jumps[jump_index(start, level - 1)];
      const std::uint32_t middle = start + length / 2;
      if (middle < last) jump = joined(jump, jumps[jump_index(middle, level - 1)], largest_dc);
    }
  }
  return jumps;
}

}  // namespace

DeepTables make_deep_tables(const View& view, double tolerance, const std::atomic<bool>* stop) {
  DeepTables tables{column_offsets(view), row_offsets(view), {{0, 0}}, {}};
  BigOrbit orbit(view, {0, 0});
  const double pixel = std::min(view.spacing(), view.spacing_y());
  Complex<double> pixel_offset{0, 0};  // how far the next pixel's orbit is from this one
  for (;;) {
    const Complex<double> before = tables.reference.back();
    pixel_offset = (before + before) * pixel_offset + Complex<double>{pixel, 0};
    const Complex<double> z = tables.reference.emplace_back(orbit.step());
    // Past 2 the reference is about to leave every pixel behind. And where it is nearer to 0 than
    // to any other pixel's orbit, the center is a nucleus: one period is all that is needed, since
    // starting over from there costs no digits.
    const bool periodic = modulus(z) < modulus(pixel_offset) / 16 && modulus(pixel_offset) < 1e-3;
    if (squared_modulus(z) > 4 || periodic || tables.reference.size() > view.iterations) break;
    if (stop != nullptr && *stop) break;
  }
  if (tolerance > 0) tables.jumps = make_jumps(view, tables.reference, tolerance);
  return tables;
}

DeepScene make_deep_scene(const View& view, const DeepTables& tables) {
  return {.dc_re = tables.dc_re.data(),
          .dc_im = tables.dc_im.data(),
          .width = view.width,
          .height = view.height,
          .limit = view.iterations,
          .radius2 = view.radius * view.radius,
          .reference = tables.reference.data(),
          .last = static_cast<std::uint32_t>(tables.reference.size() - 1),
          .jumps = tables.jumps.empty() ? nullptr : tables.jumps.data(),
          .top_level = top_level_for(tables.reference.size() - 1)};
}

Escape direct_escape(const View& view, Complex<double> offset) {
  BigOrbit orbit(view, offset);
  std::uint32_t n = 0;
  double norm = 0;
  while (n < view.iterations && norm <= view.radius * view.radius) {
    norm = squared_modulus(orbit.step());
    ++n;
  }
  return {n, static_cast<float>(norm)};
}

std::string shifted_decimal(const std::string& decimal, double offset, double spacing) {
  constexpr int kGuardDigits = 4;
  BigFloat value(kAllBits, decimal);
  mpfr_add_d(value.get(), value.get(), offset, MPFR_RNDN);
  const int places = std::max(0, static_cast<int>(-std::log10(spacing))) + kGuardDigits;
  char* raw = nullptr;
  mpfr_asprintf(&raw, "%.*Rf", places, value.get());
  std::string text = std::unique_ptr<char, void (*)(char*)>(raw, mpfr_free_str).get();
  std::replace(text.begin(), text.end(), ',', '.');  // MPFR prints in the C library's locale
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text == "-0" ? "0" : text;
}

double decimal_difference(const std::string& a, const std::string& b) {
  BigFloat difference(kAllBits, a);
  mpfr_sub(difference.get(), difference.get(), BigFloat(kAllBits, b).get(), MPFR_RNDN);
  return difference.rounded();
}

}  // namespace mandelbench
