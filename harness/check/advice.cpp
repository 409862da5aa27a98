#include "harness/check/advice.hpp"

#include <fmt/format.h>

#include "harness/results/record.hpp"
#include "harness/verify/convention.hpp"
#include "kernels/source/source_text.hpp"
#include "support/text.hpp"
#include "variants/exact_image.hpp"
#include "variants/ladders.hpp"
#include "variants/users_kernel.hpp"

namespace mandelbench {
namespace {

constexpr double kWorthSaying = 1.05;

class Advice {
 public:
  void add(std::optional<double> gain, const std::string& evidence, const char* change,
           const char* rung) {
    list_.push_back({{"gain", gain ? Json(*gain) : Json()},
                     {"evidence", evidence},
                     {"change", change},
                     {"rung", rung}});
  }
  void add_if_worth_it(double gain, const std::string& evidence, const char* change,
                       const char* rung) {
    if (gain >= kWorthSaying) add(gain, evidence, change, rung);
  }
  void add_inside(const Case& item, double gain, const char* rung) {
    double all = 0, inside = 0;
    for (const std::uint32_t count : exact_counts(item.job))
      all += count, inside += count == item.job.view.iterations ? count : 0;
    if (!item.findings->facts.value("skips_inside", true))
      add_if_worth_it(
          std::min(gain, all / (all - inside + 1)),
          fmt::format("{:.0f} % of its steps are inside the set, where it runs to the limit",
                      100 * inside / all),
          "Test for the main cardioid and the period-2 disc, and stop when z repeats", rung);
  }
  Json sorted() {
    std::ranges::stable_sort(list_, std::greater(), [](const Json& own) {
      return own["gain"].is_null() ? 0.0 : own["gain"].get<double>();
    });
    return list_;
  }

 private:
  std::vector<Json> list_;
};

Case with_facts(Case item, const std::function<void(Json&)>& change) {
  Json facts = item.findings->facts;
  change(facts);
  item.findings = std::make_shared<Findings>(Findings{facts});
  return item;
}

Case with_loop(const Case& item, const std::map<std::string, double>& changes) {
  return with_facts(item, [&](Json& facts) {
    Json& loop = facts["loop"]["loops"]["0"];
    for (const auto& [name, more] : changes)
      loop[name] = std::max(loop[name].get<double>() + more, 0.0);
  });
}

// The ladder's own case for a rung, on this picture and in this precision.
Case rung_case(const Case& like, const Catalog& catalog, const std::string& name) {
  const GpuRung& rung =
      *std::ranges::find(gpu_ladder(), name, [](const GpuRung& own) { return own.rung->name; });
  Selection selection = select_view(like.job.view)
                            .set("kernel", rung.kernel->name)
                            .set("block", "128")
                            .set("block-width", "8");
  for (const auto& [axis, value] : rung.params) selection.set(axis, to_text(value));
  return expand(catalog, selection.set("precision", to_text(like.params.at("precision")))).at(0);
}

// A line that compares a root or a power, as an escape test does.
std::string root_in_a_test(const Case& item) {
  for (const std::string& line : split(source::own_text(source_of(item)), '\n')) {
    const bool tests = (source::mentions(line, "while") || source::mentions(line, "if") ||
                        source::mentions(line, "for")) &&
                       line.find_first_of("<>") != std::string::npos;
    for (const char* call : {"sqrt(", "sqrtf(", "cabs(", "cabsf(", "hypot(", "hypotf(", "length(",
                             "pow(", "powf(", "abs(z"}) {
      if (tests && source::mentions(line, call)) return line;
    }
  }
  return "";
}

}  // namespace

std::optional<Case> with_modelled_block(Case item, std::uint32_t width, std::uint32_t height) {
  const Json mapping = item.findings->facts.value("mapping", Json());
  const gpu::Dim block = gpu::GridMap{1, 1, item.gpu}.shape().block;
  if (!item.params.contains("block") || mapping.is_null() || mapping["block"] != block.size() ||
      mapping["block_width"] != block.x)
    return std::nullopt;
  item.params["block"] = item.gpu.block = width * height;
  if (item.params.contains("block-width"))
    item.params["block-width"] = item.gpu.block_width = width;
  return with_facts(item, [&](Json& facts) {
    facts["mapping"].update({{"block", width * height}, {"block_width", width}});
  });
}

Json cuda_advice(const Case& users, const Catalog& catalog, const GpuSpec& gpu, Model& model) {
  const Json& facts = users.findings->facts;
  if (facts.value("loop", Json()).is_null()) return Json::array();
  const bool mapped = !facts["mapping"].is_null();
  const auto in_blocks = [&](gpu::Indexing indexing, int width, int threads) {
    return with_facts(users, [&](Json& own) {
      own["why_not_modelled"] = "";
      own["mapping"] = {{"indexing", indexing},
                        {"block", threads},
                        {"block_width", width},
                        {"unroll", 1},
                        {"unroll_order", 0}};
    });
  };
  // The gains within the loop hardly depend on the mapping.
  const Case item = mapped ? users : in_blocks(gpu::Indexing::planar, 8, 128);
  const auto predict = [&](const Case& own) { return model.predict({.item = own}, {gpu})[0]; };
  const auto gain = [&](const Case& before, const Case& after) {
    return predict(before).value("median_s", 1.0) / predict(after).value("median_s", 1.0);
  };
  const auto rung_gain = [&](const char* name) {
    return gain(rung_case(item, catalog, "aligned stores"), rung_case(item, catalog, name));
  };
  const Json& loop = facts["loop"]["loops"]["0"];
  const auto in_loop = [&](const char* name) { return loop[name].get<double>(); };

  Advice advice;
  Case narrow = item;
  if (item.job.precision == Precision::f32 && in_loop("f64") > 0 && in_loop("f32") > 0) {
    narrow = with_loop(item, {{"f64", -in_loop("f64")},
                              {"f32", in_loop("f64") - 2 * in_loop("conversions")},
                              {"all", -in_loop("conversions")}});
    advice.add(gain(item, narrow),
               fmt::format("its f32 loop has {:.3g} f64 instructions per step", in_loop("f64")),
               "Write literals as 2.0f, and call the f versions of functions", "thread-per-pixel");
  } else if (item.job.precision == Precision::f32 && in_loop("f64") > 0) {
    advice.add(std::nullopt, "its loop is all f64, but its counts are only as accurate as f32",
               "Find the coordinate that is rounded to float, or make the loop f32",
               "thread-per-pixel");
  }
  const char* unit = narrow.findings->facts["loop"]["loops"]["0"]["f64"] > 0 ? "f64" : "f32";
  if (in_loop("powers") > 0) {
    const double extra = narrow.findings->facts["loop"]["loops"]["0"][unit].get<double>() - 8;
    advice.add(gain(narrow, with_loop(narrow, {{unit, -extra}, {"all", 12 - in_loop("all")}})),
               fmt::format("its loop computes a power, and takes {:.0f} instructions per step",
                           in_loop("all")),
               "Square by multiplying", "thread-per-pixel");
  } else if (in_loop("roots") > 0) {
    advice.add(gain(narrow, with_loop(narrow, {{unit, -in_loop("root_f64") - in_loop("root_f32")},
                                               {"all", -in_loop("root_all")}})),
               "its loop takes a square root at every step",
               "Compare the squared modulus with the squared radius", "thread-per-pixel");
  }
  if (in_loop("tests") >= 0.9)
    advice.add_if_worth_it(rung_gain("deferred tests"), "it tests for escape at every step",
                           "Test every 8 or 16 steps, and replay the last of them",
                           "deferred-tests");
  advice.add_inside(item, rung_gain("interior checks"), "interior-checks");
  if (!mapped) return advice.sorted();
  const Json now = predict(item);
  const Case compact = in_blocks(gpu::Indexing::planar, 8, 128);
  const double efficiency = now.value("warp_efficiency", 1.0);
  const double occupancy = now.value("occupancy", 1.0);
  if (efficiency * 1.03 < predict(compact).value("warp_efficiency", 0.0)) {
    advice.add_if_worth_it(
        gain(item, compact),
        fmt::format("divergence leaves its lanes idle for {:.0f} % of their steps",
                    100 * (1 - efficiency)),
        "Give each thread one pixel, in 2D blocks that are 8 threads wide", "blocks-2d");
  } else if (occupancy <= 0.5) {
    advice.add_if_worth_it(
        gain(item, compact),
        fmt::format("its occupancy is {:.0f} %, with {} registers and {} threads per block",
                    100 * occupancy, now.value("registers", 0), dump(facts["mapping"]["block"])),
        "Use blocks of 128 threads", "blocks-2d");
  }
  if (efficiency < 0.7)
    advice.add_if_worth_it(gain(rung_case(item, catalog, "persistent warps alone"),
                                rung_case(item, catalog, "lane refill")),
                           fmt::format("its warp efficiency is {:.0f} %", 100 * efficiency),
                           "Let lanes that have finished take new pixels", "lane-refill");
  return advice.sorted();
}

Json measured_advice(const Case& item, const Json& own, const std::vector<Json>& records) {
  // Built-in cases on the same kind of device, by whether they have threads, vectors and shortcuts.
  const auto seconds_of = [&](bool threads, bool vectors, bool exact) {
    for (const Json& record : records) {
      const Json& params = record["params"];
      if (is_timed(record) && !record.contains("source_file") &&
          record["backend"] == own["backend"] && params.contains("threads") == threads &&
          params.contains("isa") == vectors && (param_text(record, "shortcuts") != "none") == exact)
        return record["median_s"].get<double>();
    }
    return std::nan("");
  };
  Advice advice;
  const bool on_cpu = item.variant->device_kind == DeviceKind::cpu;
  if (const std::string line = root_in_a_test(item); !line.empty())
    advice.add(std::nullopt, "it has a root or a power in " + in_quotes(line),
               "Compare the squared modulus with the squared radius", "thread-per-pixel");
  advice.add_inside(item, seconds_of(on_cpu, on_cpu, false) / seconds_of(on_cpu, on_cpu, true),
                    on_cpu ? "exact shortcuts" : "interior-checks");
  if (!on_cpu) return advice.sorted();
  const double seconds = own["median_s"];
  const double busy = own.contains("cpu_time") ? own["cpu_time"]["samples_s"][0].get<double>() /
                                                     own["samples_s"][0].get<double>()
                                               : 2;
  const bool alone = !item.params.contains("threads") && busy < 1.3;
  const double threads_gain = seconds_of(false, false, false) / seconds_of(true, false, false);
  if (alone)
    advice.add_if_worth_it(threads_gain, "it runs on one thread",
                           "Share the rows among threads, a few at a time", "threads");
  const double vectors_gain = seconds / (alone ? threads_gain : 1) / seconds_of(true, true, false);
  if (own.value("ceiling_share", 1.0) < 0.5)
    advice.add_if_worth_it(vectors_gain,
                           fmt::format("it reaches {:.0f} % of what the vector units can do",
                                       100 * own["ceiling_share"].get<double>()),
                           "Step several vectors of pixels at once, and test less often",
                           "vectors, interleaving and deferred tests");
  return advice.sorted();
}

}  // namespace mandelbench
