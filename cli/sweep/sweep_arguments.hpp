// The part of the command line that `run`, `verify`, `model` and `tune` share.
#pragma once

#include "cli/command.hpp"
#include "cli/output/table_choice.hpp"
#include "harness/run/run_sweep.hpp"

namespace mandelbench::cli {

// The operand's study, or `default_study` if there is none, with the flags over it.
Sweep sweep_from(const Arguments& arguments, const Catalog& catalog,
                 const std::string& default_study,
                 const std::vector<std::string>& default_variants);
// The study with the axes of the command line over it.
Sweep sweep_from(const Arguments& arguments, const Catalog& catalog, const Study& study,
                 const Method& method, const std::vector<std::string>& default_variants);
// Those of the flags that are named.
Method method_from(const Arguments& arguments, std::initializer_list<const char*> flags);
SweepOptions sweep_options(const Arguments& arguments);
TableChoices table_choices(const Arguments& arguments, const Sweep& sweep);
void print_cases(const Sweep& sweep);

// --dry-run, --timeout and the flags of the check against MPFR.
std::vector<Flag> checking_flags();

}  // namespace mandelbench::cli
