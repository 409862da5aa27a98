#include "fractal/deep/reference_orbit.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "fractal/deep/big_float.hpp"
#include "fractal/deep/jumps.hpp"

namespace mandelbench {
namespace {

constexpr int kGuardBits = 64;
// Over a reference this short, a jump costs more than the plain steps in vectors.
constexpr std::size_t kTooShortForJumps = 32;

mpfr_prec_t bits_of_decades(int decades) { return std::lround(std::ceil(decades * std::log2(10))); }

// Enough for the deepest span in that unit, with room to spare.
mpfr_prec_t all_bits(int unit_decade) { return 1280 + bits_of_decades(-unit_decade); }

mpfr_prec_t bits_for(const View& view) {
  return kGuardBits + bits_of_decades(-view.unit_decade) +
         std::max(0, -std::ilogb(std::min(view.spacing(), view.spacing_y())));
}

std::string power_of_ten(int decades) { return "1e" + std::to_string(decades); }

void add_offset(BigFloat& sum, double offset, int unit_decade) {
  BigFloat term(128, power_of_ten(unit_decade));
  mpfr_mul_d(term.get(), term.get(), offset, MPFR_RNDN);
  mpfr_add(sum.get(), sum.get(), term.get(), MPFR_RNDN);
}

Scaled<double> scaled(const BigFloat& value) {
  long exponent = 0;
  const double mantissa = mpfr_get_d_2exp(&exponent, value.get(), MPFR_RNDN);
  return normal_form<double>(
      {{mantissa, 0}, static_cast<int>(std::max<long>(exponent, kZeroExponent))});
}

// A length in the view's unit, as a true one.
Scaled<double> true_length(const View& view, double length) {
  return normal_form(normal_form<double>({{length, 0}, 0}) *
                     scaled(BigFloat(53, power_of_ten(view.unit_decade))));
}

class BigOrbit {
 public:
  BigOrbit(const View& view, Complex<double> offset)
      : bits_(bits_for(view)),
        a_(bits_, view.center_re),
        b_(bits_, view.center_im),
        x_(bits_),
        y_(bits_),
        first_(bits_),
        second_(bits_) {
    add_offset(a_, offset.re, view.unit_decade);
    add_offset(b_, offset.im, view.unit_decade);
  }

  void step() {
    mpfr_sqr(first_.get(), x_.get(), MPFR_RNDN);
    mpfr_sqr(second_.get(), y_.get(), MPFR_RNDN);
    step_y();
    mpfr_sub(x_.get(), first_.get(), second_.get(), MPFR_RNDN);
    mpfr_add(x_.get(), x_.get(), a_.get(), MPFR_RNDN);
  }

  // With two products, and with only the bits that tell apart orbits which are 2^distance apart
  // after this step. As pixels draw apart, that is ever fewer.
  void quick_step(int distance) {
    constexpr mpfr_prec_t kGrain = 256;
    const mpfr_prec_t bits =
        std::min(bits_, (kGuardBits + std::max(-distance, 0)) / kGrain * kGrain + kGrain);
    if (bits != mpfr_get_prec(x_.get())) {
      for (BigFloat* number : {&x_, &y_, &first_, &second_})
        mpfr_prec_round(number->get(), bits, MPFR_RNDN);
    }
    mpfr_add(first_.get(), x_.get(), y_.get(), MPFR_RNDN);
    mpfr_sub(second_.get(), x_.get(), y_.get(), MPFR_RNDN);
    step_y();
    mpfr_mul(x_.get(), first_.get(), second_.get(), MPFR_RNDN);
    mpfr_add(x_.get(), x_.get(), a_.get(), MPFR_RNDN);
  }

  [[nodiscard]] Complex<double> rounded() const { return {x_.rounded(), y_.rounded()}; }

  [[nodiscard]] Scaled<double> scaled_z() const {
    const Scaled<double> y = scaled(y_);
    return canonical(scaled(x_) + Scaled<double>{{0, y.mantissa.re}, y.exponent});
  }

 private:
  void step_y() {
    mpfr_mul(y_.get(), x_.get(), y_.get(), MPFR_RNDN);
    mpfr_mul_2ui(y_.get(), y_.get(), 1, MPFR_RNDN);
    mpfr_add(y_.get(), y_.get(), b_.get(), MPFR_RNDN);
  }

  mpfr_prec_t bits_;
  BigFloat a_, b_, x_, y_, first_, second_;
};

// Where the reference is nearer to 0 than to any other pixel's orbit, the center is a nucleus. One
// period is then all that is needed, since starting over from there costs no digits.
bool is_nucleus(const Scaled<double>& z, const Scaled<double>& pixel_offset) {
  return squared_modulus(mantissa_at(z, pixel_offset.exponent)) <
             squared_modulus(pixel_offset.mantissa) / 256 &&
         squared_modulus(mantissa_at(pixel_offset, 0)) < 1e-6;
}

void add_reference(DeepTables& tables, const View& view, const std::atomic<bool>* stop) {
  const bool too_deep = view.unit_decade != 0;
  const Scaled<double> pixel = true_length(view, std::min(view.spacing(), view.spacing_y()));
  BigOrbit orbit(view, {0, 0});
  Scaled<double> z{{0, 0}, kZeroExponent};
  Scaled<double> pixel_offset = z;  // how far the next pixel's orbit is from this one
  tables.reference.push_back({0, 0});
  if (too_deep) tables.scaled_reference.push_back(z);
  do {
    pixel_offset = normal_form(Scaled<double>{z.mantissa, z.exponent + 1} * pixel_offset + pixel);
    if (too_deep) {
      orbit.quick_step(pixel_offset.exponent);
      z = tables.scaled_reference.emplace_back(orbit.scaled_z());
      tables.reference.push_back(mantissa_at(z, 0));
    } else {
      orbit.step();
      z = canonical<double>({tables.reference.emplace_back(orbit.rounded()), 0});
    }
    // Past 2 the reference is about to leave every pixel behind.
  } while (squared_modulus(tables.reference.back()) <= 4 && !is_nucleus(z, pixel_offset) &&
           tables.reference.size() <= view.iterations && (stop == nullptr || !*stop));
}

// The exponent that the pixels' offsets share in a view too deep for doubles.
int dc_exponent(const View& view) { return true_length(view, kDeepestSpan).exponent; }

// At a density that is no integer, a stripe's term breaks at the negative real axis. There it
// depends on which side the pixel's offset lies, however small that is.
bool stripes_depend_on_offsets(const std::vector<Scaled<double>>& reference, float density) {
  constexpr std::size_t kStepsPerHarmlessTerm = 1000;
  if (density == std::round(density)) return false;
  const std::size_t on_axis = std::ranges::count_if(reference, [](const Scaled<double>& z) {
    return std::abs(z.mantissa.im) < -1e-6 * z.mantissa.re;
  });
  return on_axis * kStepsPerHarmlessTerm > reference.size();
}

}  // namespace

DeepTables make_deep_tables(const View& view, double tolerance, const std::atomic<bool>* stop) {
  DeepTables tables = with_pixels_of(view, {});
  add_reference(tables, view, stop);
  const double largest_dc = std::hypot(view.span, view.spacing_y() * view.height) / 2;
  const bool too_deep = view.unit_decade != 0;
  // In a safe segment a scaled d must not shrink by much either.
  tables.safe_sizes =
      make_safe_sizes(tables.reference, view.radius, largest_dc, too_deep ? 0x1p-40 : 0x1p-500);
  if (tolerance > 0 && too_deep) {
    tables.scaled_jumps =
        make_jumps(tables.scaled_reference, tolerance, true_length(view, largest_dc));
  } else if (tolerance > 0 && tables.reference.size() > kTooShortForJumps) {
    tables.jumps = make_jumps(tables.reference, tolerance, largest_dc);
  }
  return tables;
}

DeepTables deep_tables_for(const Job& job, const std::atomic<bool>* stop) {
  const View& view = job.view;
  DeepTables tables = make_deep_tables(view, job.shortcuts.bla ? job.tolerance : 0, stop);
  if (job.precision != Precision::f32) return tables;
  for (const Complex<double>& z : tables.reference)
    tables.narrow_reference.push_back(convert<float>(z));
  // With more room for rounding, and for a reference whose square would underflow.
  const double largest_dc = std::hypot(view.span, view.spacing_y() * view.height) / 2;
  for (const double size :
       make_safe_sizes(tables.reference, view.radius, 1.01 * largest_dc, 0x1p-50))
    tables.narrow_safe_sizes.push_back(static_cast<float>(0.99 * size));
  return tables;
}

DeepTables with_pixels_of(const View& view, DeepTables tables) {
  tables.dc_re = column_offsets(view);
  tables.dc_im = row_offsets(view);
  if (view.unit_decade == 0) return tables;
  const double to_mantissa = mantissa_at(true_length(view, 1), dc_exponent(view)).re;
  for (std::vector<double>* offsets : {&tables.dc_re, &tables.dc_im}) {
    for (double& offset : *offsets) offset *= to_mantissa;
  }
  return tables;
}

DeepTables without_jumps(DeepTables tables) {
  tables.jumps.clear();
  tables.scaled_jumps.clear();
  return tables;
}

DeepScene make_deep_scene(const View& view, const DeepTables& tables) {
  const auto data = [](const auto& table) { return table.empty() ? nullptr : table.data(); };
  return {.dc_re = tables.dc_re.data(),
          .dc_im = tables.dc_im.data(),
          .width = view.width,
          .height = view.height,
          .limit = view.iterations,
          .radius2 = view.radius * view.radius,
          .reference = tables.reference.data(),
          .last = static_cast<std::uint32_t>(tables.reference.size() - 1),
          .jumps = data(tables.jumps),
          .top_level = top_level_for(tables.reference.size() - 1),
          .safe_sizes = data(tables.safe_sizes),
          .scaled = {.reference = data(tables.scaled_reference),
                     .jumps = data(tables.scaled_jumps),
                     .dc_exponent = dc_exponent(view),
                     .unit_decade = view.unit_decade},
          .narrow_reference = data(tables.narrow_reference),
          .narrow_safe_sizes = data(tables.narrow_safe_sizes)};
}

std::vector<double> make_stripe_sums(const DeepTables& tables, const Paint& paint) {
  const OrbitLayers layers = traced_layers(paint);
  if (tables.scaled_jumps.empty() || !layers.stripes ||
      stripes_depend_on_offsets(tables.scaled_reference, layers.stripe_density))
    return {};
  std::vector<double> sums{0};
  for (const Scaled<double>& z : tables.scaled_reference)
    sums.push_back(sums.back() + stripe_term(z.mantissa, layers.stripe_density));
  return sums;
}

Escape direct_escape(const View& view, Complex<double> offset) {
  BigOrbit orbit(view, offset);
  std::uint32_t n = 0;
  double norm = 0;
  while (n < view.iterations && norm <= view.radius * view.radius) {
    orbit.step();
    norm = squared_modulus(orbit.rounded());
    ++n;
  }
  return {n, static_cast<float>(norm)};
}

std::string shifted_decimal(const std::string& decimal, double offset, double spacing,
                            int unit_decade) {
  constexpr int kGuardDigits = 4;
  BigFloat value(all_bits(unit_decade), decimal);
  add_offset(value, offset, unit_decade);
  const int places =
      std::max(0, static_cast<int>(-std::log10(spacing))) - unit_decade + kGuardDigits;
  char* raw = nullptr;
  mpfr_asprintf(&raw, "%.*Rf", places, value.get());
  std::string text = std::unique_ptr<char, void (*)(char*)>(raw, mpfr_free_str).get();
  std::replace(text.begin(), text.end(), ',', '.');  // MPFR prints in the C library's locale
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text == "-0" ? "0" : text;
}

double decimal_difference(const std::string& a, const std::string& b, int unit_decade) {
  const mpfr_prec_t bits = all_bits(unit_decade);
  BigFloat difference(bits, a);
  mpfr_sub(difference.get(), difference.get(), BigFloat(bits, b).get(), MPFR_RNDN);
  mpfr_mul(difference.get(), difference.get(), BigFloat(128, power_of_ten(-unit_decade)).get(),
           MPFR_RNDN);
  return difference.rounded();
}

}  // namespace mandelbench
