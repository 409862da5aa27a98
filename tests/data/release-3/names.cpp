// Names of commit 49a9203 that have changed since. The test puts every header of that release in front.
namespace mandelbench {

std::size_t use_third_names(const Case& item, Devices& devices, const gpu::Band& band) {
  const std::shared_ptr<gpu::Device> executor = gpu::open_host_executor();
  const gpu::Instance& instance = *chosen_kernel(item)->instance_for(item.job, item.gpu);
  instance.launch(instance.kernel, band);
  return Model().why_not_modelled(on_gpu_with(item, 1)).size() + executor->free_bytes() +
         devices.open(kHostDevice)->info().name.size() + instance.kernel.syncs_warps;
}

}  // namespace mandelbench
