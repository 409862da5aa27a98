#include "check/reading/shared_variables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "check/reading/outline.hpp"
#include "support/text.hpp"

namespace mandelbench::source {
namespace {

// The words of the OpenMP pragma before a statement, each with the names in its brackets.
std::map<std::string, Names> clauses_before(Node statement) {
  std::map<std::string, Names> clauses;
  const Node pragma = statement.previous();
  std::string word, clause;
  int depth = 0;
  for (const char c :
       pragma["directive"].text().ends_with("pragma") ? pragma["argument"].text() + " " : "") {
    const bool in_word = std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
    if (!in_word && !word.empty())
      depth == 0 ? void(clauses[clause = word]) : void(clauses[clause].insert(word));
    in_word ? word.push_back(c) : word.clear();
    depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0);
  }
  if (!clauses.contains("omp")) return {};
  if (!clauses.contains("parallel")) clauses.merge(clauses_before(pragma));
  return clauses;
}

Names declared_in(Node code) {
  Names names;
  for (const Node declaration :
       code.all({"declaration", "parameter_declaration", "for_range_loop"})) {
    for (const Node part : declaration.children()) {
      if (part != declaration["body"] && part != declaration["right"])
        names.insert(declared_name(part).text());
    }
  }
  return names;
}

// The names that each thread has for itself, where this assignment stands. Nothing if only some
// threads come there, or one at a time.
std::optional<Names> private_at(Node assignment, Node region) {
  Names own = declared_in(region);
  for (Node node = assignment; node != region.parent(); node = node.parent()) {
    auto clauses = clauses_before(node);
    for (const char* alone :
         {"critical", "atomic", "single", "master", "masked", "ordered", "section", "sections"}) {
      if (clauses.contains(alone) && !(clauses.contains("for") && alone == std::string("ordered")))
        return std::nullopt;
    }
    if (node.is({"if_statement"}) ||
        !(clauses["default"].empty() || clauses["default"].contains("shared") ||
          clauses["default"].contains("none")))
      return std::nullopt;
    for (const char* list : {"private", "firstprivate", "lastprivate", "reduction", "linear"})
      own.merge(clauses[list]);
    const std::vector<Node> loops = node.all({"for_statement"});
    const Names& collapse = clauses["collapse"];
    const std::size_t counters = !collapse.empty()
                                     ? std::atoi(collapse.begin()->c_str())
                                     : clauses.contains("for") || clauses.contains("simd");
    for (std::size_t i = 0; i < std::min(counters, loops.size()); ++i)
      own.insert(loops[i]["initializer"]["left"].text());
  }
  return own;
}

}  // namespace

std::string race_on_a_variable(const Source& source, const std::string& statements) {
  const Outline outline(source);
  const Names reached = outline.reached_from(Syntax::of_statements(statements).root().names());
  for (const Outline::Function& function : outline.functions) {
    const Names in_file = outline.files.at(function.file).root().names();
    if (!reached.contains(function.name) || in_file.contains("omp_set_lock") ||
        source.files[function.file].text.find("threadprivate") != std::string::npos)
      continue;
    for (const Node region : function.body.all({"for_statement", "compound_statement"})) {
      if (!clauses_before(region).contains("parallel")) continue;
      std::map<std::string, int> lines;
      for (const Node assignment : region.all({"assignment_expression"})) {
        const std::string name = assignment["left"].text();
        const std::optional<Names> own = private_at(assignment, region);
        const auto uses = std::ranges::count(region.all({"identifier"}), name, &Node::text);
        if (assignment["left"].is({"identifier"}) && assignment["operator"].text() == "=" && own &&
            !own->contains(name) && uses > 1 && !assignment.names().contains("omp_get_num_threads"))
          lines.emplace(name, assignment.line());
      }
      if (lines.empty()) continue;
      std::vector<std::string> names;
      names.reserve(lines.size());
      for (const auto& own : lines) names.push_back(own.first);
      return fmt::format(
          "{}:{}: a data race: the threads that line {} starts all use the same {}; declare each "
          "within the loop, or list it as private",
          source.files[function.file].path.filename().string(),
          std::ranges::min_element(lines, {}, [](const auto& own) { return own.second; })->second,
          region.previous().line(), joined(names, ", "));
    }
  }
  return "";
}

}  // namespace mandelbench::source
