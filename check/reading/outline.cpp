#include "check/reading/outline.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/text.hpp"

namespace mandelbench::source {
namespace {

bool launches(Node code) {
  return !code.all({"kernel_call_syntax"}).empty() || code.names().contains("cudaLaunchKernel");
}

// What a unit gives to others, and what it asks of them.
struct Linkage {
  Names defined, mentioned;
  bool has_main = false;
  int promise = 0;  // that it draws the Mandelbrot set
};

Linkage linkage_of(const Source& source, std::size_t unit) {
  const Outline outline(source, source.used({unit}));
  Linkage own;
  for (const auto& [file, syntax] : outline.files) own.mentioned.merge(syntax.root().names());
  for (const Outline::Function& function : outline.functions) {
    own.has_main = own.has_main || function.name == "main";
    // A member's name may be any class's, so the class stands for it.
    const Node scope =
        function.whole["declarator"].all({"function_declarator"})[0]["declarator"]["scope"];
    if (function.file == unit && function.name != "main")
      own.defined.insert(scope ? scope.text() : function.name);
  }
  for (const Node declaration : outline.files.at(unit).root().children()) {
    if (declaration.is({"declaration"}) && !declaration.text().starts_with("extern") &&
        !declaration.text().starts_with("static") &&
        declaration.all({"function_declarator"}).empty())
      own.defined.insert(declared_name(declaration["declarator"]).text());
  }
  const std::string file = lowercase(source.files[unit].path.filename().string());
  for (const Outline::Function* function : outline.drawing_functions()) {
    const std::string name = lowercase(function->name);
    const auto says = [&](const char* word) {
      return (name + file).find(word) != std::string::npos;
    };
    const Names reached = outline.reached_from({function->name});
    const bool loops = std::ranges::any_of(outline.functions, [&](const auto& other) {
      return reached.contains(other.name) && !other.body.all(kLoops).empty();
    });
    own.promise =
        std::max(own.promise, 1 + 16 * function->is_kernel + 8 * loops + 4 * says("mandel") +
                                  2 * !says("julia") + !says("test"));
  }
  return own;
}

class Chooser {
 public:
  explicit Chooser(Source& source) : source_(source) {
    for (const std::size_t unit : source.units()) {
      const bool is_opencl = source.files[unit].language == Language::opencl;
      if (is_opencl == (source.language == Language::opencl))
        units_[unit] = linkage_of(source, unit);
    }
  }

  // With the units that define what they mention, the nearest first.
  [[nodiscard]] std::vector<std::size_t> closure(std::vector<std::size_t> chosen) const {
    for (bool grew = true; std::exchange(grew, false);) {
      Names defined, mentioned;
      for (const std::size_t unit : chosen) {
        defined.merge(Names(units_.at(unit).defined));
        mentioned.merge(Names(units_.at(unit).mentioned));
      }
      for (const std::size_t unit : by_distance_from(chosen[0])) {
        const auto is_wanted = [&](const std::string& name) {
          return mentioned.contains(name) && !defined.contains(name);
        };
        grew = !units_.at(unit).has_main && std::ranges::any_of(units_.at(unit).defined, is_wanted);
        if (!grew) continue;
        chosen.push_back(unit);
        break;
      }
    }
    return chosen;
  }

  [[nodiscard]] std::vector<std::size_t> in_folder() const {
    const std::size_t first = std::ranges::max_element(units_, {}, [](const auto& own) {
                                return std::pair(own.second.promise, own.second.has_main);
                              })->first;
    if (units_.at(first).has_main) return closure({first});
    for (const std::size_t unit : by_distance_from(first)) {
      if (!units_.at(unit).has_main) continue;
      std::vector<std::size_t> all = closure({first, unit});
      const auto calls_it = [&](std::size_t other) {
        return other != first && std::ranges::any_of(units_.at(first).defined, [&](auto& name) {
                 return units_.at(other).mentioned.contains(name);
               });
      };
      if (std::ranges::any_of(all, calls_it)) return all;
    }
    return closure({first});
  }

  [[nodiscard]] std::vector<std::size_t> as_given() const {
    std::vector<std::size_t> chosen;
    Names defined;
    for (const auto& [unit, own] : units_) {
      Names names = own.has_main ? Names{"main"} : Names();
      for (const auto& function : Outline(source_, {unit}).functions) {
        if (!function.is_member && !function.whole.text().starts_with("static"))
          names.insert(function.name);
      }
      if (std::ranges::any_of(names, [&](auto& name) { return defined.contains(name); })) continue;
      defined.merge(names);
      chosen.push_back(unit);
    }
    const int enough = source_.language == Language::cuda ? 16 : 1;
    std::ranges::stable_partition(
        chosen, [&](std::size_t unit) { return units_.at(unit).promise >= enough; });
    return chosen;
  }

  void keep(const std::vector<std::size_t>& units) {
    source_.first = units[0];
    source_.language = Language::c;
    for (File& file : source_.files) file.is_unit = false;
    for (const std::size_t unit : units) {
      source_.files[unit].is_unit = true;
      source_.language = std::max(source_.language, source_.files[unit].language);
    }
  }

 private:
  [[nodiscard]] std::vector<std::size_t> by_distance_from(std::size_t origin) const {
    std::vector<std::size_t> all;
    all.reserve(units_.size());
    for (const auto& own : units_) all.push_back(own.first);
    const std::string& from = source_.files[origin].path.native();
    std::ranges::stable_sort(all, std::greater(), [&](std::size_t unit) {
      return std::ranges::mismatch(from, source_.files[unit].path.native()).in1 - from.begin();
    });
    return all;
  }

  Source& source_;
  std::map<std::size_t, Linkage> units_;
};

}  // namespace

Outline::Outline(const Source& source, const std::vector<std::size_t>& wanted)
    : language_(source.language) {
  for (const std::size_t file : wanted) {
    const Syntax& syntax =
        files.try_emplace(file, source.files[file].text, language_ == Language::opencl)
            .first->second;
    for (const Definition& function : syntax.functions()) {
      functions.push_back({function, file});
      uses_[function.name].merge(function.whole.names());
      if (!function.on_device && launches(function.body)) launchers_.insert(function.name);
    }
    for (const Node macro : syntax.root().all({"preproc_def", "preproc_function_def"})) {
      uses_[macro["name"].text()].merge(macro.names());
      if (launches(Syntax::of_statements(macro["value"].text()).root()))
        launchers_.insert(macro["name"].text());
    }
  }
}

const Outline::Function* Outline::find(std::string_view name) const {
  const auto found = std::ranges::find(functions, name, &Function::name);
  return found == functions.end() ? nullptr : &*found;
}

Names Outline::reached_from(Names names) const {
  for (std::vector<std::string> open(names.begin(), names.end()); !open.empty();) {
    const auto used = uses_.find(open.back());
    open.pop_back();
    if (used == uses_.end()) continue;
    for (const std::string& name : used->second) {
      if (names.insert(name).second) open.push_back(name);
    }
  }
  return names;
}

bool Outline::leads_to_a_launch(Node code) const {
  return launches(code) ||
         std::ranges::any_of(reached_from(code.names()),
                             [&](const std::string& name) { return launchers_.contains(name); });
}

std::vector<const Outline::Function*> Outline::drawing_functions() const {
  std::vector<const Function*> found;
  for (const Function& function : functions) {
    const bool nests = std::ranges::any_of(function.body.all(kLoops),
                                           [](Node loop) { return loop.all(kLoops).size() > 1; });
    const bool on_cpu = nests && function.name != "main" &&
                        std::ranges::any_of(function.parameters, &Parameter::is_pointer);
    if (language_ >= Language::opencl ? function.is_kernel : on_cpu) found.push_back(&function);
  }
  return found;
}

void choose_program(Source& source) {
  const std::vector<std::size_t> given = source.units();
  const auto is_opencl = [&](std::size_t unit) {
    return source.files[unit].language == Language::opencl;
  };
  if (source.folder.empty() && std::ranges::any_of(given, is_opencl) &&
      !std::ranges::all_of(given, is_opencl))
    throw InputError("give an OpenCL kernel without its host program");
  Chooser chooser(source);
  chooser.keep(source.folder.empty() ? chooser.as_given() : chooser.in_folder());
}

Source without_main_file(Source source) {
  Chooser chooser(source);
  chooser.keep(chooser.closure({source.first}));
  return source;
}

std::vector<std::string> others_than(const std::string& full_name, const Source& source) {
  const std::string judged = split(full_name.substr(0, full_name.find('<')), ':').back();
  std::vector<std::size_t> files(source.files.size());
  std::iota(files.begin(), files.end(), 0);
  const Outline outline(source, files);
  const std::vector<std::size_t> used = source.used();
  const Names called = Outline(source).reached_from({judged});
  std::vector<std::string> others;
  for (const Outline::Function* function : outline.drawing_functions()) {
    if (called.contains(function->name) && std::ranges::count(used, function->file) != 0 &&
        (function->name == judged || !function->is_kernel))
      continue;
    others.push_back(function->name +
                     (function->file == source.first
                          ? ""
                          : " in " + source.files[function->file].path.filename().string()));
  }
  return others;
}

}  // namespace mandelbench::source
