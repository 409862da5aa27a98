#include "cli/output/check_text.hpp"

#include <fmt/format.h>

#include "check/reading/outline.hpp"
#include "check/running/users_kernel.hpp"
#include "cli/output/text_table.hpp"
#include "harness/results/record.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

// Lines of at most 80 columns, with the later ones under the first one's text.
std::string paragraph(const std::string& label, const std::string& text) {
  std::string lines = label;
  std::size_t column = label.size();
  for (const std::string& word : split(printable(text), ' ')) {
    const bool breaks = column + word.size() >= 80 && column > label.size();
    if (breaks) lines += "\n" + std::string(column = label.size(), ' ');
    if (column > label.size()) lines += ' ', ++column;
    lines += word;
    column += word.size();
  }
  return lines + "\n";
}

// With whatever tells it from the kernel's other cases, or ours from each other.
std::string name_of(const Json& record, const std::vector<Json>& records) {
  std::string name = plain_text(record["variant"]);
  for (const auto& param : record["params"].items()) {
    const bool differs = std::ranges::any_of(records, [&](const Json& other) {
      return other["variant"] == record["variant"] &&
             other["params"].value(param.key(), Json()) != param.value();
    });
    if (param.key().starts_with(kDefineAxis)) {
      name += " " + param.key().substr(kDefineAxis.size()) + "=" + plain_text(param.value());
    } else if (differs && param.key() != "device" && param.value() != "none" &&
               param.value() != "auto") {
      name +=
          " " + (param.key() == "shortcuts" ? "" : param.key() + "=") + plain_text(param.value());
    }
  }
  return name;
}

// A case that a device or the clock has failed is not shown to be wrong.
Outcome outcome_of(const Json& record) {
  return record["status"] == "ok" || record["status"] == "skipped" ? Outcome::right
         : record["status"] == "wrong"                             ? Outcome::wrong
                                                                   : Outcome::not_proved;
}

std::string proof_text(const Case& item) {
  const Facts& facts = facts_of(item);
  const UsersKernel& kernel = *item.variant->users_kernel;
  const bool is_program = kernel.source.call.empty();
  constexpr const char* kProved[] = {"its counts are ours",
                                     "equal counts give equal bytes, in the set's shape,",
                                     "away from the bands' edges, equal counts give equal bytes",
                                     "its values follow smoothly from where the orbits escape"};
  std::vector<std::string> open = facts.unproved;
  if (facts.convention.content != Content::counts && !is_program)
    open.emplace_back("the counts behind the colors");
  if (facts.convention.shaded_inside) open.emplace_back("the values inside the set");
  if (!kernel.takes_size()) open.emplace_back("other sizes");
  if (!kernel.takes_view()) open.emplace_back("other views");
  open.emplace_back("pixels whose count rounding can change");
  if (item.device == kHostDevice) open.emplace_back("a run on a GPU");
  const std::string limit = is_program || kernel.knows_limit()
                                ? ""
                                : fmt::format(", a limit of {}", item.job.view.iterations);
  return paragraph("  convention  ", facts.convention_text + limit) +
         paragraph("  proved      ",
                   fmt::format("{} on {} pixels, at {}{}",
                               kProved[static_cast<int>(facts.convention.content)],
                               facts.checked_pixels, joined(facts.sizes, ", "),
                               is_program ? "" : "; it writes each pixel and nothing else")) +
         paragraph("  left open   ", joined(open, "; "));
}

std::string details_text(const Case& item, const Json& record) {
  const Facts& facts = facts_of(item);
  const source::Source& source = item.variant->users_kernel->source;
  const auto line = [&](const char* label, const std::string& text) {
    return text.empty() ? "" : paragraph(label, source::shortened(source, text));
  };
  std::string text =
      line("  judged      ", facts.function) +
      line("  not judged  ", joined(source::others_than(facts.function, source), ", ")) +
      line("  call        ", facts.how) +
      line("  compiler    ",
           plain_text(record["source_compiler"]) +
               (item.device == kHostDevice ? ", and run on the virtual GPU" : ""));
  if (outcome_of(record) == Outcome::right)
    text += proof_text(item) + line("  its time    ", facts.costliest_lines);
  for (const std::string& note : facts.notes) text += line("  note        ", note);
  return facts.map.empty() ? text
                           : text + "\nX is wrong, and o is the set. Row 0 is first.\n" + facts.map;
}

std::string verdicts_text(const Sweep& own, const std::vector<Json>& records) {
  std::string text, last_details;
  for (const PlannedCase& planned : own.cases) {
    const Json& record = records[planned.index];
    const Outcome outcome = outcome_of(record);
    if (const std::string details = details_text(planned.item, record); details != last_details)
      text += std::exchange(last_details, details);
    text +=
        paragraph("", name_of(record, records) +
                          (outcome == Outcome::right
                               ? " is right."
                               : (outcome == Outcome::wrong ? " is wrong: " : " is not proved: ") +
                                     plain_text(record["reason"]) + "."));
  }
  return text + last_details;
}

std::string times_text(const std::vector<Json>& records, const Json* own) {
  std::vector<Json> timed;
  std::ranges::copy_if(records, std::back_inserter(timed), is_timed);
  if (timed.empty()) return "";
  std::ranges::stable_sort(timed, std::greater(),
                           [](const Json& record) { return record["median_s"].get<double>(); });
  std::vector<std::vector<std::string>> rows{{"variant", "time", "speed", "ceiling", "from"}};
  for (const Json& record : timed) {
    const double seconds = record["median_s"];
    rows.push_back(
        {name_of(record, timed), seconds_text(seconds),
         own != nullptr ? three_digits((*own)["median_s"].get<double>() / seconds) + "x" : "",
         record.contains("ceiling_share")
             ? fmt::format("{:.0f} %", 100 * record["ceiling_share"].get<double>())
             : "",
         record["source"] == "modelled" ? "modelled on " + plain_text(record["device"])
         : is_gpu_record(record)        ? "measured on the GPU"
                                        : "measured on the CPU"});
  }
  const Json& view = timed[0]["view"];
  return fmt::format("\nAt {}x{} with N = {}:\n", dump(view["width"]), dump(view["height"]),
                     dump(view["iterations"])) +
         table_text(rows, screen_style());
}

std::string advice_text(const Json& advice, const std::string& basis) {
  std::string text = advice.empty()
                         ? "\nThere is no more advice: no rung of the ladder would gain 5 %.\n"
                         : "\nTo try next, with gains " + basis + ":\n";
  for (const Json& piece : advice) {
    const std::string rung = piece["rung"];
    const bool is_kernel =
        std::ranges::count(gpu::all_kernels(), rung, &gpu::KernelSpec::name) != 0;
    text += paragraph(
        fmt::format("{:>7}  ", piece["gain"].is_null() ? "" : three_digits(piece["gain"]) + "x"),
        fmt::format("{}{}: {}. See {}.",
                    plain_text(piece["line"]).empty() ? "" : plain_text(piece["line"]) + ": ",
                    plain_text(piece["change"]), plain_text(piece["evidence"]),
                    is_kernel ? gpu::find_kernel(rung).file : "the rung of cpu-ladder: " + rung));
  }
  return text;
}

}  // namespace

int check_status(const Sweep& own, const std::vector<Json>& records) {
  const auto has = [&](Outcome outcome) {
    return std::ranges::any_of(own.cases, [&](const PlannedCase& planned) {
      return outcome_of(records[planned.index]) == outcome;
    });
  };
  return has(Outcome::wrong) ? 1 : has(Outcome::not_proved) ? 2 : 0;
}

std::string not_proved_text(const std::string& name, const std::string& reason) {
  std::string first =
      split(reason.starts_with(name + ": ") ? reason.substr(name.size() + 2) : reason, '\n')[0];
  if (first.ends_with(':')) first.pop_back();
  return paragraph("", name + " is not proved: " + first);
}

std::string check_text(const Sweep& own, const ResultFile& results,
                       const std::string& modelled_gpu) {
  std::string text = verdicts_text(own, results.records);
  if (!results.context.contains("check")) return text;
  const Json& check = results.context["check"];
  const Json* yours = nullptr;
  std::string why_untimed;
  for (const Json& record : results.records) {
    if (record["case"] == check["case"])
      is_timed(record) ? void(yours = &record) : void(why_untimed = record.value("reason", ""));
  }
  text += times_text(results.records, yours);
  if (yours == nullptr) text += paragraph("", "Yours has no time: " + why_untimed + ".");
  if (const Json& best = check["best_block"]; !best.is_null() && yours != nullptr) {
    const std::uint32_t threads = best["params"]["block"];
    const std::uint32_t width = best["params"].value("block-width", 0);
    text += fmt::format(
        "Its best block is {}, at {} ({}).\n",
        width == 0 ? std::to_string(threads) : fmt::format("{}x{}", width, threads / width),
        seconds_text(best["median_s"]), plain_text(best["source"]));
  }
  if (yours == nullptr && check["advice"].empty()) return text;
  return text + advice_text(check["advice"], own.cases[0].item.variant->uses_gpu()
                                                 ? "modelled on " + modelled_gpu
                                                 : "from the times above");
}

}  // namespace mandelbench::cli
