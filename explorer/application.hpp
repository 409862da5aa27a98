// Qt's application object, set up as the explorer needs it.
#pragma once

#include <QApplication>
#include <memory>

namespace mandelbench::explorer {

std::unique_ptr<QApplication> make_application(int& argc, char** argv);

}  // namespace mandelbench::explorer
