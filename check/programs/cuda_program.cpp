#include <dlfcn.h>
#include <fmt/format.h>

#include <fstream>

#include "check/building/call_library.hpp"
#include "check/building/program_build.hpp"
#include "check/programs/main_run.hpp"
#include "check/programs/watched_run.hpp"
#include "check/reading/call_guess.hpp"
#include "check/reading/outline.hpp"
#include "check/verdict/foreign_verdict.hpp"
#include "harness/model/kernel_stats.hpp"
#include "simulator/runtime/runtime.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

using source::Mending;
using source::Source;

std::string lacks_of(const Source& source) {
  return source.missing_headers.empty() ? "what does not build here"
                                        : joined(source.missing_headers, ", ");
}

// The same launches on the card, whose picture must be right too.
void time_on_the_card(const ProgramRequest& request, Source source, Facts& facts) {
  const ScratchFolder scratch;
  const std::filesystem::path library =
      source::build_program(source, {source::Target::card, *request.card}, Mending::standard,
                            scratch.path())
          .library;
  const std::filesystem::path folder = scratch.path() / "run", result = scratch.path() / "picture";
  told_by_worker([&](const Tell&) {
    move_into(folder);
    setenv("MB_JUDGED", fmt::format("{}", fmt::join(facts.card_run.judged, " ")).c_str(), 1);
    setenv("MB_PICTURE", result.c_str(), 1);
    run_main(sim::Runtime::get().open(library), source.name(), request.arguments);
  });
  std::ifstream file(result, std::ios::binary);
  int error = -1;
  double seconds = 0;
  std::string text = " it ends before its launch" + last_words_in(folder);
  if (file >> error >> seconds) std::getline(file, text);
  if (error != 0) throw InputError(std::string(trimmed(text)));
  const std::streamoff start = file.tellg();
  std::vector<std::byte> bytes(facts.card_run.offsets.size() * facts.pixel_bytes);
  for (std::size_t i = 0; i < facts.card_run.offsets.size(); ++i)
    file.seekg(start + static_cast<std::streamoff>(facts.card_run.offsets[i]))
        .read(reinterpret_cast<char*>(&bytes[i * facts.pixel_bytes]),
              static_cast<std::streamsize>(facts.pixel_bytes));
  facts = told_by_worker([&](const Tell& tell) {
            const ForeignVerdict verdict = judge_foreign({facts.picture.view(),
                                                          facts.pixel_bytes,
                                                          bytes,
                                                          true,
                                                          {},
                                                          true,
                                                          true,
                                                          facts.card_run.places,
                                                          true},
                                                         facts.convention, std::nullopt);
            if (verdict.outcome == Outcome::right) facts.measured_s = seconds;
            tell(verdict.outcome == Outcome::right
                     ? facts
                     : facts.refuse(verdict.outcome, "on the card, " + verdict.fault));
          }).facts;
}

Facts from_main(const ProgramRequest& request) {
  Source source = request.kernel().source;
  const ScratchFolder scratch;
  const source::BuiltProgram built = source::build_program(
      source, {source::Target::virtual_gpu, KernelStats().card(request.gpu).capability()},
      Mending::any, scratch.path());
  const bool is_mended = source.dropped_statements != 0 || !built.absent_functions.empty();
  auto [facts, fate, hangs] = told_by_worker([&](const Tell& tell) {
    move_into(scratch.path() / "run");
    watch(request, source, tell, [&](const auto&) {
      run_main(sim::Runtime::get().open(built.library), source.name(), request.arguments);
    });
  });
  if (facts.reason.empty() && facts.outcome != Outcome::right)
    facts.reason = fate.empty() ? "it ends its own process" : fate;
  facts.how = is_mended ? "its own main(), without " + lacks_of(source) : "its own main()";
  if (source.missing_headers.empty() && !source.first_error.empty())
    facts.notes.push_back("It does not compile as it is: " + source.first_error + ".");
  // What was left out, or an answer that it did not get, may be the cause.
  const source::Names names = source::Outline(source).reached_from({"main"});
  const bool asks = names.contains("scanf") || names.contains("cin") || names.contains("scanf_s") ||
                    names.contains("ifstream") || names.contains("fscanf");
  if (facts.outcome == Outcome::wrong && !facts.is_final &&
      (asks || (is_mended && facts.picture.width == 0)))
    facts.outcome = Outcome::not_proved;
  if (!source.device_error.empty() && facts.outcome == Outcome::not_proved)
    throw InputError(source.device_error);
  if (facts.outcome != Outcome::right || !request.card) return facts;
  try {
    if (is_mended || facts.card_run.judged.empty())
      throw InputError(is_mended ? "it does not build whole"
                                 : "its picture is not a kernel's argument");
    time_on_the_card(request, source, facts);
  } catch (const InputError& error) {
    facts.notes.push_back(std::string("Its time is modelled, since the card gave none: ") +
                          error.what() + ".");
  }
  return facts;
}

// Only a fault that no other call would mend makes these wrong.
std::optional<Facts> from_loose_calls(const ProgramRequest& request) {
  constexpr std::size_t kMostOfAKind = 2;
  Source source = source::without_main_file(request.kernel().source);
  for (source::File& file : source.files)
    file.is_unit = file.is_unit && file.language == source::Language::cuda;
  source = source::with_what_builds(source);
  source::LooseCalls calls = source::loose_calls(source::own_text(source));
  calls.of_launchers.resize(std::min(calls.of_launchers.size(), kMostOfAKind));
  calls.of_kernels.resize(std::min(calls.of_kernels.size(), kMostOfAKind));
  std::optional<Facts> best;
  for (const auto* kind : {&calls.of_launchers, &calls.of_kernels}) {
    for (const auto& [readings, side] : *kind) {
      // One library serves them all.
      source.call = "switch (atoi(getenv(\"MB_READING\"))) {";
      for (std::size_t i = 0; i < readings.size(); ++i)
        source.call += fmt::format("case {}: {}; break;", i, readings[i]);
      source.call += "}";
      const gpu::Settings shape{source::has_planar_grid(source) ? gpu::Indexing::planar
                                                                : gpu::Indexing::linear};
      try {
        for (std::size_t i = 0; i < readings.size(); ++i) {
          setenv("MB_READING", std::to_string(i).c_str(), 1);
          Facts facts = watch_call(request, source,
                                   {.width = side, .height = side, .iterations = 250}, shape);
          facts.how = readings[i] + " (a guess; --call corrects it)";
          facts.unproved.emplace_back(kind == &calls.of_kernels
                                          ? "the program's own launch and view"
                                          : "the program's own view");
          // Another reading may show more of the set than one with no orbit at the limit.
          if (facts.outcome == Outcome::right && facts.unproved[0].starts_with("the limit")) {
            if (!best || best->outcome != Outcome::right) best = facts;
            continue;
          }
          if (facts.outcome == Outcome::right ||
              (facts.is_final && facts.outcome == Outcome::wrong))
            return facts;
          if (!best)
            best = facts.refuse(Outcome::not_proved,
                                facts.reason + "; but the call is a guess, so give it with --call");
        }
        if (best && best->outcome == Outcome::right) return best;
      } catch (const InputError&) {
        if (kind == &calls.of_kernels && &readings == &kind->back().readings && !best) throw;
      }
    }
  }
  return best;
}

}  // namespace

Facts examine_cuda_program(const ProgramRequest& request) {
  std::optional<Facts> facts;
  std::exception_ptr error;
  const auto attempt = [&](const auto& work) {
    try {
      work();
    } catch (const InputError&) {
      if (!error) error = std::current_exception();
    }
  };
  if (source::Outline(request.kernel().source).find("main") != nullptr)
    attempt([&] { facts = from_main(request); });
  if (facts && (facts->outcome != Outcome::not_proved || facts->picture.width != 0)) return *facts;
  attempt([&] {
    std::optional<Facts> loose = from_loose_calls(request);
    if (loose && facts)
      loose->notes.push_back("Its main() showed no picture: " + facts->reason + ".");
    if (loose && (!facts || loose->outcome != Outcome::not_proved)) facts = loose;
  });
  if (!facts && error) std::rethrow_exception(error);
  return facts.value_or(Facts{.reason = "no kernel was found"});
}

Case program_case(const Catalog& catalog, const Facts& facts) {
  Selection selection;
  selection.variants = {catalog.back().name};
  Case item = expand(catalog, selection).at(0);
  item.job.precision = facts.convention.precision;
  if (facts.picture.width != 0) item.job.view = facts.picture.view();
  item.params["precision"] = find_axis("precision").read(item);
  for (const auto& [macro, value] : item.variant->users_kernel->source.defines)
    item.params[std::string(kDefineAxis) + macro] = value;
  item.job.view.name = "its own view";
  item.findings = findings_from(facts, source_of(item));
  return item;
}

}  // namespace mandelbench
