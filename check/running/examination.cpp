#include "check/running/examination.hpp"

#include <fmt/format.h>

#include "check/building/call_library.hpp"
#include "check/reading/call_guess.hpp"
#include "check/reading/shared_variables.hpp"
#include "check/reading/syntax.hpp"
#include "check/running/kernel_facts.hpp"
#include "check/running/probe.hpp"
#include "check/running/worker.hpp"
#include "check/verdict/foreign_verdict.hpp"
#include "harness/run/supervisor.hpp"
#include "support/text.hpp"
#include "variants/case_json.hpp"

namespace mandelbench {
namespace {

std::string size_of(const View& view) { return fmt::format("{}x{}", view.width, view.height); }

std::string placing_in_words(const Convention& own, bool symmetric) {
  constexpr const char* kPlacings[] = {"pixel corners", "pixel centers",
                                       "the far corners of pixels", "both ends included"};
  std::vector<std::string> parts{kPlacings[static_cast<int>(own.x)]};
  if (own.y != own.x)
    parts.back() += fmt::format(" in x and {} in y", kPlacings[static_cast<int>(own.y)]);
  if (!symmetric) parts.emplace_back(own.from_bottom ? "row 0 at the bottom" : "row 0 at the top");
  if (own.from_right) parts.emplace_back("column 0 at the right");
  if (own.by_columns) parts.emplace_back("stored column by column");
  return joined(parts, ", ");
}

// The worker's side.
class Examination {
 public:
  Examination(const Case& item, Devices& devices, const Tell& tell)
      : item_(item),
        kernel_(*item.variant->users_kernel),
        tell_(tell),
        text_(source::own_text(source_of(item))),
        names_(source::Syntax(text_).root().names()),
        caller_(caller_for(item, devices)) {
    facts_.pixel_bytes = kernel_.pixel_bytes;
  }

  void run() {
    for (const View& view : probe_views(item_)) {
      if (!passes(view_for_call(item_, view))) return tell_(facts_);
    }
    if (!unclear_.empty()) return tell_(facts_.refuse(Outcome::not_proved, unclear_));
    if (stops_short()) return tell_(facts_);
    facts_.outcome = Outcome::right, facts_.convention = first_->convention;
    facts_.convention_text = convention_in_words(
        *first_,
        placing_in_words(first_->convention,
                         !kernel_.takes_view() && to_double(item_.job.view.center_im) == 0));
    if (!kernel_.knows_limit()) {
      facts_.picture.limit = first_->convention.content == Content::counts
                                 ? first_->limit
                                 : limit_in_text(text_, first_->limit);
      if (facts_.picture.limit == 0)
        facts_.refuse(Outcome::not_proved,
                      "colors do not show a limit, so give it with --iterations");
    }
    facts_.patience_s = 60;
    tell_(facts_);
    facts_.skips_inside = skips_the_inside(*caller_, item_, facts_.pixel_bytes);
    if (item_.variant->device_kind == DeviceKind::cpu) add_habits(*caller_, item_, facts_);
    tell_(facts_);
  }

 private:
  [[nodiscard]] bool has_name(const auto& holds) const {
    return std::ranges::any_of(names_, holds);
  }

  [[nodiscard]] ForeignVerdict judge(const View& view, const Probe& probe) const {
    const bool may_be_smooth = has_name([](const std::string& own) {
      return std::ranges::count(split("log logf log2 log2f log10 log10f __logf __log2f native_log "
                                      "native_log2 exp expf",
                                      ' '),
                                own) != 0;
    });
    const bool may_be_f64 = text_.find("ouble") != std::string::npos ||
                            text_.find("float") == std::string::npos ||
                            has_name([](const std::string& own) { return own.ends_with("_pd"); });
    std::optional<ForeignVerdict> best;
    const auto rank = [](const ForeignVerdict& own) {
      return own.outcome != Outcome::right ? 2 : own.convention.content == Content::shaded ? 1 : 0;
    };
    std::multimap<double, View> views;  // the likeliest first, since a wrong one is slow to judge
    for (const View& own :
         kernel_.takes_view() ? std::vector{view} : fixed_view_at(item_.job.view, view))
      views.emplace(disagreement({own, probe.pixel_bytes, probe.bytes},
                                 first_ ? first_->convention : Convention(), 2000),
                    own);
    for (const auto& [misfit, meant] : views) {
      const ForeignVerdict verdict = judge_foreign(
          {meant, probe.pixel_bytes, probe.bytes, kernel_.knows_limit(), probe.unwritten,
           may_be_smooth, may_be_f64},
          first_ ? std::optional(first_->convention) : std::nullopt, kernel_.precision);
      if (!best || rank(verdict) < rank(*best)) best = verdict;
      if (rank(*best) == 0) break;
    }
    return *best;
  }

  bool passes(const View& view) {
    // Several times what the slowest right kernel would take, if all its pixels were inside.
    facts_.patience_s = 8 + 5e-8 * static_cast<double>(view.pixels()) *
                                (kernel_.knows_limit() ? view.iterations : 2000);
    facts_.drawing = size_of(view);
    tell_(facts_);
    facts_.drawing.clear(), facts_.patience_s = Facts().patience_s;
    Probe probe{.pixel_bytes = 4};
    try {
      probe = take_probe(*caller_, item_, view, facts_.pixel_bytes);
    } catch (const source::LaunchError& error) {
      probe.fault = (error.is_final ? "" : "its launch fails: ") + std::string(error.what());
      probe.is_final = error.is_final;
    }
    facts_.pixel_bytes = probe.pixel_bytes, facts_.is_final = probe.is_final;
    tell_(facts_);
    const ForeignVerdict verdict =
        probe.fault.empty() ? judge(view, probe)
                            : ForeignVerdict{.outcome = Outcome::wrong, .fault = probe.fault};
    if (verdict.outcome == Outcome::not_proved && !first_) unclear_ = verdict.fault;
    // A picture that cannot be judged can still show a store that is missing or astray.
    const bool structural = !probe.fault.empty() || verdict.is_unwritten;
    if (verdict.outcome != Outcome::right && (structural || unclear_.empty()))
      return refuse(view, verdict, structural);
    if (!unclear_.empty()) return true;
    facts_.sizes.push_back(size_of(view));
    facts_.checked_pixels += verdict.checked_pixels;
    reached_[view.iterations] = std::max(reached_[view.iterations], verdict.limit);
    if (!first_ || verdict.convention.content > first_->convention.content) first_ = verdict;
    first_->convention.precision =
        std::max(first_->convention.precision, verdict.convention.precision);
    first_->limit = std::max(first_->limit, verdict.limit);
    return true;
  }

  // A palette may turn to the inside's color at some count, but not at the same part of each limit.
  bool stops_short() {
    if (reached_.size() < 3 || first_->convention.content != Content::colors) return false;
    const auto share = [](const auto& own) { return 1.0 * own.second / own.first; };
    const double low = share(*reached_.begin()), high = share(*reached_.rbegin());
    if (high > 0.8 || low > 1.25 * high || high < 0.03) return false;
    facts_.refuse(
        Outcome::wrong,
        fmt::format(
            "it stops after about {} steps and not {}, so points outside the set look inside",
            reached_.rbegin()->second, reached_.rbegin()->first));
    return true;
  }

  bool refuse(const View& view, const ForeignVerdict& verdict, bool structural) {
    const std::vector<std::string>& sizes = facts_.sizes;
    std::string fault = fmt::format("at {}, {}", size_of(view), verdict.fault);
    if (kernel_.takes_size() && sizes.size() == 1 && view.width != view.height)
      fault =
          "it is right only when the picture is square, as when the width stands for the height: " +
          fault;
    else if (kernel_.takes_size() && sizes.size() == 2)
      fault += "; it is right at " + sizes.back() + ", which has no ragged edge";
    // If the easiest picture fails, the fault may be in a guess, or in what the flags left out.
    const bool doubtful = sizes.empty() && kernel_.guessed && !facts_.is_final &&
                          (structural || !kernel_.guess_is_sure || !kernel_.takes_view());
    if (doubtful && verdict.outcome == Outcome::wrong)
      fault += "; but the call is a guess, so give it with --call";
    facts_.refuse(doubtful ? Outcome::not_proved : verdict.outcome, fault).map = verdict.map;
    return false;
  }

  const Case& item_;
  const UsersKernel& kernel_;
  const Tell& tell_;
  std::string text_;
  source::Names names_;
  std::shared_ptr<source::Caller> caller_;
  std::optional<ForeignVerdict> first_;
  std::map<std::uint32_t, std::uint32_t>
      reached_;  // by limit, the highest count that looks outside
  std::string unclear_;
  Facts facts_;
};

Facts probed(const Case& item, const DeviceSource& source) {
  const UsersKernel& kernel = *item.variant->users_kernel;
  auto [facts, fate, hangs] = told_by_worker([&](const Tell& tell) {
    setenv("OMP_WAIT_POLICY", "passive", 1);  // a thread that spins would look busy
    Devices devices(source);
    if (const std::string reason = why_skipped(item, devices); !reason.empty())
      throw gpu::Unsupported(reason);
    Examination(item, devices, tell).run();
  });
  if (facts.drawing.empty() && !fate.empty() && facts.outcome != Outcome::right)
    return facts.refuse(Outcome::not_proved, "its examination failed: " + fate);
  if (facts.drawing.empty()) return facts;
  const bool doubtful = hangs ? !kernel.knows_limit() : kernel.guessed && facts.sizes.empty();
  return facts.refuse(
      doubtful ? Outcome::not_proved : Outcome::wrong,
      fmt::format("at {}, {}{}", facts.drawing, fate.empty() ? "it exited" : fate,
                  doubtful && hangs ? "; if its limit is high, give it with --iterations" : ""));
}

Facts examined(const Case& item, const DeviceSource& devices) {
  const source::Source source = source_of(item);
  Facts facts = probed(item, devices);
  facts.function = source::called_function(source);
  facts.how =
      source.call + (item.variant->users_kernel->guessed ? " (a guess; --call corrects it)" : "");
  if (!facts.skipped.empty() || source.language == source::Language::cuda) return facts;
  const std::string race = source.language == source::Language::opencl
                               ? race_under_oclgrind(item, facts.pixel_bytes)
                               : source::race_on_a_variable(source, source.call);
  return race.empty() ? facts : facts.refuse(Outcome::wrong, race);
}

}  // namespace

const gpu::GpuList& Examiner::gpus() {
  if (!gpus_) gpus_ = list_gpus_apart(source_);
  return *gpus_;
}

void Examiner::examine(Case& item) {
  const UsersKernel& kernel = *item.variant->users_kernel;
  if (!kernel.takes_size() && !kernel.size_given)
    throw InputError("the call takes neither W nor H, so give the source's own size with --size");
  if (!kernel.takes_view() && !kernel.view_given)
    throw InputError(
        "the call takes no view, so give the source's own with --bounds, or with --center and "
        "--span");
  Case there = item;
  if (item.variant->uses_gpu() && gpus().gpus.empty()) there.device = kHostDevice;
  std::string key = kernel.source.call + unsupported_reason(item);
  for (const View& view : probe_views(item)) key += dump(to_json(view));
  for (const auto& [name, value] : item.params)
    key += name == "precision" ? "" : name + to_text(value);
  if (!known_.contains(key)) known_[key] = findings_from(examined(there, source_), source_of(item));
  item.findings = known_[key];
  const Facts& facts = facts_of(item);
  if (facts.outcome == Outcome::not_proved && facts.skipped.empty()) throw InputError(facts.reason);
  if (facts.outcome == Outcome::right) item.job.precision = facts.convention.precision;
  item.params["precision"] = find_axis("precision").read(item);
  if (facts.picture.limit > 0) item.job.view.iterations = facts.picture.limit;
}

}  // namespace mandelbench
