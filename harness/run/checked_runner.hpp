// Draws a case's picture again and again. Each call starts from poison, and must leave the guards
// alone and give the picture of the first call, or of its own fresh view. None of the checking is
// timed.
#pragma once

#include <span>
#include <stdexcept>

#include "cpu/threads.hpp"
#include "harness/run/timing/timing.hpp"
#include "variants/prepared_case.hpp"

namespace mandelbench {

class WrongOutput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class CheckedRunner {
 public:
  CheckedRunner(const PreparedCase& prepared, Devices& devices);

  // One call. Throws WrongOutput.
  TimeSample draw();
  // The same checks around any number of calls that the caller makes, and not between them.
  void around(const std::function<void(void* pixels)>& calls);
  // Calls with nothing between them, for a measurement that cannot leave the checks out.
  TimeSample draw_unchecked(std::int64_t runs);

  [[nodiscard]] const std::byte* pixels() const { return picture_.data(); }
  [[nodiscard]] Runner& runner() const { return *runner_; }

 private:
  void for_each_piece(const std::function<void(std::size_t, std::span<std::byte>)>& visit);
  void poisoned_and_checked(const std::function<void()>& calls);
  void check_guards() const;
  void check_picture();

  const Job& job_;
  std::size_t row_bytes_;
  std::string known_fault_;  // of a user's kernel, which is then not run again
  std::unique_ptr<Runner> runner_;
  std::size_t guard_bytes_;
  std::shared_ptr<std::byte> memory_;
  std::span<std::byte> picture_;
  std::shared_ptr<void> pinned_;
  cpu::Team team_;
  std::size_t piece_bytes_;
  std::vector<std::size_t> first_hashes_;  // of each piece of the first picture
  std::vector<std::size_t> hashes_;
  std::int64_t calls_ = 0;
};

// What a case holds while it is checked and timed, roughly.
std::uint64_t trial_bytes(const Case& item);

}  // namespace mandelbench
