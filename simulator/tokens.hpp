// Cuts PTX into words, strings and single marks.
#pragma once

#include <algorithm>
#include <cctype>

#include "simulator/ptx.hpp"
#include "support/text.hpp"

namespace mandelbench::sim {

class Tokens {
 public:
  explicit Tokens(std::string_view text) : rest_(text) { advance(); }

  // Empty at the end.
  [[nodiscard]] std::string_view peek() const { return token_; }

  std::string_view next() {
    if (token_.empty()) throw InputError("the PTX ends too soon");
    const std::string_view token = token_;
    advance();
    return token;
  }

  bool take(std::string_view token) { return token_ == token && (advance(), true); }

  void expect(std::string_view token) {
    if (!take(token))
      throw InputError("the PTX has " + in_quotes(token_) + " in place of " + in_quotes(token));
  }

  // At an opening brace: passes all up to its partner, and returns what lies between them.
  std::string_view braced() {
    const std::string_view inside = rest_;
    if (token_ != "{") expect("{");
    for (int depth = 1; depth > 0; rest_.remove_prefix(1)) {
      do {
        rest_.remove_prefix(std::ranges::find_if(rest_, is_brace_or_slash) - rest_.begin());
      } while (skip_comment());
      if (rest_.empty()) throw InputError("the PTX lacks a closing brace");
      depth += rest_[0] == '{' ? 1 : rest_[0] == '}' ? -1 : 0;
    }
    const std::size_t length = inside.size() - rest_.size() - 1;
    advance();
    return inside.substr(0, length);
  }

 private:
  static bool is_brace_or_slash(char c) { return c == '{' || c == '}' || c == '/'; }
  static bool in_word(char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '$' || c == '%' ||
           c == '.';
  }

  bool skip_comment() {
    if (!rest_.starts_with("//") && !rest_.starts_with("/*")) return false;
    const std::string_view end = rest_[1] == '/' ? "\n" : "*/";
    const std::size_t at = rest_.find(end, 2);
    rest_.remove_prefix(at == std::string_view::npos ? rest_.size() : at + end.size());
    return true;
  }

  void advance() {
    do {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    } while (skip_comment());
    const bool decimal = rest_.size() > 1 && rest_[0] >= '0' && rest_[0] <= '9' &&
                         std::isalpha(static_cast<unsigned char>(rest_[1])) == 0;
    std::size_t end = 0;
    while (end < rest_.size()) {
      if (end > 0 && rest_.substr(end).starts_with("::")) {
        end += 2;
      } else if (in_word(rest_[end]) || (decimal && (rest_[end - 1] | ' ') == 'e' &&
                                         (rest_[end] == '-' || rest_[end] == '+'))) {
        ++end;
      } else {
        break;
      }
    }
    if (rest_.starts_with('"')) end = std::min(rest_.find('"', 1), rest_.size() - 1) + 1;
    token_ = rest_.substr(0, std::max<std::size_t>(end, 1));
    rest_.remove_prefix(token_.size());
  }

  std::string_view rest_;
  std::string_view token_;
};

}  // namespace mandelbench::sim
