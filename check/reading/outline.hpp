// Which functions a program has, which of them calls which, and which files go together.
#pragma once

#include "check/reading/source.hpp"
#include "check/reading/syntax.hpp"

namespace mandelbench::source {

// By names alone, so overloads and members of one name are one function.
class Outline {
 public:
  struct Function : Definition {
    std::size_t file;
  };

  Outline(const Source& source, const std::vector<std::size_t>& wanted);
  explicit Outline(const Source& source) : Outline(source, source.used()) {}

  [[nodiscard]] const Function* find(std::string_view name) const;
  // All the names that these lead to, through functions and macros.
  [[nodiscard]] Names reached_from(Names names) const;
  // Whether this code launches a kernel, or leads to code that does.
  [[nodiscard]] bool leads_to_a_launch(Node code) const;
  // Kernels, or for the CPU functions with nested loops and a pointer.
  [[nodiscard]] std::vector<const Function*> drawing_functions() const;

  std::map<std::size_t, Syntax> files;
  std::vector<Function> functions;

 private:
  Language language_;
  std::map<std::string, Names> uses_;
  Names launchers_;
};

// Of a folder, keeps as units one program: the likeliest kernel, its main(), and what they need. Of
// given files, keeps those that do not define again what an earlier one has.
void choose_program(Source& source);
// The same for the kernel's unit alone, without any main() of another file.
Source without_main_file(Source source);

// "name" or "name in file" for each function that might draw a picture, and is not the judged one.
std::vector<std::string> others_than(const std::string& full_name, const Source& source);

}  // namespace mandelbench::source
