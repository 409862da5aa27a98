#include "cli/output/check_text.hpp"

#include <fmt/format.h>

#include "cli/output/text_table.hpp"
#include "harness/results/record.hpp"
#include "harness/verify/convention.hpp"
#include "support/text.hpp"
#include "variants/users_kernel.hpp"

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

std::string proof_text(const Case& item) {
  const Json& facts = item.findings->facts;
  const UsersKernel& kernel = *item.variant->users_kernel;
  const Convention convention = convention_from_json(facts["convention"]);
  constexpr const char* kProved[] = {
      "its counts are ours", "equal counts give equal bytes, in the set's shape,",
      "the inside of the set has one value, and the outside others,"};
  std::vector<std::string> open;
  if (convention.content == Content::colors)
    open.emplace_back("the counts behind the colors, and so its limit");
  if (convention.content == Content::shaded) open.emplace_back("the values outside the set");
  if (convention.shaded_inside) open.emplace_back("the values inside the set");
  if (!kernel.takes_size()) open.emplace_back("other sizes");
  if (!kernel.takes_view()) open.emplace_back("other views");
  open.emplace_back("pixels whose count rounding can change");
  if (item.device == kHostDevice) open.emplace_back("a run on a GPU");
  std::string found = facts["convention_text"];
  if (!kernel.takes("N") && !kernel.limit_given)
    found += facts["limit"] > 0 ? fmt::format(", a limit of about {}", item.job.view.iterations)
                                : ", an unknown limit";
  return paragraph("  convention  ", found) +
         paragraph("  proved      ",
                   fmt::format("{} on {} pixels, at {}; it writes each pixel and nothing else",
                               kProved[static_cast<int>(convention.content)],
                               dump(facts["checked_pixels"]), joined(facts["sizes"], ", "))) +
         paragraph("  not proved  ", joined(open, "; "));
}

std::string verdicts_text(const Sweep& own, const std::vector<Json>& records) {
  std::string text, last_details;
  for (const PlannedCase& planned : own.cases) {
    const Case& item = planned.item;
    const Json& record = records[planned.index];
    const bool right = record["status"] == "ok" || record["status"] == "skipped";
    std::string details = paragraph(
        "  call        ",
        item.variant->users_kernel->source.call +
            (item.variant->users_kernel->guessed ? " (a guess; --call corrects it)" : ""));
    details += paragraph("  compiler    ",
                         plain_text(record["source_compiler"]) +
                             (item.device == kHostDevice ? ", and run on the virtual GPU" : ""));
    const std::string map = item.findings->facts.value("map", "");
    if (right) details += proof_text(item);
    if (!map.empty()) details += "\nX is wrong, and o is the set. Row 0 is first.\n" + map;
    if (details != last_details) text += std::exchange(last_details, details);
    text += paragraph(
        "", name_of(record, records) +
                (right ? " is right." : " is wrong: " + plain_text(record["reason"]) + "."));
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
  std::string text = advice.empty() ? "" : "\nTo try next, with gains " + basis + ":\n";
  for (const Json& piece : advice) {
    const std::string rung = piece["rung"];
    const bool is_kernel =
        std::ranges::count(gpu::all_kernels(), rung, &gpu::KernelSpec::name) != 0;
    text += paragraph(
        fmt::format("{:>7}  ", piece["gain"].is_null() ? "" : three_digits(piece["gain"]) + "x"),
        fmt::format("{}: {}. See {}.", plain_text(piece["change"]), plain_text(piece["evidence"]),
                    is_kernel ? gpu::find_kernel(rung).file : "the rung of cpu-ladder: " + rung));
  }
  return text;
}

}  // namespace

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
  return text + advice_text(check["advice"], own.cases[0].item.variant->uses_gpu()
                                                 ? "modelled on " + modelled_gpu
                                                 : "from the times above");
}

}  // namespace mandelbench::cli
