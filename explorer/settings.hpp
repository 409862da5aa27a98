// The explorer's state is a selection of axes, like a command line. This says what it means.
#pragma once

#include <QSize>

#include "variants/selection.hpp"

namespace mandelbench::explorer {

// With a named view or bounds turned into a center and a span, and with no size.
Selection unfolded(const Catalog& catalog, Selection selection);
Selection with_position(Selection settings, const View& view);
// After a change in the panel. Throws InputError if the text is no value of that axis.
Selection with_setting(const Catalog& catalog, Selection settings, const std::string& name,
                       const std::string& text);
Selection with_julia(Selection settings, const std::string& constant);

// The selection that draws the settings at that size.
Selection drawing(Selection settings, QSize size, Devices& devices);
// The CUDA launch whose idle lanes the overlay shows.
Case idle_launch(const Catalog& catalog, const Selection& settings, const Case& drawn);

// A `render` or `run` command for the case.
std::string command_for(const std::string& command, const Selection& settings, const Case& item);

}  // namespace mandelbench::explorer
