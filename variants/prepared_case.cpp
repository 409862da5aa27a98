#include "variants/prepared_case.hpp"

#include "support/stopwatch.hpp"
#include "variants/exact_image.hpp"

namespace mandelbench {

PreparedCase::PreparedCase(Case unprepared) : item(std::move(unprepared)) {
  Job& job = item.job;
  job.paint = job.fitted_paint();
  if (item.variant->perturbation) {
    const Stopwatch stopwatch;
    deep = std::make_shared<DeepTables>(deep_tables_for(job, job.stop));
    reference_s = stopwatch.seconds();
  }
  const bool colored = job.paint.layout != Layout::counts && job.paint.layout != Layout::escapes;
  if (!colored || job.paint.coloring != Coloring::log) return;
  Job counting = job;
  counting.paint.layout = Layout::counts;
  clear_count_range(job.paint);
  scan_exact_image(counting, deep, [&](Rows /*rows*/, std::span<const std::byte> pixels) {
    widen_count_range(job.paint, as_span_of<std::uint32_t>(pixels));
  });
}

}  // namespace mandelbench
