#include "harness/verify/second_opinion.hpp"

#include <algorithm>
#include <array>

#include "cpu/hardware_fma.hpp"
#include "cpu/threads.hpp"
#include "fractal/deep/scaled_orbit.hpp"
#include "fractal/pixel.hpp"

namespace mandelbench {
namespace {

constexpr std::uint32_t kGroup = 16;  // neighbors that step together, to hide each other's latency
using Escapes = std::array<Escape, kGroup>;

// The plain loop in lockstep. An orbit that repeats bit for bit is inside.
template <class Formula, class T>
MB_INLINE Escapes lockstep_escapes(const Scene<T>& scene, std::uint32_t x, std::uint32_t y) {
  using Integer = std::conditional_t<sizeof(T) == sizeof(std::int32_t), std::int32_t, std::int64_t>;
  const Formula formula(scene.power);
  std::array<T, kGroup> re, im, c_re, c_im, norm;
  for (std::uint32_t k = 0; k < kGroup; ++k) {
    const Complex<T> point = scene.point(x + k, y);
    re[k] = scene.julia ? point.re : 0;
    im[k] = scene.julia ? point.im : 0;
    c_re[k] = scene.constant(point).re;
    c_im[k] = scene.constant(point).im;
    norm[k] = formula.norm(Complex<T>{re[k], im[k]});
  }
  std::array<T, kGroup> saved_re = re;
  std::array<T, kGroup> saved_im = im;
  std::array<Integer, kGroup> count{};
  std::array<Integer, kGroup> periodic{};
  const T radius2 = scene.radius2;
  Integer running = 1;
  for (std::uint32_t n = 1, next_save = 8; n <= scene.limit && running != 0; ++n) {
    running = 0;
#pragma GCC unroll 1
    for (std::uint32_t k = 0; k < kGroup; ++k) {
      const Integer inside = norm[k] <= radius2;
      const Complex<T> z = formula.step(Complex<T>{re[k], im[k]}, {c_re[k], c_im[k]});
      re[k] = z.re;
      im[k] = z.im;
      norm[k] = norm[k] <= radius2 ? formula.norm(z) : norm[k];
      count[k] += inside;
      periodic[k] |= inside & Integer{z.re == saved_re[k]} & Integer{z.im == saved_im[k]};
      running |= inside & ~periodic[k];
    }
    if (n < next_save) continue;
    saved_re = re;
    saved_im = im;
    next_save += next_save / 4;
  }
  Escapes escapes;
  for (std::uint32_t k = 0; k < kGroup; ++k) {
    escapes[k] = {periodic[k] != 0 ? scene.limit : static_cast<std::uint32_t>(count[k]),
                  static_cast<float>(norm[k])};
  }
  return escapes;
}

MB_INLINE Escapes lockstep_escapes(const DeepScene& scene, std::uint32_t x, std::uint32_t y) {
  std::array<Complex<double>, kGroup> dc, d{};
  std::array<std::uint32_t, kGroup> index{};
  for (std::uint32_t k = 0; k < kGroup; ++k)
    dc[k] = {scene.dc_re[std::min(x + k, scene.width - 1)], scene.dc_im[y]};
  Escapes escapes{};
  std::uint32_t running = kGroup;
  for (std::uint32_t n = 1; running > 0; ++n) {
    for (std::uint32_t k = 0; k < kGroup; ++k) {
      if (escapes[k].count != 0) continue;
      d[k] = perturbed_step(scene.reference[index[k]], d[k], dc[k]);
      const Complex<double> reference = scene.reference[++index[k]];
      const double norm = DeepFormula::norm(reference + d[k]);
      if (n == scene.limit || !(norm <= scene.radius2)) {
        escapes[k] = {n, static_cast<float>(norm)};
        --running;
      } else if (index[k] == scene.last || must_rebase(reference, d[k])) {
        d[k] = reference + d[k];
        index[k] = 0;
      }
    }
  }
  return escapes;
}

template <class Orbit>
MB_INLINE Escapes orbit_escapes(const DeepScene& scene, std::uint32_t x, std::uint32_t y) {
  std::array<Orbit, kGroup> orbits;
  for (std::uint32_t k = 0; k < kGroup; ++k) {
    orbits[k] =
        Orbit::start(scene, {scene.dc_re[std::min(x + k, scene.width - 1)], scene.dc_im[y]});
  }
  Escapes escapes;
  escapes.fill({1, 0});
  for (bool running = true; running;) {
    running = false;
    for (std::uint32_t k = 0; k < kGroup; ++k) {
      const auto norm = DeepFormula::norm(orbits[k].z(scene));
      escapes[k].norm = static_cast<float>(norm);
      if (escapes[k].count == scene.limit || !(norm <= static_cast<decltype(norm)>(scene.radius2)))
        continue;
      escapes[k].count += orbits[k].template advance<false>(scene, scene.limit - escapes[k].count);
      running = true;
    }
  }
  return escapes;
}

// `count(x, y)` gives a group's escapes, and `sample(x, y, escape)` what shading needs of one.
void scan_groups(const Job& job, const std::function<Escapes(std::uint32_t, std::uint32_t)>& count,
                 const std::function<Sample(std::uint32_t, std::uint32_t, Escape)>& sample,
                 const BandReader& read) {
  constexpr std::uint32_t kBandPixels = 1U << 22;
  const std::uint32_t width = job.view.width;
  const std::uint32_t band_rows = std::clamp(kBandPixels / width, 1U, job.view.height);
  const bool shaded = detail_of(job.paint) == Detail::sample;
  std::vector<std::byte> band(band_rows * job.row_bytes());
  const auto draw_row = [&](std::uint32_t y, void* row) {
    for (std::uint32_t x = 0; x < width; x += kGroup) {
      const Escapes escapes = count(x, y);
      for (std::uint32_t k = 0; k < std::min(kGroup, width - x); ++k) {
        shaded ? store_sample(job.paint, row, x + k, sample(x + k, y, escapes[k]))
               : store_escape(job.paint, row, x + k, escapes[k]);
      }
    }
  };
  cpu::Team team(cpu::usable_threads());
  for (std::uint32_t first = 0; first < job.view.height; first += band_rows) {
    const Rows rows{first, std::min(band_rows, job.view.height - first)};
    team.for_ranges(
        rows.count,
        [&](std::size_t begin, std::size_t end) {
          for (std::size_t y = begin; y < end; ++y) draw_row(first + y, &band[y * job.row_bytes()]);
        },
        cpu::Partitioner::simple);
    read(rows, {band.data(), rows.count * job.row_bytes()});
  }
}

template <class T, Arithmetic kArithmetic>
void scan_direct(const Job& job, const BandReader& read) {
  const AxisTables<T> tables(job.view);
  const Scene<T> scene = make_scene(job.view, tables.re.data(), tables.im.data());
  const auto count = [&](std::uint32_t x, std::uint32_t y) {
    return cpu::with_hardware_fma([&] {
      if constexpr (!kIsFloatPair<T>) {
        if (scene.power != 2) return lockstep_escapes<Power<kArithmetic>>(scene, x, y);
      }
      return lockstep_escapes<Quadratic<kArithmetic>>(scene, x, y);
    });
  };
  const auto sample = [&](std::uint32_t x, std::uint32_t y, Escape escape) {
    if constexpr (kIsFloatPair<T>) {
      return untraced_sample(escape);
    } else {
      const Complex<T> point = scene.point(x, y);
      return sample_of<Power<kArithmetic>>(scene, job.paint, point, escape,
                                           Walk<T>::start(scene, point));
    }
  };
  scan_groups(job, count, sample, read);
}

void scan_perturbed(const Job& job, const DeepTables& tables, const BandReader& read) {
  const DeepScene scene = make_deep_scene(job.view, tables);
  const auto count = [&](std::uint32_t x, std::uint32_t y) {
    return cpu::with_hardware_fma([&] {
      if (scene.narrow_reference != nullptr) return orbit_escapes<NarrowOrbit>(scene, x, y);
      return scene.is_scaled() ? orbit_escapes<ScaledOrbit>(scene, x, y)
                               : lockstep_escapes(scene, x, y);
    });
  };
  const auto sample = [&](std::uint32_t x, std::uint32_t y, Escape escape) {
    return deep_sample_at(scene, job.paint, x, y, escape);
  };
  scan_groups(job, count, sample, read);
}

}  // namespace

void scan_second_opinion(const PreparedCase& prepared, const BandReader& read) {
  const Job& job = prepared.item.job;
  if (prepared.deep) return scan_perturbed(job, without_jumps(*prepared.deep), read);
  with_any_number_type(job.precision, job.arithmetic, [&]<class T, Arithmetic kArithmetic>() {
    scan_direct<T, kArithmetic>(job, read);
  });
}

}  // namespace mandelbench
