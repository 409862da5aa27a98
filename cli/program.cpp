#include "cli/program.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <csignal>
#include <cstdio>

#include "cli/command.hpp"
#include "cli/output/text_table.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "harness/benchmark/library_run.hpp"
#include "harness/model/executed.hpp"
#include "harness/run/context.hpp"
#include "support/atomic_file.hpp"
#include "support/json.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

using cli::Command;
using cli::Flag;

std::string overview(const std::vector<Command>& commands) {
  std::string text =
      "Verifies, times and compares Mandelbrot kernels.\nUsage: mandelbench COMMAND [--help]\n\n";
  for (const Command& command : commands)
    text += fmt::format("  {:<11}{}\n", command.name, command.summary);
  return cli::wrapped(text, cli::screen_width(), 13);
}

// Joins a list that the shell cut at its spaces, and puts each flag in its one spelling.
std::vector<std::string> tidied(std::span<const std::string> words,
                                const std::vector<Flag>& flags) {
  std::vector<std::string> names{"help"};
  for (const Flag& flag : flags) names.push_back(flag.name);
  std::vector<std::string> tidy;
  bool value_due = false;
  bool only_operands = false;
  for (const std::string& typed : words) {
    const std::string word = typed == "-o" && !only_operands && !value_due ? "--out" : typed;
    const bool flag_like = word.starts_with("--") && !only_operands;
    if (flag_like && value_due) throw InputError(tidy.back() + " needs a value");
    if (!flag_like && !tidy.empty() && !value_due &&
        (tidy.back().ends_with(',') || word.starts_with(','))) {
      tidy.back() += word;
    } else if (!flag_like || word == "--") {
      only_operands = only_operands || word == "--";
      tidy.push_back(word);
      value_due = false;
    } else {
      const std::size_t equals = std::min(word.find('='), word.size());
      const std::size_t index = find_word("flag", word.substr(2, equals - 2), names);
      tidy.push_back("--" + names[index] + word.substr(equals));
      if (word.ends_with('=') && equals + 1 == word.size())
        throw InputError("--" + names[index] + " needs a value");
      value_due = equals == word.size() && index > 0 && !flags[index - 1].value_name.empty();
    }
  }
  if (value_due) throw InputError(tidy.back() + " needs a value");
  return tidy;
}

// Nothing if the help was asked for and printed.
std::optional<cli::Arguments> parse(const Command& command, std::span<const std::string> words,
                                    const Catalog& catalog) {
  const std::vector<Flag> flags = command.all_flags(catalog);
  cli::Arguments arguments{.own_axes = own_axes(catalog)};
  if (const auto dashes = std::ranges::find(words, "--");
      command.passes_words_on && dashes != words.end()) {
    arguments.passed_on.assign(dashes + 1, words.end());
    words = {words.begin(), dashes};
  }
  CLI::App app(command.summary, "mandelbench " + command.name);
  if (command.takes_axes)
    app.footer("An axis takes a list a,b,c or a range FROM:TO:STEP or FROM:TO:xFACTOR.");
  if (command.most_operands > 0) {
    app.add_option("operands", arguments.operands, command.operands)->type_name("");
  }
  for (const Flag& flag : flags) {
    const std::string help =
        flag.choices.empty() ? flag.help : flag.help + ": " + joined(flag.choices, ", ");
    const auto keep = [&](const std::string& value) { arguments.flags[flag.name] = value; };
    if (flag.value_name.empty()) {
      // Google Benchmark's switches take =false, which must override its environment variable.
      const auto set = [&, keep](std::int64_t on) {
        if (on > 0 || flag.name.starts_with("benchmark_")) keep(on > 0 ? "" : "false");
      };
      app.add_flag_function("--" + flag.name, set, help)->group(flag.group);
    } else if (flag.repeats) {
      const auto keep_all = [keep](const std::vector<std::string>& all) {
        keep(joined(all, "\n"));
      };
      app.add_option_function<std::vector<std::string>>("--" + flag.name, keep_all, help)
          ->type_name(flag.value_name)
          ->group(flag.group)
          ->allow_extra_args(false);
    } else {
      app.add_option_function<std::string>(flag.name == "out" ? "-o,--out" : "--" + flag.name, keep,
                                           help)
          ->type_name(flag.value_name)
          ->group(flag.group);
    }
  }
  std::vector<std::string> reversed = tidied(words, flags);
  std::ranges::reverse(reversed);
  try {
    app.parse(reversed);
  } catch (const CLI::CallForHelp&) {
    fmt::print("{}", cli::wrapped(app.help(), cli::screen_width(), 30));
    return std::nullopt;
  } catch (const CLI::ArgumentMismatch& error) {
    throw InputError(std::string(error.what()) +
                     "; give a flag once, with commas between its values");
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  if (arguments.operands.size() < command.fewest_operands) {
    throw InputError(fmt::format("{} needs {}", command.name, command.operands));
  }
  if (arguments.operands.size() > command.most_operands) {
    throw InputError(fmt::format("unexpected {}; a list needs commas between its values",
                                 in_quotes(arguments.operands.back())));
  }
  return arguments;
}

// Elsewhere --gpu names the cards to model.
DeviceSource with_virtual_gpu(DeviceSource devices, const Command& command,
                              const cli::Arguments& arguments) {
  std::string name = kUsualGpu;
  if (arguments.has("gpu") &&
      std::ranges::count(command.flags, cli::virtual_gpu_flag().help, &Flag::help) != 0) {
    const Selection chosen = arguments.selection();
    // A study file may name the device.
    if (chosen.has("device")
            ? std::ranges::count(chosen.axes.at("device"), Value("host")) == 0
            : arguments.operands.empty() || !arguments.operands[0].ends_with(".json"))
      throw InputError("--gpu names the card for --device virtual; `model --gpu` predicts times");
    one_gpu(name = arguments.text("gpu"));
  }
  devices.virtual_gpu = [name] { return virtual_gpu(one_gpu(name)); };
  return devices;
}

int dispatch(const std::vector<std::string>& words, const cli::Environment& given) {
  const std::vector<Command> commands = cli::all_commands();
  const std::string first = words.empty() ? "" : lowercase(words[0]);
  if (first == "help" && words.size() > 1) return dispatch({words[1], "--help"}, given);
  if (words.empty() || first == "--help" || first == "-h" || first == "help") {
    fmt::print(words.empty() ? stderr : stdout, "{}", overview(commands));
    return words.empty() ? 2 : 0;
  }
  if (first == "--version") {
    fmt::print("mandelbench {}\n", plain_text(build_info()["version"]));
    return 0;
  }
  std::vector<std::string> names;
  names.reserve(commands.size());
  for (const Command& command : commands) names.push_back(command.name);
  const Command& command = commands[find_word("command", first, names)];
  std::optional<cli::Arguments> arguments =
      parse(command, std::span(words).subspan(1), given.catalog);
  if (!arguments) return 0;
  arguments->command_line = "mandelbench";
  for (const std::string& word : words) arguments->command_line += " " + shell_word(word);
  if (arguments->has("location")) protect_input(arguments->text("location"));
  for (const std::string& table : split(arguments->text("gpu"), ',')) {
    if (table.find_first_of("./") != std::string::npos) protect_input(table);
  }
  const DeviceSource devices = with_virtual_gpu(given.devices, command, *arguments);
  const cli::Environment environment{given.catalog, devices};
  if (!arguments->has("source")) {
    for (const Flag& flag : cli::source_flags()) {
      if (arguments->has(flag.name) && command.name != "check" && command.name != "simulate")
        throw InputError("--" + flag.name + " needs --source");
    }
    return command.run(*arguments, environment);
  }
  const Catalog catalog = cli::with_users_kernel(
      *arguments, cli::kernel_from(*arguments, split(arguments->text("source"), '\n')),
      environment);
  return command.run(*arguments, {catalog, environment.devices});
}

}  // namespace

int run_program(int argc, const char* const* argv, const Catalog& catalog,
                const DeviceSource& devices) {
  // Past a limit on file size, a write should fail and be cleaned up after, not kill the program.
  std::signal(SIGXFSZ, SIG_IGN);
  reserve_standard_streams();
  reveal_library_environment();
  try {
    const int status = dispatch({argv + 1, argv + argc}, {catalog, devices});
    finish_standard_output();
    return status;
  } catch (const InputError& error) {
    fmt::print(stderr, "mandelbench: {}\n", error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    fmt::print(stderr, "mandelbench: out of memory\n");
  } catch (const std::exception& error) {
    fmt::print(stderr, "mandelbench: {}\n", error.what());
  }
  return 1;
}

}  // namespace mandelbench
