// Names of commit 8fb1c61 that have changed since. The test puts every header of that release in front.
namespace mandelbench {

std::size_t use_second_names(const Case& item, const gpu::Band& band, ResultFile& file) {
  const Variant variant{.name = "old",
                        .summary = "",
                        .axes = {{"block", "64"}},
                        .objection = unsupported_reason,
                        .unsupported = objection_to};
  void (*launch)(const gpu::Band&) = item.variant->program->launch;
  launch(band);
  gpu::launch_general(band);
  if (const gpu::LadderKernel* rung = gpu::find_rung(item.job, item.gpu, false))
    gpu::launch_rung(band, *rung, band.grid_map().shape());
  band.grid_map().for_each_pixel(gpu::Thread{}, [](gpu::Pixel, std::uint64_t) {});
  gpu::launch_mirror(band.device, Mirror(), band.rows, 4, band.pixels);
  cli::add_published(file);
  cli::add_predictions(file, builtin_catalog());
  cli::add_case_rows(file);
  return variant.axes[0].default_value().size() + gpu::kMaxTunedThreads + gpu::kMaxGeneralThreads +
         gpu::kMaxFillThreads + gpu::needs_general_kernel(item.job) + gpu::sync_lanes(nullptr, 0) +
         gpu::plan_general(item.job, item.gpu).slots + gpu::hold_kernel().name().size() +
         cli::idle_maps(file, builtin_catalog()).size() + cli::thumbnails(file, builtin_catalog(), ".").size() +
         rungs_of("cuda").size() + tabulate({{"", &file}}).rows.size();
}

}  // namespace mandelbench
