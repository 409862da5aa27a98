// A profiler's side of NVTX, which NVTX_INJECTION64_PATH=stand-in finds here. It prints each range.
#if __has_include(<nvtx3/nvToolsExt.h>)
#define NVTX_NO_IMPL
#include <fmt/format.h>
#include <nvtx3/nvToolsExt.h>

static int push_range(const char* name) {
  fmt::print(stderr, "push {}\n", name);
  return 0;
}

static int pop_range() {
  fmt::print(stderr, "pop\n");
  return 0;
}

static int attach(NvtxGetExportTableFunc_t export_table) {
  NvtxFunctionTable table = nullptr;
  unsigned size = 0;
  static_cast<const NvtxExportTableCallbacks*>(export_table(NVTX_ETID_CALLBACKS))
      ->GetModuleFunctionTable(NVTX_CB_MODULE_CORE, &table, &size);
  *table[NVTX_CBID_CORE_RangePushA] = reinterpret_cast<NvtxFunctionPointer>(push_range);
  *table[NVTX_CBID_CORE_RangePop] = reinterpret_cast<NvtxFunctionPointer>(pop_range);
  return 1;
}

extern "C" int InitializeInjectionNvtx2(NvtxGetExportTableFunc_t export_table) {
  return attach(export_table);
}
#endif
