#include "harness/verify/verifier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <iterator>
#include <numeric>

#include "cpu/threads.hpp"
#include "harness/results/record.hpp"
#include "harness/verify/second_opinion.hpp"
#include "support/text.hpp"
#include "variants/findings.hpp"

namespace mandelbench {
namespace {

constexpr double kMaxApproximateShare = 0.01;
constexpr std::uint64_t kPixelsPerShadingError = 1000;
constexpr std::size_t kMaxRememberedBytes = std::size_t{512} << 20;

// Equal for cases that should draw the same exact picture in `layout`.
std::string reference_key(const PreparedCase& prepared, Layout layout) {
  const Case& item = prepared.item;
  std::string key = fmt::format("{} {} {} {} {}", dump(to_json(item.job.view)),
                                prepared.deep != nullptr, static_cast<int>(item.job.precision),
                                static_cast<int>(item.job.arithmetic), static_cast<int>(layout));
  for (const auto& [name, value] : item.params) {
    const AxisGroup group = group_of(name);
    if (layout != Layout::counts && (group == AxisGroup::color || group == AxisGroup::layer)) {
      key += " " + name + to_text(value);
    }
  }
  return key;
}

std::vector<std::uint64_t> united(const std::vector<std::uint64_t>& a,
                                  const std::vector<std::uint64_t>& b) {
  std::vector<std::uint64_t> both;
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

}  // namespace

struct Verifier::Check {
  const PlannedCase& planned;
  const PreparedCase& prepared;
  const Job& job;
  const std::byte* image;
  PixelMatcher matcher;
  Verdict verdict;

  [[nodiscard]] std::ptrdiff_t poisoned_bytes(std::uint64_t pixel) const {
    const std::byte* first = image + pixel * matcher.bytes();
    return std::count(first, first + matcher.bytes(), std::byte{kPoison});
  }

  [[nodiscard]] bool unwritten(std::uint64_t pixel) const {
    return poisoned_bytes(pixel) == static_cast<std::ptrdiff_t>(matcher.bytes());
  }

  void tally(std::uint64_t checked, std::uint64_t mismatched) {
    verdict.fields["checked_pixels"] = checked;
    verdict.fields["mismatched_pixels"] = mismatched;
  }

  void refuse(const std::vector<std::uint64_t>& pixels, std::string_view fault,
              std::string_view one = "pixel differs", std::string_view several = "pixels differ") {
    if (pixels.empty() || !verdict.fault.empty()) return;
    verdict.fault =
        fmt::format("{} {}, the first at ({}, {})", counted(pixels.size(), one, several), fault,
                    pixels[0] % job.view.width, pixels[0] / job.view.width);
  }

  void refuse_unwritten(std::vector<std::uint64_t> mismatches) {
    std::erase_if(mismatches, [&](std::uint64_t pixel) { return !unwritten(pixel); });
    refuse(mismatches, "never written", "pixel was", "pixels were");
  }

  // An approximation may miss a few pixels, even in a tiny image, but it must write them all.
  void judge_approximation(const std::vector<std::uint64_t>& differences) {
    constexpr double kFewPixels = 16;
    refuse_unwritten(differences);
    const double allowed = kMaxApproximateShare * static_cast<double>(job.view.pixels());
    if (static_cast<double>(differences.size()) > std::max(allowed, kFewPixels)) {
      refuse(differences, "from the exact picture, which is more than 1 %");
    }
  }
};

Verdict Verifier::check(const PlannedCase& planned, const PreparedCase& prepared,
                        const std::byte* image) {
  if (reference_bytes_ > kMaxRememberedBytes) {
    references_.clear();
    reference_bytes_ = 0;
  }
  const Job& job = prepared.item.job;
  Check check{planned, prepared, job, image, PixelMatcher(job.paint), {}};
  check.verdict.fields["iterations"] = total_iterations(prepared);
  if (prepared.item.findings) {
    check_users(check);
  } else {
    prepared.deep ? check_deep(check) : check_direct(check);
  }
  return check.verdict;
}

void Verifier::check_direct(Check& check) {
  const Job& job = check.job;
  const std::uint64_t total = job.view.pixels();
  const double steps_per_pixel =
      (10 + static_cast<double>(total_iterations(check.prepared)) / static_cast<double>(total)) *
      (detail_of(job.paint) == Detail::sample || job.precision == Precision::f32x2 ? 10 : 1);
  const double affordable = step_budget_ * cpu::usable_threads() / steps_per_pixel;
  const bool every_pixel = check.planned.every_pixel || affordable >= static_cast<double>(total);
  const double epsilon = job.shortcuts.derivative ? job.epsilon : 0;
  const std::string key = fmt::format("plain {} {} {}", every_pixel, epsilon,
                                      reference_key(check.prepared, job.paint.layout));
  const Reference& reference = remembered(key, [&] {
    const auto size = static_cast<std::size_t>(std::clamp(affordable / 4, 64.0, 1e6));
    return plain_reference(
        job, every_pixel ? std::vector<std::uint64_t>() : sample_pixels(job.view, size));
  });
  std::vector<std::uint64_t> wrong = check.matcher.mismatches(reference, check.image);
  check.tally(every_pixel ? total : reference.pixels.size(), wrong.size());
  if (job.shortcuts.derivative) {
    // The plain loop with the same rule judges each pixel that is not the exact picture's.
    const std::vector<std::uint64_t> changed = differences_from_exact(check);
    check.tally(total, changed.size());
    check.refuse_unwritten(changed);
    if (!every_pixel && !changed.empty() && check.verdict.fault.empty()) {
      wrong = united(wrong, check.matcher.mismatches(plain_reference(job, changed), check.image));
    }
  } else if (!every_pixel) {
    wrong = united(wrong, differences_from_exact(check));
    if (job.shortcuts.fill || !wrong.empty()) check.tally(total, wrong.size());
  }
  if (job.shortcuts.fill) return check.judge_approximation(wrong);
  check.refuse_unwritten(wrong);
  // Shading magnifies rounding at a few pixels, such as those on the stripes' seam.
  const bool shaded = job.paint.layout != Layout::counts && job.paint.coloring == Coloring::layered;
  if (!shaded || wrong.size() * kPixelsPerShadingError > total)
    check.refuse(wrong, "from the reference");
  if (check.planned.accuracy && job.paint.layout == Layout::counts) compare_with_mpfr(check);
}

void Verifier::check_users(Check& check) {
  const Case& item = check.prepared.item;
  const Findings::Judgement judged = item.findings->judge(item, check.image);
  check.tally(judged.checked_pixels, judged.wrong_pixels);
  check.verdict.fault = judged.fault;
}

void Verifier::check_deep(Check& check) {
  const std::vector<std::uint64_t> differences = differences_from_exact(check);
  check.refuse_unwritten(differences);
  if (!check.job.shortcuts.bla) check.refuse(differences, "from plain perturbation");
  compare_with_mpfr(check);
  const Json fields = check.verdict.fields;
  const auto rate = fields["mismatch_rate"].get<double>();
  if (check.job.shortcuts.bla) {
    check.tally(check.job.view.pixels(), differences.size());
  } else {
    check.tally(fields["mpfr_checked_pixels"], fields["mpfr_mismatched_pixels"]);
  }
  // In f32 it is right if it has the bits of its definition, and its errors are only counted.
  if (rate > kMaxApproximateShare && check.job.precision != Precision::f32 &&
      check.verdict.fault.empty()) {
    check.verdict.fault =
        fmt::format("{:.1f} % of the sampled pixels differ from MPFR's, and 1 % may", 100 * rate);
  }
}

void Verifier::compare_with_mpfr(Check& check) {
  const Job& job = check.job;
  const std::string picture = job.paint.layout == Layout::counts
                                  ? dump(to_json(job.view))
                                  : reference_key(check.prepared, job.paint.layout);
  const Reference& truth =
      remembered(fmt::format("mpfr {} {}", check.planned.check_pixels, picture), [&] {
        return mpfr_reference(check.prepared, sample_pixels(job.view, check.planned.check_pixels));
      });
  const std::vector<std::uint64_t> differing = check.matcher.mismatches(truth, check.image);
  std::atomic<std::size_t> chaotic = 0;
  if (check.prepared.deep) {
    cpu::Team(cpu::usable_threads())
        .for_ranges(differing.size(), [&](std::size_t begin, std::size_t end) {
          for (std::size_t i = begin; i < end; ++i)
            chaotic += is_chaotic(job.view, differing[i]) ? 1 : 0;
        });
    check.verdict.fields["mpfr_chaotic_pixels"] = chaotic.load();
  }
  const std::size_t mismatched = differing.size() - chaotic;
  const auto checked = static_cast<double>(truth.pixels.size());
  Json& fields = check.verdict.fields;
  fields["mpfr_checked_pixels"] = truth.pixels.size();
  fields["mpfr_mismatched_pixels"] = mismatched;
  fields["mismatch_rate"] = static_cast<double>(mismatched) / checked;
  fields["mpfr_pixels_per_s"] = checked / truth.seconds;
  fields["mpfr_threads"] = cpu::usable_threads();
}

std::vector<std::uint64_t> Verifier::differences_from_exact(const Check& check) {
  std::vector<std::uint64_t> found;
  scan_exact(check.prepared, [&](Rows rows, std::span<const std::byte> exact) {
    check.matcher.each_difference(exact, check.image + rows.first * check.job.row_bytes(),
                                  std::uint64_t{rows.first} * check.job.view.width,
                                  [&](std::uint64_t pixel) { found.push_back(pixel); });
  });
  return found;
}

std::uint64_t Verifier::total_iterations(const PreparedCase& prepared) {
  const std::string key = reference_key(prepared, Layout::counts);
  if (iterations_.contains(key)) return iterations_[key];
  std::uint64_t sum = 0;
  Job job = prepared.item.job;
  job.paint.layout = Layout::counts;
  std::shared_ptr<DeepTables> deep;
  if (prepared.deep) deep = std::make_shared<DeepTables>(without_jumps(*prepared.deep));
  scan_exact_image(job, deep, [&](Rows /*rows*/, std::span<const std::byte> pixels) {
    const auto counts = as_span_of<std::uint32_t>(pixels);
    sum = std::accumulate(counts.begin(), counts.end(), sum);
  });
  return iterations_[key] = sum;
}

void Verifier::scan_exact(const PreparedCase& prepared, const BandReader& read) {
  const Job& job = prepared.item.job;
  if (job.row_bytes() * job.view.height > kMaxRememberedBytes / 4)
    return scan_second_opinion(prepared, read);
  const Reference& exact = remembered("exact " + reference_key(prepared, job.paint.layout), [&] {
    Reference made;
    scan_second_opinion(prepared, [&](Rows /*rows*/, std::span<const std::byte> pixels) {
      made.expected.insert(made.expected.end(), pixels.begin(), pixels.end());
    });
    return made;
  });
  read({0, job.view.height}, exact.expected);
}

const Reference& Verifier::remembered(const std::string& key,
                                      const std::function<Reference()>& make) {
  const auto known = references_.find(key);
  if (known != references_.end()) return known->second;
  const Reference& made = references_.emplace(key, make()).first->second;
  reference_bytes_ += made.expected.size() + made.pixels.size() * sizeof(std::uint64_t);
  return made;
}

}  // namespace mandelbench
