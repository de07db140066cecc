#include "load/set_option.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "parallel/fail.hpp"
#include "sets/table.hpp"

namespace saddle {

SetOption::SetOption(Arguments& arguments, const std::string& name)
    : bound_files_{Source(name, {}, arguments.record()), Source(name, {}, arguments.record())} {
  const std::string text = arguments.text(name).value_or("free");
  const auto colon = static_cast<std::size_t>(std::ranges::find(text, ':') - text.begin());
  const bool has_values = colon < text.size();
  const std::string kind = lowercase(text.substr(0, colon));
  const std::string rest = has_values ? text.substr(colon + 1) : "";
  const std::size_t comma = rest.find(',');
  const auto size = parse_number(rest);

  if (kind == "box" && comma != std::string::npos) {
    const auto bound = [&](const std::string& word, Source& file) {
      const auto number = parse_number(word);
      if (!number) file.value = word;
      return number.value_or(0);
    };
    set_ = Box{bound(rest.substr(0, comma), bound_files_[0]),
               bound(rest.substr(comma + 1), bound_files_[1])};
    return;
  }
  const std::optional<Set> known = named_set(kind, size);
  if (!known || (has_values && !size))
    reject("--{} must be {}, not {}", name, set_spellings(), in_quotes(text));
  set_ = *known;
}

SetOption::Loaded SetOption::load(const Layout& layout, const std::string& why) const {
  Loaded loaded{
      set_, {load_vector(bound_files_[0], layout, why), load_vector(bound_files_[1], layout, why)}};
  if (loaded.bounds[0]) std::get<Box>(loaded.set).lower = loaded.bounds[0].get();
  if (loaded.bounds[1]) std::get<Box>(loaded.set).upper = loaded.bounds[1].get();
  return loaded;
}

}  // namespace saddle
