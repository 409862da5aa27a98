#include "check/reading/syntax.hpp"

#include <algorithm>
#include <map>

extern "C" const TSLanguage* tree_sitter_cuda();

namespace mandelbench::source {
namespace {

const Kinds kNameKinds{"identifier", "field_identifier", "type_identifier", "namespace_identifier"};

bool has_child(Node node, std::string_view text) {
  return std::ranges::any_of(node.children(), [&](Node own) {
    return own.end() - own.begin() == text.size() && own.text() == text;
  });
}

using Aliases = std::map<std::string, std::string>;

Parameter parameter_from(Node declaration, const Aliases& aliases) {
  const Node declarator = declaration["declarator"];
  std::string type = declaration["type"].text();
  for (int depth = 0; aliases.contains(type) && depth < 8; ++depth) type = aliases.at(type);
  const auto pointers =
      declarator.all({"pointer_declarator", "array_declarator", "abstract_pointer_declarator"});
  return {declared_name(declarator).text(), type, !pointers.empty(),
          has_child(declaration, "const")};
}

}  // namespace

bool Node::is(Kinds kinds) const {
  return *this && std::ranges::count(kinds, std::string_view(ts_node_type(node_))) != 0;
}

Node Node::operator[](std::string_view field) const {
  return *this ? Node(ts_node_child_by_field_name(node_, field.data(), field.size()), text_)
               : *this;
}

Node Node::previous() const {
  const Node before = *this ? Node(ts_node_prev_named_sibling(node_), text_) : *this;
  return before.is({"comment"}) ? before.previous() : before;
}

std::vector<Node> Node::children() const {
  std::vector<Node> found;
  if (!*this) return found;
  TSTreeCursor cursor = ts_tree_cursor_new(node_);
  for (bool more = ts_tree_cursor_goto_first_child(&cursor); more;
       more = ts_tree_cursor_goto_next_sibling(&cursor))
    found.emplace_back(ts_tree_cursor_current_node(&cursor), text_);
  ts_tree_cursor_delete(&cursor);
  return found;
}

std::vector<Node> Node::all(Kinds kinds) const {
  std::vector<Node> found;
  for (std::vector<Node> open{*this}; !open.empty();) {
    const Node node = open.back();
    open.pop_back();
    if (node.is(kinds)) found.push_back(node);
    const std::vector<Node> parts = node.children();
    open.insert(open.end(), parts.rbegin(), parts.rend());
  }
  return found;
}

Node Node::enclosing(Kinds kinds) const {
  Node node = *this;
  while (node && !node.is(kinds)) node = node.parent();
  return node;
}

Node Node::at(std::size_t byte) const {
  return {ts_node_descendant_for_byte_range(node_, byte, byte + 1), text_};
}

Names Node::names() const {
  Names found;
  for (const Node name : all(kNameKinds)) found.insert(name.text());
  // The grammar leaves a macro's text unparsed.
  for (const Node text : all({"preproc_arg"})) {
    if (!is({"preproc_arg"}) && text.text().find('#') == std::string::npos)
      found.merge(Syntax::of_statements(text.text()).root().names());
  }
  return found;
}

bool Node::has(std::string_view expression) const {
  return std::ranges::any_of(all({"field_expression", "call_expression"}), [&](Node own) {
    std::string text = own.end() - own.begin() < 64 ? own.text() : "";
    std::erase(text, ' ');
    return text == expression;
  });
}

Node declared_name(Node declarator) {
  for (Node node = declarator; node;) {
    if (node.is(kNameKinds) || node.is({"destructor_name", "operator_name"})) return node;
    const Node inner = node["declarator"] ? node["declarator"] : node["name"];
    const std::vector<Node> parts = node.children();
    node = inner ? inner : parts.size() > 1 ? parts[1] : Node();  // past a & or a bracket
  }
  return {};
}

// The grammar lacks OpenCL's qualifiers, so each becomes a word of C with the same length.
Syntax::Syntax(std::string text, bool is_opencl)
    : text_(std::make_shared<std::string>(std::move(text))), is_opencl_(is_opencl) {
  // A library in one header is asked for many times.
  static std::map<std::string, Syntax> large;
  const std::string key = text_->size() > 20'000 && !is_opencl ? *text_ : "";
  if (large.contains(key)) {
    *this = large.at(key);
    return;
  }
  parse();
  if (!key.empty()) large.emplace(key, *this);
  if (!is_opencl) return;
  const Aliases in_c{{"kernel", "extern"}, {"constant", "const"}, {"global", ""},    {"local", ""},
                     {"private", ""},      {"read_only", ""},     {"write_only", ""}};
  for (const Node name : root().all(kNameKinds)) {
    const std::string word = name.text();
    const auto found = in_c.find(word.starts_with("__") ? word.substr(2) : word);
    if (found != in_c.end())
      text_->replace(name.begin(), word.size(),
                     found->second + std::string(word.size() - found->second.size(), ' '));
  }
  parse();
}

void Syntax::parse() {
  const std::unique_ptr<TSParser, void (*)(TSParser*)> parser(ts_parser_new(), ts_parser_delete);
  ts_parser_set_language(parser.get(), tree_sitter_cuda());
  tree_ = {ts_parser_parse_string(parser.get(), nullptr, text_->c_str(), text_->size()),
           ts_tree_delete};
}

std::vector<Definition> Syntax::functions() const {
  Aliases aliases;
  for (const Node alias : root().all({"type_definition", "alias_declaration"})) {
    const Node name = alias["name"] ? alias["name"] : alias["declarator"];
    if (!alias["type"]["body"]) aliases[name.text()] = alias["type"].text();
  }
  std::vector<Definition> found;
  for (const Node whole : root().all({"function_definition"})) {
    const std::vector<Node> declarators = whole["declarator"].all({"function_declarator"});
    if (declarators.empty() || !whole["body"]) continue;
    Definition& function = found.emplace_back(Definition{declared_name(declarators[0]).text(),
                                                         parameter_from(whole, aliases).type,
                                                         {},
                                                         whole,
                                                         whole["body"]});
    for (const Node own : declarators[0]["parameters"].children()) {
      if (own.is({"parameter_declaration", "optional_parameter_declaration"}) &&
          own.text() != "void")
        function.parameters.push_back(parameter_from(own, aliases));
    }
    function.is_kernel = has_child(whole, is_opencl_ ? "extern" : "__global__");
    function.on_device = function.is_kernel || has_child(whole, "__device__");
    function.is_template = whole.parent().is({"template_declaration"});
    function.is_member = declarators[0]["declarator"].is({"qualified_identifier"}) ||
                         whole.enclosing({"field_declaration_list"});
    for (Node scope = whole; (scope = scope.parent().enclosing({"namespace_definition"}));) {
      if (scope["name"]) function.scope = scope["name"].text() + "::" + function.scope;
    }
  }
  return found;
}

std::vector<Parameter> Syntax::fields_of(const std::string& type) const {
  for (const Node own : root().all({"struct_specifier"})) {
    const std::string name = own["name"].text();
    if (!own["body"] ||
        (name != type && "struct " + name != type && own.parent()["declarator"].text() != type))
      continue;
    std::vector<Parameter> fields;
    for (const Node line : own["body"].children()) {
      if (!line.is({"field_declaration"}) || has_child(line, "const") ||
          line.text().starts_with("static"))
        continue;
      for (const Node part : line.children()) {
        if (part.is({"field_identifier", "pointer_declarator"}) &&
            part.all({"function_declarator", "array_declarator"}).empty())
          fields.push_back({part.all({"field_identifier"})[0].text(), line["type"].text(),
                            !part.is({"field_identifier"})});
      }
    }
    return fields;
  }
  return {};
}

Names Syntax::own_types() const {
  Names found;
  for (const Node own : root().all({"type_definition", "alias_declaration", "preproc_def",
                                    "struct_specifier", "class_specifier"}))
    found.insert(declared_name(own["name"] ? own["name"] : own["declarator"]).text());
  return found;
}

}  // namespace mandelbench::source
