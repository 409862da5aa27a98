#include "check/reading/source.hpp"

#include <algorithm>
#include <optional>
#include <ranges>

#include "check/reading/syntax.hpp"
#include "support/atomic_file.hpp"
#include "support/json.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench::source {
namespace {

namespace fs = std::filesystem;

// Only comments and strings have bytes that are not ASCII, so it does not matter which code page.
std::string text_of(const fs::path& file) {
  protect_input(file);
  return in_context(file, [&] {
    std::string bytes = read_bytes(file, std::uintmax_t{256} << 20), text;
    try {
      text = decode_text(bytes);
    } catch (const InputError&) {
      std::ranges::replace_if(
          bytes, [](unsigned char c) { return c >= 0x80; }, '?');
      text = decode_text(bytes);
    }
    // A page that code is copied from may have no-break spaces.
    for (std::size_t at = 0; (at = text.find("\xC2\xA0", at)) != std::string::npos;)
      text.replace(at, 2, " ");
    return text;
  });
}

std::optional<Language> language_by_name(const fs::path& file) {
  static const std::map<std::string, Language> known{
      {".cu", Language::cuda},    {".cuh", Language::cuda}, {".cl", Language::opencl},
      {".ocl", Language::opencl}, {".c", Language::c},      {".h", Language::c},
      {".cpp", Language::cpp},    {".cc", Language::cpp},   {".cxx", Language::cpp},
      {".c++", Language::cpp},    {".hpp", Language::cpp},  {".hh", Language::cpp}};
  const auto found = known.find(lowercase(file.extension().string()));
  if (file.extension() == ".C") return Language::cpp;
  return found != known.end() ? std::optional(found->second) : std::nullopt;
}

bool is_header(const fs::path& file) {
  return lowercase(file.extension().string()).find('h') != std::string::npos;
}

// Blanks a notebook's commands at the top of a cell. Returns the file that they say it is, if any.
fs::path take_cell_magic(std::string& text, const fs::path& file) {
  fs::path named;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\n", at)) != std::string::npos &&
                           (text[at] == '%' || text[at] == '!');) {
    const std::size_t length = std::min(text.find('\n', at), text.size()) - at;
    const Words words = split(trimmed(text.substr(at, length)), ' ');
    if (words[0].starts_with("%%cu")) named = file.stem().string() + ".cu";
    if (words[0].starts_with("%%") && words.size() > 1 && language_by_name(words.back()))
      named = fs::path(words.back()).filename();
    text.erase(at, length);
  }
  return named;
}

std::vector<fs::path> files_under(const fs::path& folder, int depth) {
  constexpr std::size_t kMostEntries = 5000;
  std::vector<fs::path> found;
  std::error_code error;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied,
                                         error);
  for (std::size_t seen = 0; !error && entry != end(entry) && seen < kMostEntries;
       ++seen, entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (name.starts_with('.') || name == "CMakeFiles" || entry.depth() >= depth)
      entry.disable_recursion_pending();
    if (std::error_code ignored; !name.starts_with('.') && entry->is_regular_file(ignored))
      found.push_back(entry->path());
  }
  std::ranges::sort(found);
  return found;
}

class Reader {
 public:
  explicit Reader(Source& source) : source_(source) {}

  void add_given(const fs::path& file) {
    if (file.extension() == ".ipynb") return add_notebook(file);
    std::string text = text_of(file);
    const fs::path named = take_cell_magic(text, file);
    const auto language = language_by_name(named.empty() ? file : named);
    if (!language)
      throw InputError(file.filename().string() + ": a kernel's file ends in .cu, .cl, .c or .cpp");
    add(file, std::move(text), *language, !is_header(file));
  }

  void add_folder(const fs::path& folder) {
    constexpr std::uintmax_t kLargestUnit = 400'000;  // a larger one is a library's
    source_.folder = folder;
    nearby_ = files_under(folder, 6);
    for (const fs::path& file : *nearby_) {
      const bool is_unit =
          language_by_name(file) && !is_header(file) && file_size(file) < kLargestUnit;
      try {
        if (is_unit || file.extension() == ".ipynb") add_given(file);
      } catch (const InputError&) {
        continue;  // it is no text, so no part of the program
      }
    }
  }

  // A file that another includes is no unit.
  void add_headers() {
    for (std::size_t i = 0; i < source_.files.size(); ++i) {
      const Syntax syntax(source_.files[i].text);
      const std::vector<Node> directives = syntax.root().all({"preproc_include"});
      for (const Node directive : std::views::reverse(directives)) {
        const Node path = directive["path"];
        if (!path.is({"string_literal", "system_lib_string"})) continue;
        const auto header = find(path.text(), source_.files[i].path.parent_path());
        if (!header || *header == i) continue;
        source_.files[i].text.replace(path.begin(), path.text().size(),
                                      '"' + copy_name(*header) + '"');
        source_.files[i].headers.push_back(*header);
        source_.files[*header].is_unit = false;
      }
      if (!syntax.root().all({"__global__", "kernel_call_syntax"}).empty())
        source_.files[i].language = Language::cuda;
    }
  }

 private:
  std::size_t add(const fs::path& file, std::string text, Language language, bool is_unit) {
    if (file.string().find_first_of("\"\\\n") != std::string::npos)
      throw InputError(in_quotes(file.string()) +
                       ": a compiler cannot take a path with a quote, a backslash or a line end");
    const auto known = std::ranges::find(source_.files, file, &File::path);
    if (known == source_.files.end())
      source_.files.push_back({file, std::move(text), language, is_unit});
    return std::ranges::find(source_.files, file, &File::path) - source_.files.begin();
  }

  // As in the notebook, a later cell replaces an earlier one of its name.
  void add_notebook(const fs::path& file) {
    const Json notebook = Json::parse(text_of(file), nullptr, false);
    if (!notebook.contains("cells"))
      throw InputError(file.filename().string() + ": it is no notebook");
    for (const Json& cell : std::views::reverse(notebook["cells"])) {
      std::string text;
      for (const Json& line : cell.is_object() ? cell.value("source", Json()) : Json())
        text += plain_text(line);
      if (const fs::path named = take_cell_magic(text, file); !named.empty())
        add(file.parent_path() / named, text, *language_by_name(named), !is_header(named));
    }
  }

  // Beside the file that includes it, in the given folders, or by its name anywhere nearby.
  std::optional<std::size_t> find(const std::string& spelled, const fs::path& beside) {
    std::string name = spelled.substr(1, spelled.size() - 2);
    std::ranges::replace(name, '\\', '/');
    std::vector<fs::path> places = source_.includes;
    if (spelled[0] == '"') places.insert(places.begin(), beside);
    std::error_code ignored;
    for (const fs::path& place : places) {
      const fs::path file = (place / name).lexically_normal();
      if (std::ranges::count(source_.files, file, &File::path) != 0)
        return add(file, "", {}, false);
      if (is_regular_file(file, ignored)) return add(file, text_of(file), Language::c, false);
    }
    const fs::path wanted = lowercase(name);
    if (!wanted.has_extension() || name.starts_with("cuda_runtime") ||
        name.starts_with("thrust/") || exists("/usr/include" / wanted, ignored))
      return std::nullopt;
    if (!nearby_) {
      nearby_ = files_under(beside, 2);
      std::ranges::copy(files_under(beside.parent_path() / "include", 2),
                        std::back_inserter(*nearby_));
    }
    // The most of its path must match, and then the nearest counts.
    const auto fit = [&](const fs::path& file) {
      const std::string own = lowercase(file.string()), path = "/" + wanted.string(), from = beside;
      return std::tuple(lowercase(file.filename().string()) == wanted.filename(),
                        own.ends_with(path),
                        std::ranges::mismatch(from, file.native()).in1 - from.begin());
    };
    const auto best = std::ranges::max_element(*nearby_, {}, fit);
    if (best == nearby_->end() || !std::get<0>(fit(*best))) return std::nullopt;
    return add(*best, text_of(*best), Language::c, false);
  }

  Source& source_;
  std::optional<std::vector<fs::path>> nearby_;
};

}  // namespace

std::vector<std::size_t> Source::units() const {
  std::vector<std::size_t> found{first};
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (files[i].is_unit && i != first) found.push_back(i);
  }
  return found;
}

std::vector<std::size_t> Source::used(std::vector<std::size_t> units) const {
  for (std::size_t i = 0; i < units.size(); ++i) {
    for (const std::size_t header : files[units[i]].headers) {
      if (std::ranges::count(units, header) == 0) units.push_back(header);
    }
  }
  return units;
}

Source source_from(const std::vector<std::string>& paths,
                   const std::vector<std::string>& includes) {
  Source source;
  for (const fs::path include : includes) {
    if (!is_directory(include))
      throw InputError("include: " + in_quotes(include.string()) + " is not a folder");
    source.includes.push_back(absolute(include));
  }
  Reader reader(source);
  for (const fs::path given : paths) {
    const fs::path path = absolute(given).lexically_normal();
    is_directory(path) ? reader.add_folder(path) : reader.add_given(path);
  }
  if (source.files.empty())
    throw InputError(printable(paths[0]) + ": it has no CUDA, OpenCL, C or C++ source");
  const std::size_t given = source.files.size();
  reader.add_headers();
  if (std::ranges::count(source.files, true, &File::is_unit) == 0) source.files[0].is_unit = true;
  source.first = std::ranges::find(source.files, true, &File::is_unit) - source.files.begin();
  // A unit is CUDA if any of its headers has a kernel.
  for (const std::size_t unit : source.units()) {
    for (const std::size_t file : source.used({unit})) {
      if (source.files[file].language == Language::cuda &&
          (file >= given || !is_header(source.files[file].path)))
        source.files[unit].language = Language::cuda;
    }
    source.language = std::max(source.language, source.files[unit].language);
  }
  return source;
}

std::string shortened(const Source& source, std::string text) {
  for (const File& file : source.files) {
    for (std::size_t at = 0; (at = text.find(file.path, at)) != std::string::npos;)
      text.replace(at, file.path.native().size(), file.path.filename());
  }
  return text;
}

}  // namespace mandelbench::source
