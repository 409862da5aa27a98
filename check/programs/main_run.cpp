#include "check/programs/main_run.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fstream>
#include <iostream>

#include "support/text.hpp"

namespace mandelbench {
namespace {

std::function<void(const std::string&)>* concluding =
    nullptr;  // outlives the program's destructors

std::vector<std::string> printed_lines(const std::filesystem::path& folder) {
  std::vector<std::string> lines;
  for (const char* name : {kOutputFile, kErrorFile}) {
    std::string text(4096, ' ');
    std::ifstream(folder / name).read(text.data(), std::ssize(text));
    for (const std::string& line : split(text, '\n')) {
      if (!trimmed(line).empty()) lines.emplace_back(trimmed(line).substr(0, 200));
    }
  }
  return lines;
}

}  // namespace

void move_into(const std::filesystem::path& folder) {
  create_directories(folder), current_path(folder);
  for (const auto& [name, stream] :
       {std::pair{kOutputFile, STDOUT_FILENO}, {kErrorFile, STDERR_FILENO}})
    dup2(open(name, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), stream);
  // A program that prints without end must not fill the disk.
  const rlimit size{rlim_t{1} << 30, rlim_t{1} << 30}, no_core{};
  setrlimit(RLIMIT_FSIZE, &size), setrlimit(RLIMIT_CORE, &no_core);
}

void conclude_at_the_end(std::function<void(const std::string&)> conclude) {
  concluding = new std::function(std::move(conclude));
  on_exit(
      [](int status, void*) {
        std::cout.flush(), std::fflush(nullptr);
        (*concluding)(fmt::format("it exits with status {}", status));
      },
      nullptr);
  // The program's own stack may be what ran out.
  constexpr std::size_t kStackBytes = 8 << 20;
  static std::array<std::byte, kStackBytes> room;
  const stack_t stack{.ss_sp = room.data(), .ss_flags = 0, .ss_size = room.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_handler = [](int signal) {
    (*concluding)(fmt::format("it crashes: {}", strsignal(signal)));
  };
  action.sa_flags = static_cast<int>(SA_ONSTACK | SA_RESETHAND);
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGXFSZ})
    sigaction(signal, &action, nullptr);
}

void run_main(void* library, const std::string& name, std::vector<std::string> arguments) {
  const auto entry = reinterpret_cast<int (*)(int, char**, char**)>(dlsym(library, "main"));
  if (entry == nullptr) throw InputError("the program has no main(); `check` runs a kernel alone");
  arguments.insert(arguments.begin(), std::filesystem::path(name).replace_extension());
  std::vector<char*> pointers(arguments.size() + 1);
  std::ranges::transform(arguments, pointers.begin(),
                         [](std::string& word) { return word.data(); });
  // An exception of the program's ends it, as it would on its own.
  std::exit([&]() noexcept {
    return entry(static_cast<int>(arguments.size()), pointers.data(), environ);
  }());
}

std::string usage_in(const std::filesystem::path& folder) {
  const std::vector<std::string> lines = printed_lines(folder);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (lowercase(lines[i]).find("usage") == std::string::npos) continue;
    const bool goes_on = lines[i].size() < 8 && i + 1 < lines.size();
    return fmt::format(
        "it prints \"{}\" and ends. Give its arguments after --, as in: check PATH -- ARGS",
        goes_on ? lines[i] + " " + lines[i + 1] : lines[i]);
  }
  return "";
}

std::string last_words_in(const std::filesystem::path& folder) {
  const std::vector<std::string> lines = printed_lines(folder);
  return lines.empty() ? "" : ", after printing \"" + lines.back() + "\"";
}

}  // namespace mandelbench
