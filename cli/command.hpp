// A subcommand is a description of its flags and a function. Help, completion and the manual page
// are made from the description.
#pragma once

#include <optional>

#include "variants/selection.hpp"

namespace mandelbench {
class Examiner;
}

namespace mandelbench::cli {

struct Flag {
  std::string name;
  std::string value_name;  // empty for a switch
  std::string help;
  std::string group = "Options";
  std::vector<std::string> choices = {};
  bool repeats = false;  // its values are then lines
};

struct Arguments {
  std::vector<std::string> operands;
  std::map<std::string, std::string> flags;
  std::string command_line;
  std::vector<Axis> own_axes;  // those that the catalog's variants declare
  Selection defines = {};
  std::shared_ptr<Examiner> examiner = nullptr;  // set if the catalog's last variant is the user's
  std::vector<std::string> passed_on = {};       // the words after --

  [[nodiscard]] bool has(const std::string& flag) const { return flags.contains(flag); }
  [[nodiscard]] std::string text(const std::string& flag, const std::string& absent = "") const {
    return has(flag) ? flags.at(flag) : absent;
  }
  // Throws InputError if the flag is not given.
  [[nodiscard]] std::string required(const std::string& flag) const;
  [[nodiscard]] double real(const std::string& flag, double lowest, double highest,
                            double absent) const;
  [[nodiscard]] std::int64_t integer(const std::string& flag, std::int64_t lowest,
                                     std::int64_t highest, std::int64_t absent) const;
  // The axes, over those of any --location.
  [[nodiscard]] Selection selection() const;
};

struct Environment {
  const Catalog& catalog;
  const DeviceSource& devices;
};

struct Command {
  std::string name;
  std::string summary;
  std::string operands;  // as the usage line shows them
  std::size_t fewest_operands;
  std::size_t most_operands;
  std::vector<Flag> flags;
  bool takes_axes;
  int (*run)(const Arguments&, const Environment&);
  std::vector<std::string> operand_choices = {};
  bool passes_words_on = false;  // those after --, which are otherwise operands

  // With the axes.
  [[nodiscard]] std::vector<Flag> all_flags(const Catalog& catalog) const;
};

inline constexpr std::size_t kAnyNumber = 1'000'000;

// --gpu, where it names the card that the virtual GPU stands in for.
Flag virtual_gpu_flag(const std::string& help = "The card that --device virtual stands in for");

Command list_command();
Command check_command();
Command simulate_command();
Command run_command();
Command benchmark_command();
Command verify_command();
Command model_command();
Command reproduce_command();
Command tune_command();
Command show_command();
Command compare_command();
Command merge_command();
Command report_command();
Command render_command();
Command explore_command();
Command manual_command();

std::vector<Command> all_commands();

}  // namespace mandelbench::cli
