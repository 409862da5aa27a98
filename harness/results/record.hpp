// One case's entry in a result file. docs/results.md describes the fields.
#pragma once

#include "harness/plan/sweep.hpp"
#include "harness/results/record_keys.hpp"
#include "support/json.hpp"
#include "support/json_input.hpp"
#include "variants/case_json.hpp"

namespace mandelbench {

// A record with no outcome yet.
Json new_record(const PlannedCase& planned, const std::string& device, const char* source);
// The same for a case that is to run here, with what is known of its device.
Json measured_record(const PlannedCase& planned, Devices& devices);
// Why the case gets no time here, or nothing.
std::string why_untimed(const PlannedCase& planned, Devices& devices);
// The same record with a status other than ok.
Json without_time(Json record, const char* status, const std::string& reason);

bool is_timed(const Json& record);

// Nothing if an approximate shortcut was taken and its errors were not counted.
std::optional<double> wrong_pixels(const Json& record);
// Whether the precision cannot tell the view's pixels apart, so that the picture is not the view's.
bool is_too_fine(const Json& record);
// Whether cutting the picture for a watchdog added more than a few percent to its time, or may
// have.
bool has_costly_cuts(const Json& record);
bool is_gpu_record(const Json& record);

std::string param_text(const Json& record, const char* name, const char* absent = "");
// The parameters that the machine chose, and not the user.
std::set<std::string> automatic_params(const Json& record, const Json& context);

// Its rung, if its study is a ladder. Of several that fit, it is the one that names the most axes.
std::string rung_of(const Json& record);

}  // namespace mandelbench
