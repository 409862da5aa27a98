#include "check/running/users_kernel.hpp"

#include <fmt/format.h>

#include "check/building/call_library.hpp"
#include "check/building/unit.hpp"
#include "check/reading/call_guess.hpp"
#include "check/reading/syntax.hpp"
#include "check/verdict/foreign_verdict.hpp"
#include "kernels/device/virtual/virtual_device.hpp"
#include "kernels/opencl/opencl.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

using source::Language;

bool takes_width(const UsersKernel& kernel) {
  return kernel.takes("span step re") || (kernel.takes("xmin") && kernel.takes("xmax"));
}

bool takes_height(const UsersKernel& kernel) {
  return kernel.takes("im") || (kernel.takes("ymin") && kernel.takes("ymax"));
}

bool needs_square_pixels(const UsersKernel& kernel) {
  return kernel.takes_view() && !(takes_width(kernel) && takes_height(kernel));
}

std::string why_not_for(const UsersKernel& kernel, const Case& item) {
  const View& view = item.job.view;
  if (view.julia || view.power != 2)
    return "a source file is judged on the quadratic Mandelbrot set only";
  if (kernel.source.call.empty()) return "";
  if (view.pixels() > gpu::kMaxPixelsPerLaunch) return "a source file draws at most 2^30 pixels";
  if (!resolves(view, Precision::f64))
    return "a source file is judged only where f64 tells the pixels apart";
  if (needs_square_pixels(kernel) && std::abs(view.spacing_y() / view.spacing() - 1) > 0.01)
    return "this call has one step for both axes, so it needs square pixels";
  const bool squares =
      kernel.takes_size() && !kernel.takes("H") && kernel.source.language != Language::opencl;
  return squares && view.width != view.height ? "this call has no H, so it needs a square --size"
                                              : "";
}

Axis define_axis(const std::string& macro) {
  return {.name = std::string(kDefineAxis) + macro,
          .group = AxisGroup::own,
          .kind = AxisKind::text,
          .help = "A macro of the source file",
          .parse = [](std::string_view text) -> Value {
            const bool plain = !text.empty() && text.size() < 10 &&
                               text.find_first_not_of("0123456789") == std::string::npos &&
                               (text[0] != '0' || text.size() == 1);
            return plain ? Value(std::int64_t{std::stoi(std::string(text))})
                         : Value(std::string(text));
          },
          .apply = [](Case&, const Value&) {}};
}

struct KernelFindings final : Findings {
  Facts facts;

  // Of a picture with more than `most` pixels, a sample.
  [[nodiscard]] Judgement judge(const Case& item, const View& view, const std::byte* image,
                                std::uint64_t most) const {
    const UsersKernel& kernel = *item.variant->users_kernel;
    ForeignPicture picture{
        view, pixel_bytes, {image, pixel_bytes * view.pixels()}, kernel.knows_limit()};
    std::vector<std::uint64_t> places;
    std::vector<std::byte> bytes;
    for (std::uint64_t i = 0; i < most && view.pixels() > most; ++i) {
      places.push_back(i * view.pixels() / most + (i * 2654435761U >> 5) % (view.pixels() / most));
      bytes.insert(bytes.end(), image + places.back() * pixel_bytes,
                   image + (places.back() + 1) * pixel_bytes);
    }
    if (!places.empty()) picture.bytes = bytes, picture.places = places;
    const ForeignVerdict verdict = judge_foreign(picture, facts.convention, kernel.precision);
    if (verdict.outcome != Outcome::wrong) return {"", verdict.checked_pixels, 0};
    return {verdict.fault, verdict.checked_pixels, verdict.wrong_pixels};
  }
  [[nodiscard]] Judgement judge(const Case& item, const std::byte* image) const override {
    return judge(item, view_for_call(item, item.job.view), image, 4'000'000);
  }
};

// Each is the case's view, moved by another part of a pixel.
FreshViews fresh_views_for(const Case& item, const std::shared_ptr<source::Caller>& caller) {
  const View first = view_for_call(item, item.job.view);
  const auto view = std::make_shared<View>(first);
  const auto move_on = [=, calls = 0]() mutable {
    view->center_re =
        to_decimal(to_double(first.center_re) +
                   first.spacing() * (std::fmod(++calls * 0.6180339887498949, 1) - 0.5));
    caller->set_picture(*view, launch_settings(item), item.cpu.threads);
  };
  return {move_on, [=](const std::byte* pixels) {
            return static_cast<const KernelFindings&>(*item.findings)
                .judge(item, *view, pixels, 50'000)
                .fault;
          }};
}

std::unique_ptr<Runner> users_runner(const RunnerRequest& request) {
  const Case& item = request.item;
  const std::shared_ptr<source::Caller> caller = caller_for(item, request.devices);
  const auto draw = [caller](void* pixels) { caller->draw(pixels); };
  gpu::Program program = item.variant->other_backend ? opencl::program() : gpu::Program{};
  program.draw_whole = draw;
  program.pixel_bytes = item.findings->pixel_bytes;
  std::unique_ptr<Runner> runner =
      item.variant->device_kind == DeviceKind::cpu
          ? cpu_runner(item, [draw](Rows /*whole*/, void* pixels) { draw(pixels); })
          : gpu_runner(request, {caller, &caller->device()}, program);
  if (item.variant->users_kernel->takes_view()) runner->fresh_views = fresh_views_for(item, caller);
  return runner;
}

}  // namespace

bool UsersKernel::takes(const char* names) const {
  const source::Names used = source::Syntax::of_statements(source.call).root().names();
  return std::ranges::any_of(split(names, ' '), [&](const std::string& name) {
    return used.contains(name) && !source.defines.contains(name);
  });
}

bool UsersKernel::takes_size() const {
  return takes("W H") || (source.language == Language::opencl &&
                          source::own_text(source).find("get_global_size") != std::string::npos);
}

bool UsersKernel::takes_view() const {
  return takes("xmin xmax cx re") && takes("ymin ymax cy im") &&
         (takes_width(*this) || takes_height(*this));
}

bool UsersKernel::takes_shape() const {
  return source.language == Language::opencl ||
         (source.language == Language::cuda && takes("grid block"));
}

std::shared_ptr<const Findings> findings_from(const Facts& facts, const source::Source& source) {
  auto findings = std::make_shared<KernelFindings>();
  findings->facts = facts;
  findings->fault = facts.outcome == Outcome::wrong ? source::shortened(source, facts.reason) : "";
  findings->skipped =
      source.call.empty() ? "a whole program is run by `check` itself" : facts.skipped;
  findings->pixel_bytes = facts.pixel_bytes == 0 ? 4 : facts.pixel_bytes;
  findings->skips_inside = facts.skips_inside;
  std::vector<std::string> names;
  for (const std::size_t unit : source.units()) names.push_back(source.files[unit].path.filename());
  findings->record = {{"source_file", joined(names, ", ")},
                      {"source_hash", source::hash_of(source)},
                      {"source_compiler", source::compiler_of(source)},
                      {"source_call", source.call.empty() ? facts.how : source.call}};
  if (facts.outcome == Outcome::right) findings->record["convention"] = facts.convention_text;
  return findings;
}

const Facts& facts_of(const Case& item) {
  return static_cast<const KernelFindings&>(*item.findings).facts;
}

Variant users_variant(const UsersKernel& kernel) {
  Variant variant{.name = printable(kernel.source.name()), .summary = "Your own kernel"};
  std::ranges::replace(variant.name, ',', '_');
  variant.role.by_default = true;
  variant.users_kernel = std::make_shared<UsersKernel>(kernel);
  variant.unsupported = [kernel](const Case& item) { return why_not_for(kernel, item); };
  for (const auto& define : kernel.source.defines)
    variant.axes.emplace_back(define_axis(define.first));
  const Language language = kernel.source.language;
  if (kernel.takes_shape()) {
    const bool planar = source::has_planar_grid(kernel.source);
    // Many OpenCL kernels count on a range of exactly the picture, with the driver's own groups.
    const char* usual = language == Language::opencl ? "unset" : "";
    variant.axes.insert(
        variant.axes.end(),
        {{"indexing", planar ? "2d" : "1d"}, {"block", usual}, {"block-width", usual}});
    variant.tuning = {
        {"block", planar ? "8x4,8x8,8x16,16x8,16x16,32x4,32x8,32x16,32x32" : "32:1024:x2"}};
  }
  if (language <= Language::cpp && !kernel.source.call.empty() &&
      source::uses_openmp(kernel.source))
    variant.axes.emplace_back("threads");
  if (language == Language::cuda) variant = on_gpu(variant, {.launch = nullptr});
  if (language == Language::opencl) variant = on_backend(variant, opencl::backend(), {});
  variant.prepare = users_runner;
  return variant;
}

source::Source source_of(const Case& item) {
  source::Source source = item.variant->users_kernel->source;
  for (auto& [macro, value] : source.defines)
    value = to_text(item.params.at(std::string(kDefineAxis) + macro));
  return source;
}

View view_for_call(const Case& item, View view) {
  if (needs_square_pixels(*item.variant->users_kernel)) view.span_y.reset();
  return view;
}

gpu::Settings launch_settings(const Case& item) {
  gpu::Settings settings{item.gpu.indexing, item.gpu.block, item.gpu.block_width};
  if (item.variant->other_backend && !item.params.contains("block")) settings.block = 0;
  return settings;
}

std::shared_ptr<source::Caller> caller_for(const Case& item, Devices& devices) {
  const Variant& variant = *item.variant;
  auto caller = std::make_shared<source::Caller>(
      source_of(item), variant.other_backend ? devices.open(*variant.other_backend, item.device)
                       : variant.uses_gpu()  ? devices.open(item.device)
                                             : std::make_shared<gpu::VirtualDevice>(
                                                  std::make_shared<sim::Gpu>(), true));
  caller->set_picture(view_for_call(item, item.job.view), launch_settings(item), item.cpu.threads);
  return caller;
}

}  // namespace mandelbench
