// Just enough reading of C, C++, CUDA and OpenCL to find functions.
#pragma once

#include <string>
#include <vector>

namespace mandelbench::source {

// Words, numbers, quoted text, and each other character alone. They point into `text`.
// Comments and lines that start with # are left out.
std::vector<std::string_view> tokens_of(std::string_view text);
bool mentions(std::string_view text, std::string_view word);
std::vector<std::string> split_outside_brackets(std::string_view text);

struct Parameter {
  std::string type;  // its words, with a space before each
  std::string name;
  bool is_pointer = false;
};

struct Definition {
  std::string name;
  std::string head;  // the words before the name, with a space before each
  std::vector<Parameter> parameters;
  std::string body;
};

// The functions that are defined outside any class or namespace.
std::vector<Definition> definitions_in(std::string_view text);

}  // namespace mandelbench::source
