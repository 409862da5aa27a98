#include "harness/check/kernel_facts.hpp"

#include "harness/check/probe.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench {

bool skips_the_inside(source::Caller& caller, const Case& item, std::size_t pixel_bytes) {
  const UsersKernel& kernel = *item.variant->users_kernel;
  if (!kernel.takes_view() || !kernel.takes_size() || !kernel.takes("N")) {
    const std::string text = source::own_text(source_of(item));
    return text.find("0.0625") != std::string::npos || text.find("ardioid") != std::string::npos;
  }
  const auto seconds_at = [&](std::uint32_t limit) {
    const Stopwatch stopwatch;
    const std::optional<std::uint64_t> before = caller.instructions();
    take_probe(caller, item,
               {.center_re = "-0.2",
                .center_im = "0.3",
                .span = 0.1,
                .width = 32,
                .height = 32,
                .iterations = limit},
               pixel_bytes);
    // On the virtual GPU, an instruction counts as ten nanoseconds.
    return before ? 1e-8 * static_cast<double>(*caller.instructions() - *before)
                  : stopwatch.seconds();
  };
  // Other work on the machine only adds to a time.
  const double short_s = std::min({seconds_at(10), seconds_at(10), seconds_at(10)});
  for (int attempt = 0; attempt < 2; ++attempt)
    if (seconds_at(60'000) < 3 * short_s + 1e-3) return true;
  return false;
}

}  // namespace mandelbench
