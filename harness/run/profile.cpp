#include "harness/run/profile.hpp"

#include <fmt/format.h>

#include "harness/model/watchdog_plan.hpp"
#include "harness/results/record.hpp"
#include "harness/run/checked_runner.hpp"
#include "harness/verify/verifier.hpp"
#include "kernels/device/profiler_range.hpp"

namespace mandelbench {

static Json profiled(const PlannedCase& planned, Json record, Devices& devices,
                     Verifier& verifier) {
  const Case& item = planned.item;
  const PreparedCase prepared(item);
  CheckedRunner checked(prepared, devices);
  if (item.variant->uses_gpu()) devices.open(item.device)->stop_holding();
  const std::unique_ptr<WatchdogPlan> cuts = WatchdogPlan::of(item, devices);
  if (cuts && cuts->band_ends().size() > 1)
    throw gpu::Unsupported(gpu::watchdog_refusal("this picture is too long for one launch"));
  if (cuts) checked.runner().cut_at(cuts->band_ends());
  if (!gpu::in_profiler_range(case_label(record), [&] { checked.draw(); }) &&
      item.variant->uses_gpu())
    fmt::print(stderr, "warning: this build found no NVTX headers, so the launch is in no range\n");
  const Verdict verdict = verifier.check(planned, prepared, checked.pixels());
  record.update(verdict.fields);
  return verdict.fault.empty() ? record : without_time(record, "wrong", verdict.fault);
}

std::vector<Json> profile(const Sweep& sweep, Devices& devices) {
  std::vector<Json> records;
  Verifier verifier;
  for (const PlannedCase& planned : sweep.cases) {
    Json& record = records.emplace_back(measured_record(planned, devices));
    try {
      const std::string reason = why_untimed(planned, devices);
      if (!reason.empty()) throw gpu::Unsupported(reason);
      record = profiled(planned, record, devices, verifier);
    } catch (const gpu::Unsupported& reason) {
      record = without_time(record, "skipped", reason.what());
    } catch (const WrongOutput& fault) {
      record = without_time(record, "wrong", fault.what());
    } catch (const std::exception& error) {
      record = without_time(record, "failed", error.what());
    }
  }
  return records;
}

}  // namespace mandelbench
