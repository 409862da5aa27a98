#include "check/building/mending.hpp"

#include <algorithm>
#include <optional>
#include <ranges>
#include <regex>
#include <utility>

#include "check/reading/outline.hpp"
#include "support/text.hpp"

namespace mandelbench::source {
namespace {

// Returns whether the compiler missed a header, which is then no longer included.
bool drop_missing_header(Source& source, const std::string& output) {
  std::smatch match;
  if (!std::regex_search(output, match,
                         std::regex("fatal error: '?([^\n]+?)(: No such file|' file not found)")))
    return false;
  const std::string name = match[1];
  bool dropped = false;
  for (const std::size_t index : source.used()) {
    std::string& text = source.files[index].text;
    const Syntax syntax(text);
    for (const Node directive : syntax.root().all({"preproc_include"})) {
      const std::string path = directive["path"].text();
      if (path.size() != name.size() + 2 || path.find(name) != 1) continue;
      std::fill(&text[directive.begin()], &text[directive["path"].end()], ' ');
      dropped = true;
    }
  }
  // Else a header of the toolkit's asks for it, as cuda_gl_interop.h does for OpenGL's.
  const std::string outer = "cuda_gl_interop.h";
  if (!dropped && name != outer && output.find(outer) != std::string::npos)
    return drop_missing_header(source, "fatal error: " + outer + ": No such file");
  if (dropped) source.missing_headers.push_back(name);
  return dropped;
}

using Errors = std::map<std::size_t, std::map<int, std::string>>;  // by file and line

// An error in a library's template or macro counts for the line of the user's that asks for it.
Errors errors_in(const Source& source, const std::string& output) {
  const std::regex own(
      R"(^(?:\((\d+)\)|:(\d+):\d+): +((?:catastrophic |fatal )?error|required from here|note: in expansion))");
  const std::regex instantiated(R"(at line (\d+) of $)");
  Errors direct, indirect;
  for (const std::string& line : split(output, '\n')) {
    for (const std::size_t file : source.used()) {
      const std::string& path = source.files[file].path.native();
      const std::size_t at = line.find(path);
      if (at == std::string::npos) continue;
      const std::string before = line.substr(at - std::min<std::size_t>(at, 40),
                                             std::min<std::size_t>(at, 40)),
                        after = line.substr(at + path.size(), 60);
      if (std::smatch match; at == 0 && std::regex_search(after, match, own))
        (match.str(3).starts_with("required") ? indirect : direct)[file].emplace(
            std::stoi(match.str(1) + match.str(2)), line);
      else if (std::regex_search(before, match, instantiated))
        indirect[file].emplace(std::stoi(match[1]), line);
    }
  }
  return direct.empty() ? indirect : direct;
}

struct Edit {
  std::size_t begin, end;
  std::string text = {};
};

class Pruner {
 public:
  Pruner(Source& source, std::string& callback)
      : source_(source), outline_(source), callback_(callback) {}

  // Returns whether anything has changed.
  bool prune(const Errors& errors) {
    bool changed = false;
    for (const auto& [file, lines] : errors) {
      std::string& text = source_.files[file].text;
      std::vector<Edit> edits;
      for (const auto& [line, message] : lines) {
        for (const Edit& edit : edits_for(file, line, message)) {
          const auto overlaps = [&](const Edit& own) {
            return own.begin < edit.end && edit.begin < own.end;
          };
          if (std::ranges::none_of(edits, overlaps)) edits.push_back(edit);
        }
      }
      std::ranges::sort(edits, std::greater(), &Edit::begin);
      for (const auto& [begin, end, with] : edits) {
        const std::string old = text.substr(begin, end - begin);
        const auto lost_lines = std::ranges::count(old, '\n') - std::ranges::count(with, '\n');
        text.replace(begin, end - begin,
                     with + std::string(std::max<std::ptrdiff_t>(lost_lines, 0), '\n'));
        changed = changed || old != with;
      }
      source_.dropped_statements += edits.size();
    }
    return changed;
  }

 private:
  static bool can_go(Node node) {
    const Node parent = node.parent();
    const bool in_a_list =
        parent.is({"compound_statement", "translation_unit", "declaration_list",
                   "field_declaration_list", "case_statement", "preproc_if", "preproc_ifdef",
                   "preproc_else", "preproc_elif", "else_clause"});
    return (in_a_list && node.end() > node.begin() + 1) ||
           ((node == parent["consequence"] || node == parent["body"]) &&
            node.text().ends_with(';'));
  }

  // The first token of the line, unless that only closes what came before.
  [[nodiscard]] Node node_on(std::size_t file, int line) const {
    const std::string& text = source_.files[file].text;
    std::size_t at = 0;
    for (int i = 1; i < line && at < text.size(); ++i)
      at = std::min(text.find('\n', at), text.size()) + 1;
    const Node root = outline_.files.at(file).root();
    while ((at = text.find_first_not_of(" \t{};", at)) < text.size() && text[at] != '\n') {
      const Node node = root.at(at);
      if (!node.is({"comment", "else"})) return node;
      at = node.end();
    }
    return at == 0 || at > text.size() ? Node() : root.at(text.find_last_not_of(" \t", at - 1));
  }

  std::vector<Edit> edits_for(std::size_t file, int line, const std::string& message) {
    const Node token = node_on(file, line);
    if (!token || token.enclosing({"preproc_def", "preproc_function_def"})) return {};
    for (const Outline::Function& function : outline_.functions) {
      if (function.file != file || token.begin() < function.whole.begin() ||
          token.begin() >= function.whole.end())
        continue;
      const Node whole = function.is_template ? function.whole.parent() : function.whole;
      if (function.on_device && source_.device_error.empty()) source_.device_error = message;
      if (function.on_device) return {{whole.begin(), whole.end()}};
      if (function.name == "main" && function.result == "void")
        return {{whole["type"].begin(), whole["type"].end(), "int"}};
    }
    // Without -rdc, such a variable of the device's must be static.
    if (const Node own = token.enclosing({"declaration"});
        message.find("internal linkage") != std::string::npos) {
      if (const std::size_t at = own.text().find("inline "); at != std::string::npos)
        return {{own.begin() + at, own.begin() + at + 6, "static"}};
    }
    if (const Node list = token.enclosing({"field_initializer_list"}))
      return {without_initializers(list, line, message)};
    Node node = token;
    while (node && !can_go(node)) node = node.parent();
    if (!node) return {};
    if (node.is({"compound_statement", "preproc_if", "preproc_ifdef", "namespace_definition",
                 "linkage_specification"}) ||
        node.text().size() > 20'000)
      return {};
    return in_place_of(node);
  }

  static Edit without_initializers(Node list, int line, const std::string& message) {
    std::vector<Node> all = list.all({"field_initializer"});
    const auto is_named = [&](Node own) {
      return std::ranges::any_of(own.names(), [&](const std::string& name) {
        return message.find('"' + name + '"') != std::string::npos ||
               message.find('\'' + name + '\'') != std::string::npos ||
               message.find("‘" + name + "’") != std::string::npos;
      });
    };
    if (std::erase_if(all, is_named) == 0)
      std::erase_if(all, [&](Node own) { return own.line() == line; });
    Words kept;
    for (const Node own : all) kept.push_back(own.text());
    return {list.begin(), list.end(), kept.empty() ? "" : ": " + joined(kept, ", ")};
  }

  // Whatever leads to a launch stays, and a loop around it runs once.
  std::vector<Edit> in_place_of(Node node) {
    const auto only = [&](Node part, const std::string& head) {
      return std::vector<Edit>{{node.begin(), part.begin(), head}, {part.end(), node.end()}};
    };
    if (node.is(kLoops) && outline_.leads_to_a_launch(node["body"]))
      return only(node["body"], node.text().starts_with("for (int mb_once")
                                    ? ""
                                    : "for (int mb_once = 1; mb_once--;)");
    if (node.is({"try_statement"})) return only(node["body"], "");
    if (node.is({"if_statement"})) {
      if (outline_.leads_to_a_launch(node["consequence"])) return only(node["consequence"], "");
      if (node["alternative"]) return only(node["alternative"].children().back(), "");
    }
    const bool is_statement = static_cast<bool>(node.parent().enclosing({"compound_statement"}));
    if (!is_statement) return {{node.begin(), node.end()}};
    if (node.is({"return_statement"}) && node.text() != "return {};")
      return {{node.begin(), node.end(), "return {};"}};
    return {{node.begin(), node.end(),
             what_stays_of(node.is({"if_statement"}) ? node["condition"] : node)}};
  }

  // A call within an unknown macro, or the function that a window was to call for each frame.
  std::string what_stays_of(Node code) {
    for (const Node call : code.all({"call_expression"})) {
      const std::string name = call["function"].text();
      const bool is_all = call.text() + ";" == code.text();
      const bool counts = name.starts_with("cuda") ||
                          (outline_.find(name) != nullptr && outline_.leads_to_a_launch(call));
      if (counts && !is_all && !code.is(kLoops)) return call.text() + ";";
      if (name.ends_with("MainLoop") && !callback_.empty())
        return std::exchange(callback_, "") + "();";
      for (const Node argument : call["arguments"].all({"identifier"})) {
        const Outline::Function* function = outline_.find(argument.text());
        if (function != nullptr && function->parameters.empty() &&
            outline_.leads_to_a_launch(argument))
          callback_ = function->name;
      }
    }
    return ";";
  }

  Source& source_;
  const Outline outline_;
  std::string& callback_;
};

}  // namespace

void mend(Source& source, Mending mending, const std::function<void()>& compile) {
  constexpr int kMostRounds = 16;
  std::optional<CompileError> first;
  std::string callback;
  for (int round = 0; round < kMostRounds;) {
    try {
      return compile();
    } catch (const CompileError& error) {
      if (mending != Mending::standard && drop_missing_header(source, error.output)) {
        source.is_lenient = true;
        continue;
      }
      if (!first) first = error;
      const Errors errors = errors_in(source, error.output);
      if (errors.empty()) break;
      if (!std::exchange(source.is_lenient, true)) continue;
      const bool prunes = mending == Mending::any ||
                          (mending == Mending::if_missing && !source.missing_headers.empty());
      if (source.first_error.empty() && prunes)
        source.first_error = errors.begin()->second.begin()->second;
      if (!prunes || !Pruner(source, callback).prune(errors)) break;
      if (source.language == Language::cuda && Outline(source).drawing_functions().empty()) break;
      ++round;
    }
  }
  throw source.device_error.empty() ? *first : CompileError(source.device_error);
}

}  // namespace mandelbench::source
