#include "harness/model/model_sweep.hpp"

#include "harness/model/model.hpp"
#include "support/progress.hpp"

namespace mandelbench {

ResultFile model_sweep(const Sweep& sweep, const std::vector<GpuSpec>& gpus, int step_ops,
                       Json context) {
  Model model(step_ops);
  ResultFile results{.context = std::move(context)};
  if (!sweep.cases.empty()) model.sign(results.context);
  if (!sweep.tables.empty()) results.context["tables"] = sweep.tables;
  Progress progress;
  double done = 0;
  for (const PlannedCase& planned : sweep.cases) {
    progress.show(done++ / static_cast<double>(sweep.cases.size()), planned.item.job.view.name);
    for (Json& record : model.predict(planned, gpus)) results.records.push_back(std::move(record));
  }
  return results;
}

}  // namespace mandelbench
