#include "explorer/application.hpp"

#include <malloc.h>

#include <clocale>
#include <cstdio>

namespace mandelbench::explorer {

std::unique_ptr<QApplication> make_application(int& argc, char** argv) {
  // Each frame takes tens of megabytes. Getting them fresh from the system costs more than the
  // iterating does, so freed memory is kept.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  mallopt(M_ARENA_MAX, 1);
  // Without a usable display Qt would abort.
  qInstallMessageHandler([](QtMsgType type, const QMessageLogContext&, const QString& message) {
    if (type != QtFatalMsg) return void(std::fprintf(stderr, "%s\n", qPrintable(message)));
    std::fputs(
        "mandelbench: the explorer cannot open the display; check DISPLAY, and that Qt's "
        "platform plugins (qt6-qpa-plugins) are installed\n",
        stderr);
    std::_Exit(1);
  });
  auto application = std::make_unique<QApplication>(argc, argv);
  qInstallMessageHandler(nullptr);
  // Qt takes on the user's locale, in which numbers might be read with a decimal comma.
  std::setlocale(LC_NUMERIC, "C");
  return application;
}

}  // namespace mandelbench::explorer
