// Decides whether a picture is right. docs/method.md gives the rules.
#pragma once

#include "harness/plan/sweep.hpp"
#include "harness/verify/reference.hpp"
#include "support/json.hpp"
#include "variants/exact_image.hpp"

namespace mandelbench {

// A picture starts as this byte. Four of them are no count, since they exceed the highest limit.
inline constexpr std::uint8_t kPoison = 0xA5;

struct Verdict {
  std::string fault;  // empty if the picture is right
  Json fields;        // for the record
};

// Keeps references from one case to the next, since many cases draw the same picture.
class Verifier {
 public:
  // The plain loop's steps, on each thread, that a check of every pixel may take: about 2 seconds.
  explicit Verifier(double step_budget = 6e8) : step_budget_(step_budget) {}

  Verdict check(const PlannedCase& planned, const PreparedCase& prepared, const std::byte* image);

 private:
  struct Check;

  void check_direct(Check& check);
  void check_deep(Check& check);
  static void check_users(Check& check);
  void compare_with_mpfr(Check& check);
  std::vector<std::uint64_t> differences_from_exact(const Check& check);
  std::uint64_t total_iterations(const PreparedCase& prepared);
  void scan_exact(const PreparedCase& prepared, const BandReader& read);
  const Reference& remembered(const std::string& key, const std::function<Reference()>& make);

  double step_budget_;
  std::map<std::string, Reference> references_;
  std::size_t reference_bytes_ = 0;
  std::map<std::string, std::uint64_t> iterations_;
};

}  // namespace mandelbench
