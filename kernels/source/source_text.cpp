#include "kernels/source/source_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <span>

#include "support/text.hpp"

namespace mandelbench::source {
namespace {

using Tokens = std::vector<std::string_view>;

bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
}

std::size_t token_end(std::string_view text, std::size_t start) {
  const auto past = [&](std::string_view end, std::size_t from) {
    return std::min(text.find(end, from), text.size() - std::min(end.size(), text.size())) +
           end.size();
  };
  const std::string_view rest = text.substr(start);
  if (rest.starts_with("/*")) return past("*/", start + 2);
  if (rest.starts_with("R\"") && rest.find('(') != std::string::npos)
    return past(fmt::format("){}\"", rest.substr(2, rest.find('(') - 2)), start);
  std::size_t end = start + 1;
  if (rest[0] == '#' || rest.starts_with("//")) {
    while (end < text.size() && (text[end] != '\n' || text[end - 1] == '\\')) ++end;
  } else if (rest[0] == '"' || rest[0] == '\'') {
    while (end < text.size() && text[end] != rest[0] && text[end] != '\n')
      end += text[end] == '\\' ? 2 : 1;
    ++end;
  } else if (is_word_character(rest[0])) {
    const bool number = std::isdigit(static_cast<unsigned char>(rest[0])) != 0;
    while (end < text.size() &&
           (is_word_character(text[end]) || (number && (text[end] == '.' || text[end] == '\''))))
      ++end;
  }
  return std::min(end, text.size());
}

// The bracket that pairs with the one at `at`, or the size if there is none.
std::size_t partner(const Tokens& tokens, std::size_t at, std::string_view other,
                    int direction = 1) {
  int depth = 0;
  for (std::size_t i = at; i < tokens.size(); i += direction) {
    depth += (tokens[i] == tokens[at] ? 1 : 0) - (tokens[i] == other ? 1 : 0);
    if (depth == 0) return i;
  }
  return tokens.size();
}

std::string_view between(std::string_view first, std::string_view last) {
  return {first.data(), last.data() + last.size()};
}

std::string spaced(std::span<const std::string_view> tokens) {
  std::string text;
  for (const std::string_view token : tokens) text += fmt::format(" {}", token);
  return text;
}

Parameter parameter_from(const std::string& text) {
  const Tokens tokens = tokens_of(text);
  auto name = std::ranges::find_if(
      tokens, [](std::string_view token) { return token == "=" || token == "["; });
  const bool is_array = name != tokens.end() && *name == "[";
  if (name == tokens.begin()) return {};
  --name;
  return {spaced({tokens.begin(), name}), std::string(*name),
          is_array || std::ranges::count(tokens, "*") != 0};
}

}  // namespace

Tokens tokens_of(std::string_view text) {
  Tokens tokens;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\r\n\f\\", at)) != std::string::npos;) {
    const std::string_view token = text.substr(at, token_end(text, at) - at);
    if (token[0] != '#' && !token.starts_with("//") && !token.starts_with("/*"))
      tokens.push_back(token);
    at += token.size();
  }
  return tokens;
}

bool mentions(std::string_view text, std::string_view word) {
  return (spaced(tokens_of(text)) + " ").find(spaced(tokens_of(word)) + " ") != std::string::npos;
}

std::vector<std::string> split_outside_brackets(std::string_view text) {
  // < is a bracket only where a > follows, so that 1<<4 is a value.
  const bool angles = std::ranges::count(text, '<') == std::ranges::count(text, '>');
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char c : text) {
    if (c == '(' || c == '[' || c == '{' || (angles && c == '<')) ++depth;
    if (c == ')' || c == ']' || c == '}' || (angles && c == '>')) --depth;
    c == ',' && depth == 0 ? void(parts.emplace_back()) : parts.back().push_back(c);
  }
  for (std::string& part : parts) part = std::string(trimmed(part));
  return parts;
}

std::vector<Definition> definitions_in(std::string_view text) {
  const Tokens tokens = tokens_of(text);
  std::vector<Definition> found;
  for (std::size_t start = 0, i = 1; i < tokens.size(); ++i) {
    if (tokens[i] == ";" || tokens[i] == "}" || (tokens[i] == "{" && tokens[i - 1] == "\"C\"")) {
      start = i + 1;
    } else if (tokens[i] == "{") {
      const std::size_t end = std::min(partner(tokens, i, "}"), tokens.size() - 1);
      const std::size_t open = tokens[i - 1] == ")" ? partner(tokens, i - 1, "(", -1) : 0;
      if (open > start + 1 && open < i && tokens[open - 2] != ":") {
        Definition& function = found.emplace_back(
            Definition{std::string(tokens[open - 1]),
                       spaced(std::span(tokens).subspan(start, open - 1 - start)),
                       {},
                       std::string(between(tokens[i], tokens[end]))});
        for (const std::string& part :
             split_outside_brackets(spaced(std::span(tokens).subspan(open + 1, i - open - 2)))) {
          if (!part.empty() && part != "void") function.parameters.push_back(parameter_from(part));
        }
      }
      i = end;
      start = end + 1;
    }
  }
  return found;
}

}  // namespace mandelbench::source
