// `mandelbench explore` checks the flags and starts this with each as AXIS=VALUE.
#include <fmt/format.h>

#include <span>

#include "explorer/application.hpp"
#include "explorer/main_window.hpp"
#include "harness/model/executed.hpp"
#include "support/input_error.hpp"

int main(int argc, char** argv) {
  using namespace mandelbench;
  try {
    Selection selection;
    std::string gpu = kUsualGpu;
    for (const std::string_view word : std::span(argv + 1, argv + argc)) {
      const std::size_t equals = word.find('=');
      if (equals == std::string_view::npos)
        throw InputError("start this with `mandelbench explore`");
      if (word.starts_with("gpu=")) {
        gpu = word.substr(equals + 1);
      } else {
        selection.set(word.substr(0, equals), word.substr(equals + 1));
      }
    }
    const auto application = explorer::make_application(argc, argv);
    explorer::MainWindow window(selection,
                                {.virtual_gpu = [gpu] { return virtual_gpu(one_gpu(gpu)); }});
    window.show();
    if (selection.has("size")) {
      constexpr int kLargestSide = 8192;
      Case sized;
      find_axis("size").apply(sized, selection.axes["size"][0]);
      const QSize size(static_cast<int>(sized.job.view.width),
                       static_cast<int>(sized.job.view.height));
      window.fit_canvas(size.boundedTo({kLargestSide, kLargestSide}));
    }
    return QApplication::exec();
  } catch (const std::exception& error) {
    fmt::print(stderr, "mandelbench: {}\n", error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}
