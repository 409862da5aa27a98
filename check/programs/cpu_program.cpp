// The program runs twice: as it is, for its picture and its time, and with its comparisons watched,
// for its view and its limit.
#include <dlfcn.h>
#include <fmt/format.h>
#include <unistd.h>

#include "check/building/program_build.hpp"
#include "check/programs/main_run.hpp"
#include "check/programs/picture_files.hpp"
#include "check/programs/program.hpp"
#include "check/reading/outline.hpp"
#include "check/reading/shared_variables.hpp"
#include "check/running/worker.hpp"
#include "check/verdict/foreign_verdict.hpp"
#include "check/verdict/lattice.hpp"
#include "check/watching/comparison_watch.hpp"
#include "simulator/runtime/runtime.hpp"
#include "support/process.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench {
namespace {

// The commonest distance from one of these to the `skip`th after it, made exact on their whole
// range.
double spacing_of(std::vector<double> values, double noise, std::size_t skip) {
  values.erase(
      std::unique(values.begin(), values.end(), [&](double a, double b) { return b - a < noise; }),
      values.end());
  std::vector<double> gaps;
  for (std::size_t i = skip; i < values.size(); ++i) gaps.push_back(values[i] - values[i - skip]);
  if (gaps.size() < 4) return 0;
  std::ranges::sort(gaps);
  const double rough = gaps[gaps.size() / 2];
  double spacing = rough;
  for (const double value : values) {
    const double steps = std::round((value - values[0]) / spacing);
    if (steps > 0 && std::abs(value - values[0] - steps * spacing) < 0.02 * spacing)
      spacing = (value - values[0]) / steps;
  }
  return spacing;
}

// The orbits give the spacing and the phase of the pixels. Where the picture starts is found by
// sliding it until the inside of the set has one value, and the outside others.
std::optional<Lattice> place(const WrittenPicture& picture, const ComparedOrbits& seen,
                             std::uint32_t longest) {
  const double noise = seen.is_f64 ? 1e-9 : 2e-4, dx = spacing_of(seen.xs, noise, 1);
  const double top = seen.ys.back(), left = seen.xs.front();
  std::optional<Lattice> best;
  double least = 0.2;
  for (const double dy : {spacing_of(seen.ys, noise, 1), spacing_of(seen.ys, noise, 2)}) {
    if (dx == 0 || dy == 0) continue;
    struct Mark {
      std::int64_t column, row;
      bool is_inside;
    };
    std::vector<Mark> marks;
    for (std::size_t i = 0; i < seen.orbits.size() && marks.size() < 1500; ++i) {
      const ComparedOrbit& own = seen.orbits[i * 7919 % seen.orbits.size()];
      const double row = (top - own.y) / dy;
      const bool is_inside = own.steps + 2 >= longest;
      if (own.steps >= 10 && std::abs(row - std::round(row)) < 0.05 &&
          !(is_inside && i % 8 != 0 && in_bulbs<double>(Complex<double>{own.x, own.y})))
        marks.push_back({std::llround((own.x - left) / dx), std::llround(row), is_inside});
    }
    const auto first_inside = std::ranges::find(marks, true, &Mark::is_inside);
    if (first_inside == marks.end()) continue;
    const std::int64_t columns = std::ranges::max(marks, {}, &Mark::column).column,
                       rows = std::ranges::max(marks, {}, &Mark::row).row;
    for (const bool flipped : {false, true}) {
      for (std::int64_t down = 0; down + rows < picture.height; ++down) {
        for (std::int64_t across = 0; across + columns < picture.width; ++across) {
          const auto value = [&](const Mark& own) {
            return picture.values[(flipped ? picture.height - 1 - down - own.row : down + own.row) *
                                      picture.width +
                                  across + own.column];
          };
          double tried = 0, misses = 0;
          for (auto own = marks.begin(); own != marks.end() && misses < 6 + least * tried;
               ++own, ++tried)
            misses += (value(*own) == value(*first_inside)) != own->is_inside ? 1 : 0;
          if (misses / tried >= least || tried < static_cast<double>(marks.size())) continue;
          least = misses / tried;
          const auto before = static_cast<double>(flipped ? picture.height - 1 - down : down);
          best = {
              0,
              4,
              0,
              false,
              {left - static_cast<double>(across) * dx, top + (flipped ? -before : before) * dy},
              {dx, flipped ? dy : -dy}};
        }
      }
    }
  }
  return best;
}

Facts judge_written(const WrittenPicture& written, const ComparedOrbits& seen,
                    const source::Source& source, std::optional<Precision> precision) {
  Facts facts;
  if (seen.orbits.size() < 50)
    return facts.refuse(
        Outcome::not_proved,
        "its escape test was not seen to follow orbits of z² + c, so its view is unknown");
  std::map<std::uint32_t, int> lengths;
  for (const ComparedOrbit& own : seen.orbits) ++lengths[own.steps];
  // An orbit may seem longer than it is, where the next one escapes at once.
  const std::uint32_t longest = std::ranges::max_element(lengths, {}, [](const auto& own) {
                                  return own.first < 16 ? 0.0 : 1.0 * own.first * own.second;
                                })->first;
  const std::optional<Lattice> lattice = place(written, seen, longest);
  if (!lattice)
    return facts.refuse(Outcome::not_proved,
                        "its orbits are right, but the set was not found in its picture");
  facts.convention = {.radius2 = seen.radius2,
                      .precision = seen.is_f64 ? Precision::f64 : Precision::f32};
  facts.picture = lattice->picture(written.width, written.height, facts.convention);
  std::set<std::uint64_t> numbers;
  for (const auto& [file, syntax] : source::Outline(source).files) {
    for (const source::Node own : syntax.root().all({"number_literal", "preproc_arg"}))
      numbers.insert(std::strtoull(own.text().c_str(), nullptr, 0));
  }
  facts.picture.limit = limit_near(longest, numbers, 0), facts.pixel_bytes = 4;
  std::vector<std::uint64_t> places;
  std::vector<std::uint32_t> values;
  for (std::size_t i = 0; i < written.values.size(); i += written.values.size() / 1'000'003 * 2 + 1)
    places.push_back(i), values.push_back(written.values[i]);
  const ForeignVerdict verdict = judge_foreign({facts.picture.view(),
                                                4,
                                                std::as_bytes(std::span(values)),
                                                true,
                                                {},
                                                true,
                                                seen.is_f64,
                                                places,
                                                true},
                                               facts.convention, precision);
  facts.refuse(verdict.outcome, verdict.fault).map = verdict.map;
  facts.convention = verdict.convention, facts.checked_pixels = verdict.checked_pixels;
  facts.convention_text =
      convention_in_words(verdict, mapping_in_words(facts.picture, verdict.convention));
  facts.sizes = {fmt::format("{}x{}", written.width, written.height)};
  facts.skips_inside = std::ranges::none_of(seen.orbits, [](const ComparedOrbit& own) {
    return in_bulbs<double>(Complex<double>{own.x, own.y});
  });
  return facts;
}

}  // namespace

Facts examine_cpu_program(const ProgramRequest& request) {
  source::Source source = request.kernel().source;
  const ScratchFolder plain, watched;
  const auto run = [&](source::Target::Kind kind, const ScratchFolder& scratch, double patience_s,
                       const auto& conclusion) {
    const std::filesystem::path file =
        source::build_program(source, {kind}, source::Mending::standard, scratch.path()).library;
    return told_by_worker([&](const Tell& tell) {
      tell({.patience_s = patience_s});
      move_into(scratch.path() / "run");
      const Stopwatch stopwatch;
      conclude_at_the_end([&](const std::string& ending) {
        const double seconds = stopwatch.seconds();
        tell({});
        tell(conclusion(ending, seconds));
        _exit(0);
      });
      void* library = sim::Runtime::get().open(file);
      if (void* hook = dlsym(library, "mb_compared"))
        *static_cast<decltype(&note_comparison)*>(hook) = note_comparison;
      run_main(library, source.name(), request.arguments);
    });
  };
  Told first = run(source::Target::cpu, plain, 120, [](const std::string& ending, double seconds) {
    return Facts{.reason = ending, .measured_s = seconds};
  });
  const std::filesystem::path folder = plain.path() / "run";
  const std::optional<WrittenPicture> written = picture_in(folder);
  const std::string usage = usage_in(folder), race = source::race_on_a_variable(source, "main()");
  Facts facts{.is_final = !usage.empty()};
  if (!race.empty()) {
    facts.refuse(Outcome::wrong, race);
  } else if (!written) {
    facts.reason = usage.empty() ? "it writes no picture that can be read, and " +
                                       (first.fate.empty() ? first.facts.reason : first.fate) +
                                       last_words_in(folder)
                                 : usage;
  } else {
    const Told second =
        run(source::Target::comparisons, watched, 30 + 100 * first.facts.measured_s,
            [&](const std::string&, double) {
              return judge_written(*written, compared_orbits(), source, request.kernel().precision);
            });
    facts = second.facts, facts.measured_s = first.facts.measured_s;
    if (!second.fate.empty())
      facts.refuse(Outcome::not_proved, "with its comparisons watched, " + second.fate);
    facts.notes.emplace_back("Its time is that of one run of the whole program, with its output.");
  }
  facts.function = "main";
  facts.how = !written
                  ? "its own main()"
                  : "its own main(), which writes " + (written->file.filename() == kOutputFile
                                                           ? "to standard output"
                                                           : written->file.filename().string());
  return facts;
}

}  // namespace mandelbench
