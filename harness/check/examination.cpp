#include "harness/check/examination.hpp"

#include <fmt/format.h>

#include <regex>

#include "harness/check/kernel_facts.hpp"
#include "harness/check/probe.hpp"
#include "harness/run/child_process.hpp"
#include "harness/run/supervisor.hpp"
#include "harness/verify/foreign_verdict.hpp"
#include "kernels/source/source_text.hpp"
#include "support/text.hpp"
#include "variants/case_json.hpp"

namespace mandelbench {
namespace {

constexpr double kPatienceForToolsS = 600;

std::string size_of(const View& view) { return fmt::format("{}x{}", view.width, view.height); }

std::string in_words(const ForeignVerdict& verdict, bool symmetric) {
  constexpr const char* kPlacings[] = {"pixel corners", "pixel centers",
                                       "the far corners of pixels", "both ends included"};
  const Convention& own = verdict.convention;
  std::vector<std::string> parts{own.precision == Precision::f64 ? "f64" : "f32",
                                 kPlacings[static_cast<int>(own.x)]};
  if (own.y != own.x)
    parts.back() += fmt::format(" in x and {} in y", kPlacings[static_cast<int>(own.y)]);
  if (!symmetric) parts.emplace_back(own.from_bottom ? "row 0 at the bottom" : "row 0 at the top");
  if (own.from_right) parts.emplace_back("column 0 at the right");
  if (own.by_columns) parts.emplace_back("stored column by column");
  if (own.content != Content::shaded)
    parts.push_back(fmt::format("radius {:.4g}", std::sqrt(own.radius2)));
  parts.push_back(verdict.values);
  return joined(parts, ", ");
}

// A picture shows only the highest count that escaped, so this takes the next usual limit.
std::uint32_t likely_limit(const ForeignVerdict& verdict) {
  if (verdict.convention.content == Content::counts || verdict.limit == 0) return verdict.limit;
  for (const std::uint32_t usual : {20, 32, 50, 64, 100, 128, 200, 256, 300, 500, 512, 1000, 1024,
                                    2000, 3000, 4096, 5000, 10000}) {
    if (usual + usual / 20 + 2 >= verdict.limit) return usual;
  }
  return verdict.limit;
}

// The worker's side. Each message adds to the facts.
class Examination {
 public:
  Examination(const Case& item, Devices& devices, const ChildProcess::Send& send)
      : item_(item), kernel_(*item.variant->users_kernel), devices_(devices), send_(send) {}

  void run() {
    caller_ = caller_for(item_, devices_);
    pixel_bytes_ = kernel_.pixel_bytes;
    for (const View& view : probe_views(item_)) {
      if (!passes(view_for_call(item_, view))) return;
    }
    const Convention& convention = first_->convention;
    tell({{"convention", to_json(convention)},
          {"convention_text",
           in_words(*first_, !kernel_.takes_view() && to_double(item_.job.view.center_im) == 0)},
          {"limit", likely_limit(*first_)},
          {"checked_pixels", checked_pixels_},
          {"sizes", sizes_},
          {"patience_s", 60}});
    tell({{"skips_inside", skips_the_inside(*caller_, item_, pixel_bytes_)}});
  }

 private:
  void tell(const Json& facts) const { send_(dump(facts)); }
  [[nodiscard]] bool limit_known() const { return kernel_.takes("N") || kernel_.limit_given; }

  [[nodiscard]] ForeignVerdict judge(const View& view, const Probe& probe) const {
    const std::string text = source::own_text(source_of(item_));
    const bool logarithm = std::regex_search(text, std::regex("log(2|10)?f?\\s*\\("));
    std::optional<ForeignVerdict> best;
    const auto rank = [](const ForeignVerdict& own) {
      return std::pair(!own.fault.empty(),
                       own.fault.empty() && own.convention.content == Content::shaded);
    };
    for (const View& meant :
         kernel_.takes_view() ? std::vector{view} : fixed_view_at(item_.job.view, view)) {
      const ForeignVerdict verdict = judge_foreign(
          {meant, pixel_bytes_, probe.bytes, limit_known(), probe.unwritten, logarithm,
           text.find("ouble") != std::string::npos || text.find("pd(") != std::string::npos ||
               !source::mentions(text, "float")},
          first_ ? std::optional(first_->convention) : std::nullopt, kernel_.precision);
      if (!best || rank(verdict) < rank(*best)) best = verdict;
      if (rank(*best) == std::pair(false, false)) break;
    }
    return *best;
  }

  bool passes(const View& view) {
    // Several times what the slowest right kernel would take, if all its pixels were inside.
    const double patience_s =
        8 + 5e-8 * static_cast<double>(view.pixels()) * (limit_known() ? view.iterations : 2000);
    tell({{"drawing", size_of(view)}, {"patience_s", patience_s}});
    Probe probe;
    try {
      probe = take_probe(*caller_, item_, view, pixel_bytes_);
    } catch (const source::KernelFault& fault) {
      tell({{"drawing", nullptr},
            {"unclear", ""},
            {"fault", fmt::format("at {}, {}", size_of(view), fault.what())}});
      return false;
    } catch (const source::LaunchError& error) {
      probe.fault = std::string("its launch fails: ") + error.what();
      probe.pixel_bytes = 4;
    }
    pixel_bytes_ = probe.pixel_bytes;
    tell({{"drawing", nullptr}, {"pixel_bytes", pixel_bytes_}, {"patience_s", kPatienceForToolsS}});
    const ForeignVerdict verdict =
        probe.fault.empty() ? judge(view, probe) : ForeignVerdict{.fault = probe.fault};
    if (verdict.is_unclear && !first_) unclear_ = verdict.fault;
    // A picture that cannot be judged can still show a store that is missing or astray.
    const bool structural = !probe.fault.empty() || verdict.is_unwritten;
    if (!verdict.fault.empty() && (structural || unclear_.empty()))
      return refuse(view, verdict, structural);
    sizes_.push_back(size_of(view));
    checked_pixels_ += verdict.checked_pixels;
    if (!unclear_.empty()) tell({{"unclear", unclear_}});
    if (!unclear_.empty()) return sizes_.size() < probe_views(item_).size();
    if (!first_ || verdict.convention.content > first_->convention.content) first_ = verdict;
    first_->convention.precision =
        std::max(first_->convention.precision, verdict.convention.precision);
    first_->limit = std::max(first_->limit, verdict.limit);
    return true;
  }

  bool refuse(const View& view, const ForeignVerdict& verdict, bool structural) {
    std::string fault = fmt::format("at {}, {}", size_of(view), verdict.fault);
    if (kernel_.takes_size() && !sizes_.empty() && unclear_.empty()) {
      if (sizes_.size() == 1 && view.width != view.height)
        fault = "it is right only when the picture is square: " + fault;
      else if (sizes_.size() <= 2)
        fault += "; it is right at " + sizes_.back() + ", which has no ragged edge";
    }
    // If the easiest picture fails, the fault may be in a guess, or in what the flags left out.
    const bool doubtful = sizes_.empty() && kernel_.guessed &&
                          (structural || !kernel_.guess_is_sure || !kernel_.takes_view());
    if (doubtful && !verdict.is_unclear)
      fault += "; but the call is a guess, so give it with --call";
    tell({{"unclear", doubtful || verdict.is_unclear ? fault : ""},
          {"fault", fault},
          {"map", verdict.map},
          {"sizes", unclear_.empty() ? sizes_ : std::vector<std::string>()}});
    return false;
  }

  const Case& item_;
  const UsersKernel& kernel_;
  Devices& devices_;
  const ChildProcess::Send& send_;
  std::shared_ptr<source::Caller> caller_;
  std::size_t pixel_bytes_ = 0;
  std::optional<ForeignVerdict> first_;
  std::vector<std::string> sizes_;  // that it passed at
  std::uint64_t checked_pixels_ = 0;
  std::string unclear_;
};

void examine_in_worker(const Case& item, const DeviceSource& source,
                       const ChildProcess::Send& send) {
  Devices devices(source);
  try {
    if (const std::string reason = why_skipped(item, devices); !reason.empty())
      throw gpu::Unsupported(reason);
    Examination(item, devices, send).run();
  } catch (const InputError& error) {
    send(dump({{"unclear", error.what()}, {"drawing", nullptr}}));
  } catch (const gpu::Unsupported& reason) {
    send(dump({{"skipped", reason.what()}, {"drawing", nullptr}}));
  } catch (const std::exception& error) {
    send(dump({{"error", error.what()}, {"drawing", nullptr}}));
  }
}

Json facts_from_worker(const Case& item, const DeviceSource& source) {
  const UsersKernel& kernel = *item.variant->users_kernel;
  ChildProcess worker(
      [&](const ChildProcess::Send& send) { examine_in_worker(item, source, send); });
  Json facts{{"patience_s", kPatienceForToolsS}};
  for (double since_s = 0;
       !worker.ended() && worker.waited_s() - since_s < facts["patience_s"].get<double>();) {
    const std::optional<std::string> line = worker.read_line(0.1);
    if (line) facts.update(Json::parse(*line)), since_s = worker.waited_s();
  }
  const bool hangs = !worker.ended();
  const std::string fate =
      hangs ? fmt::format("it does not end within {:.0f} s", facts["patience_s"].get<double>())
            : worker.fate();
  const std::string size = text_at(facts, "/drawing");
  if (size.empty() && !fate.empty() && !facts.contains("convention"))
    facts["error"] = "its examination failed: " + fate;
  if (size.empty()) return facts;
  facts["fault"] = fmt::format("at {}, {}", size, fate.empty() ? "it exited" : fate);
  const bool doubtful = hangs ? !kernel.takes("N") && !kernel.limit_given
                              : kernel.guessed && !facts.contains("pixel_bytes");
  facts["unclear"] = !doubtful
                         ? ""
                         : facts["fault"].get<std::string>() +
                               (hangs ? "; if its limit is high, give it with --iterations" : "");
  return facts;
}

Json record_fields(const Case& item, const Json& facts) {
  const source::Source source = source_of(item);
  std::vector<std::string> names;
  names.reserve(source.files.size());
  for (const std::filesystem::path& file : source.files) names.push_back(file.filename());
  Json fields{{"source_file", joined(names, ", ")},
              {"source_hash", source::hash_of(source)},
              {"source_compiler", source::compiler_of(source)},
              {"source_call", source.call}};
  if (facts.contains("convention_text")) fields["convention"] = facts["convention_text"];
  return fields;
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
  Case examined = item;
  if (item.variant->uses_gpu() && gpus().gpus.empty()) examined.device = kHostDevice;
  std::string key = kernel.source.call + unsupported_reason(item);
  for (const View& view : probe_views(item)) key += dump(to_json(view));
  for (const auto& [name, value] : item.params)
    key += name == "precision" ? "" : name + to_text(value);
  if (!known_.contains(key)) {
    Json facts = facts_from_worker(examined, source_);
    if (facts.contains("error")) throw std::runtime_error(facts["error"]);
    if (!facts.value("unclear", "").empty()) throw InputError(facts["unclear"]);
    facts["record"] = record_fields(item, facts);
    known_[key] = std::make_shared<Findings>(Findings{facts});
  }
  item.findings = known_[key];
  const Json& facts = item.findings->facts;
  if (facts.contains("convention"))
    item.job.precision = convention_from_json(facts["convention"]).precision;
  item.params["precision"] = find_axis("precision").read(item);
  if (!kernel.takes("N") && !kernel.limit_given && facts.value("limit", 0) > 0)
    item.job.view.iterations = facts["limit"];
}

}  // namespace mandelbench
