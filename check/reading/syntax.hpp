// C, C++, CUDA and OpenCL as tree-sitter parses them. It needs no header, and goes on past errors.
#pragma once

#include <tree_sitter/api.h>

#include <memory>
#include <set>
#include <string>
#include <vector>

namespace mandelbench::source {

using Names = std::set<std::string, std::less<>>;
// As the grammar calls them, such as "for_statement".
using Kinds = std::initializer_list<std::string_view>;
inline const Kinds kLoops{"for_statement", "while_statement", "do_statement", "for_range_loop"};

// It points into its Syntax. One that is absent is false, and has no text and no parts.
class Node {
 public:
  Node() = default;
  Node(TSNode node, const char* text) : node_(node), text_(text) {}

  explicit operator bool() const { return !ts_node_is_null(node_); }
  bool operator==(const Node& other) const { return ts_node_eq(node_, other.node_); }
  [[nodiscard]] bool is(Kinds kinds) const;
  [[nodiscard]] std::size_t begin() const { return *this ? ts_node_start_byte(node_) : 0; }
  [[nodiscard]] std::size_t end() const { return *this ? ts_node_end_byte(node_) : 0; }
  [[nodiscard]] int line() const { return static_cast<int>(ts_node_start_point(node_).row) + 1; }
  [[nodiscard]] std::string text() const { return {text_ + begin(), text_ + end()}; }

  Node operator[](std::string_view field) const;
  [[nodiscard]] Node parent() const { return *this ? Node(ts_node_parent(node_), text_) : *this; }
  // The one before it in its parent, comments aside.
  [[nodiscard]] Node previous() const;
  // With the keywords and the punctuation.
  [[nodiscard]] std::vector<Node> children() const;
  // Itself and all within it, in the order of the text.
  [[nodiscard]] std::vector<Node> all(Kinds kinds) const;
  // Itself or the nearest around it.
  [[nodiscard]] Node enclosing(Kinds kinds) const;
  [[nodiscard]] Node at(std::size_t byte) const;
  // Its names of variables, functions, members and types.
  [[nodiscard]] Names names() const;
  // Whether it has an expression such as blockIdx.y or get_global_id(1), spaces aside.
  [[nodiscard]] bool has(std::string_view expression) const;

 private:
  TSNode node_{};
  const char* text_ = "";
};

struct Parameter {
  std::string name;
  std::string type;  // without qualifiers, and with the file's own aliases resolved
  bool is_pointer = false, is_const = false;
};

struct Definition {
  std::string name;  // without its class or namespace
  std::string result;
  std::vector<Parameter> parameters;
  Node whole, body;
  std::string scope = {};  // its namespaces, each with its ::
  bool is_kernel = false, on_device = false, is_template = false, is_member = false;
};

// The name that a declarator declares.
Node declared_name(Node declarator);

class Syntax {
 public:
  explicit Syntax(std::string text, bool is_opencl = false);
  // For the text of a call.
  static Syntax of_statements(const std::string& text) {
    return Syntax("void _(){" + text + "\n;}");
  }

  [[nodiscard]] Node root() const { return {ts_tree_root_node(tree_.get()), text_->c_str()}; }
  [[nodiscard]] std::vector<Definition> functions() const;
  // The data members of one of its structs.
  [[nodiscard]] std::vector<Parameter> fields_of(const std::string& type) const;
  // Of the types and the macros that it defines.
  [[nodiscard]] Names own_types() const;

 private:
  void parse();

  std::shared_ptr<std::string> text_;
  std::shared_ptr<TSTree> tree_;
  bool is_opencl_;
};

}  // namespace mandelbench::source
