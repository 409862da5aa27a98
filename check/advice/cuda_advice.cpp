#include "check/advice/cuda_advice.hpp"

#include <fmt/format.h>

#include "check/advice/measured_advice.hpp"
#include "check/programs/program.hpp"
#include "check/verdict/foreign_verdict.hpp"
#include "check/verdict/lattice.hpp"
#include "harness/model/warp_cycles.hpp"
#include "harness/results/record.hpp"
#include "simulator/profile.hpp"
#include "support/text.hpp"
#include "variants/ladders.hpp"

namespace mandelbench {
namespace {

constexpr double kWorthSaying = 1.05;
constexpr std::string_view kPlainRung = "aligned stores", kTopRung = "tuned";

class Adviser {
 public:
  Adviser(Facts& facts, const Drawing& drawing, const Catalog& catalog, const GpuSpec& gpu)
      : facts_(facts),
        drawing_(drawing),
        execution_(drawing.execution),
        catalog_(catalog),
        gpu_(gpu),
        item_(program_case(catalog, facts)),
        launch_(execution_),
        total_(launch_.total()),
        lines_(sim::counts_by_line(execution_)),
        is_f64_(facts.convention.precision == Precision::f64) {
    const std::vector<sim::Count>& counts = execution_.outcome.counts;
    const auto& steps_at = drawing.watch.seen.steps_at;
    std::uint64_t most_steps = 0, most_tests = 0, most_seen = 0;
    for (const auto& own : steps_at) most_seen = std::max(most_seen, own.second);
    for (std::uint32_t i = 0; i < counts.size(); ++i) {
      const sim::Statement& statement = execution_.kernel->instructions[i].statement;
      const std::string line = execution_.kernel->ptx->text_of(statement.place);
      const auto warps = static_cast<double>(counts[i].warps);
      // Another statement may add the same number now and then.
      if (steps_at.contains(i) && 10 * steps_at.at(i) > most_seen) {
        warp_steps_ += warps, lane_steps_ += static_cast<double>(counts[i].lanes);
        if (counts[i].warps > most_steps) most_steps = counts[i].warps, step_line_ = line;
      }
      if (statement.is({"setp.l", "setp.g"}) &&
          statement.opcode.ends_with(is_f64_ ? "f64" : "f32")) {
        tests_ += warps;
        if (counts[i].warps > most_tests) most_tests = counts[i].warps, test_line_ = line;
      }
      if (statement.is({is_f64_ ? "add.f64" : "add.f32", is_f64_ ? "add.rn.f64" : "add.rn.f32"}) &&
          statement.operands[1].text == statement.operands[2].text)
        doublings_ += warps;
      refills_ = refills_ || (statement.is({"vote."}) && warps > 0);
    }
  }

  void add_time() {
    const auto pixels = static_cast<double>(item_.job.view.pixels());
    const double steps = plain_steps(facts_);
    ExecutedCase executed = summary_of(execution_, gpu_, pixels);
    // A sample of the blocks has somewhat more or fewer steps than its share.
    const double correction = steps / (lane_steps_ * launch_.stride);
    if (drawing_.is_sampled && !facts_.skips_inside && drawing_.earlier_s == 0 &&
        correction > 0.5 && correction < 2)
      executed.seconds *= correction, executed.loop.all = executed.loop.all * correction;
    seconds_ = executed.seconds += drawing_.earlier_s;
    facts_.record =
        model_.record_of({.item = item_}, gpu_, executed, static_cast<std::uint64_t>(steps));
    std::vector<std::pair<double, std::string>> shares;
    shares.reserve(lines_.size());
    for (const auto& [line, own] : lines_)
      shares.emplace_back(1 - cycles(total_ + own.cost * -1) / cycles(total_), line);
    std::ranges::sort(shares, std::greater());
    std::vector<std::string> costliest;
    for (const auto& [share, line] : shares) {
      if (share > 0.04 && !line.empty() && costliest.size() < 3)
        costliest.push_back(fmt::format("{} on {}", percent(share), line));
    }
    facts_.costliest_lines = joined(costliest, ", ");
  }

  void advise(const source::Source& source) {
    if (warp_steps_ == 0) return;
    find_shortcuts();
    const bool has_slow_lines = advise_on_slow_lines(source);
    advise_on_shortcuts();
    advise_on_blocks();
    if (!has_slow_lines) advise_on_the_step();
    const double efficiency = lane_steps_ / warp_steps_ / sim::kLanes;
    if (facts_.advice.empty() && !refills_) {
      // A cycle frees one lane, so the search pays only where that lane takes a new pixel.
      const bool lacks_cycles = shortcuts_.find("cycles") == std::string::npos;
      const double same_s = ours(shortcuts_, kTopRung),
                   best_s = lacks_cycles ? std::min(same_s, ours(shortcuts_ + "+cycles", kTopRung))
                                         : same_s;
      add(seconds_ / best_s, drawing_.launch_line,
          fmt::format("its lanes are idle for {} of their steps", percent(1 - efficiency)),
          std::string("Start only as many warps as the GPU holds, and give a lane a new pixel when "
                      "its orbit escapes") +
              (best_s < same_s ? " or repeats" : " or ends"),
          "tuned");
    }
    std::ranges::stable_sort(facts_.advice, std::greater(), &Advice::gain);
  }

 private:
  [[nodiscard]] double cycles(const Instructions& count) const {
    return busy_cycles(count, gpu_, sim::Card().schedulers);
  }
  [[nodiscard]] Instructions reals(double count, double others = 0) const {
    return {is_f64_ ? count : 0, is_f64_ ? 0 : count, count + others};
  }
  [[nodiscard]] double gain_with(const Instructions& change) const {
    return time_of(launch_, gpu_).seconds /
           time_of(launch_.with_total(total_ + change), gpu_).seconds;
  }

  void add(double gain, const std::string& line, const std::string& evidence,
           const std::string& change, const char* rung) {
    // A slow line is worth mending even while a slower one hides its cost.
    if (gain >= (rung == std::string_view("thread-per-pixel") ? 1 : kWorthSaying))
      facts_.advice.push_back(
          {gain, line.find(':') == std::string::npos ? step_line_ : line, evidence, change, rung});
  }

  // The time of a kernel of ours on this picture, in the user's blocks unless others are given.
  double ours(const std::string& shortcuts, std::string_view rung = kPlainRung,
              std::optional<sim::Dim3> block = std::nullopt) {
    Selection selection = Selection()
                              .set("precision", is_f64_ ? "f64" : "f32")
                              .set("shortcuts", shortcuts.empty() ? "none" : shortcuts.substr(1));
    selection.variants = {std::ranges::find(gpu_ladder(), rung, [](const GpuRung& own) {
                            return std::string_view(own.rung->name);
                          })->kernel->variant};
    if (rung == kPlainRung) {
      const sim::Dim3 own =
          block.value_or(has_a_thread_per_pixel() ? execution_.launch.block : sim::Dim3{8, 16, 1});
      selection.set("indexing", own.y > 1 ? "2d" : "1d")
          .set("block", std::to_string(own.x * own.y))
          .set("check-every", "1");
      if (own.y > 1) selection.set("block-width", std::to_string(own.x));
    }
    Case item = expand(catalog_, selection).at(0);
    item.job.view = item_.job.view;
    return predicted_at_any_size(model_, {.item = item}, gpu_).value("median_s", std::nan(""));
  }

  [[nodiscard]] bool has_a_thread_per_pixel() const {
    return 2.5 * static_cast<double>(launch_.blocks * launch_.block_threads) >
           static_cast<double>(item_.job.view.pixels());
  }

  void find_shortcuts() {
    const std::uint32_t limit = facts_.picture.limit;
    int inside = 0, stopped = 0, above = 0, below = 0;
    for (const WatchedOrbit& orbit : drawing_.watch.seen.orbits) {
      ++(orbit.c.im > 0 ? above : below);
      if (orbit.steps > 8 && inside < 300 && !in_bulbs<double>(orbit.c) &&
          escape_of(orbit.c, facts_.convention, limit).count == limit)
        ++inside, stopped += orbit.steps + 8 < limit ? 1 : 0;
    }
    const auto& bounds = facts_.picture.bounds;
    can_mirror_ = std::min(-bounds[2], bounds[3]) > 0.1 * (bounds[3] - bounds[2]);
    if (facts_.skips_inside) shortcuts_ += "+bulbs";
    if (10 * stopped > inside) shortcuts_ += "+cycles";
    if (can_mirror_ && 50 * std::min(above, below) < above + below) shortcuts_ += "+mirror";
  }

  // Returns whether it has any.
  bool advise_on_slow_lines(const source::Source& source) {
    for (const SlowCall& call : slow_calls(source)) {
      // What the line would cost: two products and a sum, and for a test its branch.
      const Instructions saved =
          lines_[call.line].cost + reals(3, call.is_root ? 2 : 0) * -warp_steps_;
      if (saved.all < warp_steps_) continue;
      add(gain_with({-std::max(saved.f64, 0.0), -std::max(saved.f32, 0.0), -saved.all}), call.line,
          fmt::format("it {} at every step, and the line takes {:.0f} instructions",
                      call.is_root ? "takes a square root" : "computes a power",
                      lines_[call.line].cost.all / warp_steps_),
          call.change(), "thread-per-pixel");
    }
    if (!is_f64_ && total_.f64 > 0.5 * warp_steps_) {
      const auto widest =
          std::ranges::max_element(lines_, {}, [](const auto& own) { return own.second.cost.f64; });
      add(gain_with({-total_.f64, total_.f64 / 3, -total_.f64 * 2 / 3}), widest->first,
          fmt::format("its f32 loop has {:.2g} f64 instructions per step",
                      total_.f64 / warp_steps_),
          "Write literals as 2.0f, and call the f versions of functions", "thread-per-pixel");
    }
    return !facts_.advice.empty();
  }

  void advise_on_shortcuts() {
    const double now = ours(shortcuts_);
    const auto lacks = [&](const char* name) { return shortcuts_.find(name) == std::string::npos; };
    if (lacks("bulbs")) {
      add(now / ours(shortcuts_ + "+bulbs"), step_line_, "its orbits in those two run to the limit",
          "Test for the main cardioid and the period-2 disc before the loop", "interior-checks");
    }
    if (lacks("cycles") && (!lacks("bulbs") || facts_.advice.empty()))
      add(now / ours(shortcuts_ + "+cycles"), step_line_,
          "its orbits inside the set run to the limit", "Stop when z repeats an earlier value",
          "interior-checks");
    if (lacks("mirror") && can_mirror_)
      add(now / ours(shortcuts_ + "+mirror"), drawing_.launch_line,
          "it computes both sides of the real axis",
          "Compute each row that has a mirror image once, and store it twice", "interior-checks");
  }

  void advise_on_blocks() {
    const sim::Dim3 block = execution_.launch.block;
    if (!has_a_thread_per_pixel() && !refills_ &&
        launch_.blocks * launch_.block_threads < 256ULL * gpu_.sms) {
      ExecutedLaunch spread = launch_;
      spread.block_threads = 128, spread.stride = 1,
      spread.blocks = std::clamp<std::uint64_t>(item_.job.view.pixels() / 128, 1, 1 << 16);
      spread.warps.assign(4 * spread.blocks,
                          total_ * (launch_.stride / static_cast<double>(4 * spread.blocks)));
      add(time_of(launch_, gpu_).seconds / time_of(spread, gpu_).seconds, drawing_.launch_line,
          "its " + counted(launch_.blocks * launch_.block_threads, "thread") +
              " cannot fill the GPU",
          "Give each thread one pixel, in 2D blocks of 8x16", "blocks-2d");
    } else if (has_a_thread_per_pixel()) {
      add(ours(shortcuts_) / ours(shortcuts_, kPlainRung, sim::Dim3{8, 16, 1}),
          drawing_.launch_line,
          fmt::format("in its blocks of {}x{}, lanes and warps wait for each other's orbits",
                      block.x, block.y),
          block.y > 1 ? "Make the blocks 8x16" : "Use 2D blocks of 8x16", "blocks-2d");
    }
  }

  void advise_on_the_step() {
    // Of a test's products, sum and comparison, the step needs one product anyway.
    if (tests_ > 0.8 * warp_steps_) {
      const double escaping = static_cast<double>(launch_.warps.size());
      const Instructions replayed =
          reals(4) * (12 * escaping) + total_ * (8 * escaping / warp_steps_);
      add(gain_with(reals(-3, -3) * (warp_steps_ * 15 / 16) + replayed), test_line_,
          "it tests for escape at every step", "Test every 16 steps, and replay the last of them",
          "fixed-stretches");
      if (is_f64_)
        add(gain_with(Instructions{-3, 3, 8} * warp_steps_), test_line_,
            "its escape test takes f64 instructions at every step",
            "Test a float that is made from the high words of x and y", "high-word-tests");
    }
    if (doublings_ > 0.5 * warp_steps_)
      add(gain_with(reals(-1, 1) * warp_steps_), step_line_,
          "it doubles in floating point at every step",
          "Use integer doubling: add 1 to the exponent", "integer-doubling");
  }

  Facts& facts_;
  const Drawing& drawing_;
  const sim::Execution& execution_;
  const Catalog& catalog_;
  const GpuSpec& gpu_;
  Case item_;
  ExecutedLaunch launch_;
  Instructions total_;
  std::map<std::string, sim::LineCounts> lines_;
  bool is_f64_;
  Model model_;
  double seconds_ = 0, warp_steps_ = 0, lane_steps_ = 0, tests_ = 0, doublings_ = 0;
  bool refills_ = false, can_mirror_ = false;
  std::string step_line_, test_line_;
  std::string shortcuts_;  // that it takes, each after a +
};

}  // namespace

void add_time_and_advice(Facts& facts, const Drawing& drawing, const source::Source& source,
                         const Catalog& catalog, const GpuSpec& gpu) {
  if (drawing.is_cut_short) return;
  Adviser adviser(facts, drawing, catalog, gpu);
  adviser.add_time();
  adviser.advise(source);
}

Json predicted_at_any_size(Model& model, const PlannedCase& planned, const GpuSpec& gpu) {
  const View& view = planned.item.job.view;
  const double most = std::clamp(4e9 / view.iterations, 1e5, 2.2e6),
               shrink = std::sqrt(static_cast<double>(view.pixels()) / most);
  if (shrink <= 1) return model.predict(planned, {gpu})[0];
  PlannedCase small = planned;
  View& less = small.item.job.view;
  less.span_y = view.spacing_y() * view.height;
  less.width = std::max<std::uint32_t>(view.width / shrink, 1),
  less.height = std::max<std::uint32_t>(view.height / shrink, 1);
  const Json part = model.predict(small, {gpu})[0];
  Json record = new_record(planned, gpu.name, "modelled");
  if (!is_timed(part)) return without_time(record, "skipped", part["reason"]);
  const double share = static_cast<double>(less.pixels()) / static_cast<double>(view.pixels());
  for (const auto& [field, value] : part.items()) {
    if (!record.contains(field))
      record[field] = field.ends_with("_s") && !field.ends_with("per_s")
                          ? Json(value.get<double>() / share)
                          : value;
  }
  record.update(
      {{"executed_share", share},
       {"iterations", static_cast<std::uint64_t>(part["iterations"].get<double>() / share)}});
  return record;
}

}  // namespace mandelbench
