// Runs a program's main() in a worker, and has the last word however it ends.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace mandelbench {

// From now on this process works in `folder`, and prints to two files there.
void move_into(const std::filesystem::path& folder);
inline constexpr const char* kOutputFile = ".output";
inline constexpr const char* kErrorFile = ".errors";

// `ending` is "it exits with status 1" or "it crashes: ...". `conclude` must end the process.
void conclude_at_the_end(std::function<void(const std::string& ending)> conclude);

// `library` is from dlopen.
[[noreturn]] void run_main(void* library, const std::string& name,
                           std::vector<std::string> arguments);

// The program's line on how to call it and our own, or empty if it has printed no such line.
std::string usage_in(const std::filesystem::path& folder);
// ", after printing ...", or empty.
std::string last_words_in(const std::filesystem::path& folder);

}  // namespace mandelbench
