#include "load/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "io/table.hpp"
#include "io/write.hpp"
#include "kinds/model.hpp"
#include "load/inputs.hpp"
#include "load/summary_json.hpp"
#include "parallel/fail.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

constexpr std::string_view named_values_header = "name,value,vector";

/// The root holds the names, so the values come to it a bounded piece at a time.
void append_named(OutputFile& file, const Names& names, Vec vector, std::string_view side) {
  constexpr Index piece = 1 << 18;
  const Layout layout = layout_of(vector);
  const Comm& comm = layout.comm();
  if (!comm.any(!names.empty())) return;
  const std::vector<double> values = local_values(vector);
  for (Index first = 0; first < layout.size(); first += piece) {
    const Index begin = std::clamp(first, layout.begin(), layout.end());
    const Index end = std::clamp(first + piece, layout.begin(), layout.end());
    std::vector<int> counts(comm.size(), 0);
    counts[0] = static_cast<int>(end - begin);
    const auto arrived =
        comm.exchange(std::span(values).subspan(begin - layout.begin(), end - begin), counts);
    std::string lines;
    for (std::size_t k = 0; k < arrived.size(); ++k) {
      lines += fmt::format("{},{},{}\n", csv_text(names[first + k]), arrived[k], side);
    }
    file.append(lines);
  }
}

// Release 0.1 wrote its vectors in one format, a moment before the summary.
std::vector<std::string> guess_files(const std::filesystem::path& folder, std::string_view kind) {
  const auto age = [&](const std::string& name) {
    std::error_code missing;
    const auto time = std::filesystem::last_write_time(folder / name, missing);
    return missing ? std::filesystem::file_time_type::duration::max()
                   : abs(time - std::filesystem::last_write_time(folder / "summary.json"));
  };
  const std::string stem = kind == "kkt" ? "z" : "x";
  const std::string ending = age(stem + ".mtx") <= age(stem + ".petsc") ? ".mtx" : ".petsc";
  std::vector<std::string> names{stem + ending};
  if (kind != "kkt") names.push_back("y" + ending);
  std::string header;
  std::getline(std::ifstream(folder / "solution.csv"), header);
  if (header == named_values_header) names.emplace_back("solution.csv");
  return names;
}

/// The files of the result that the folder holds, if it holds one.
std::vector<std::string> earlier_files(const std::filesystem::path& folder) {
  const std::optional<Inventory> inventory = read_inventory(folder / "summary.json");
  if (!inventory) return {};
  if (!inventory->files) return guess_files(folder, inventory->kind);
  std::vector<std::string> names = *inventory->files;
  // An edited summary must not reach other files.
  constexpr std::array<std::string_view, 7> known{"x.mtx",   "y.mtx",   "z.mtx",       "x.petsc",
                                                  "y.petsc", "z.petsc", "solution.csv"};
  std::erase_if(names,
                [&](const std::string& name) { return std::ranges::count(known, name) == 0; });
  return names;
}

bool has_binary_vector(const std::filesystem::path& folder, const std::string& stem) {
  if (!std::filesystem::exists(folder / (stem + ".petsc"))) return false;
  return !std::filesystem::exists(folder / (stem + ".mtx")) ||
         std::ranges::count(earlier_files(folder), stem + ".petsc") > 0;
}

}  // namespace

ResultFolder::ResultFolder(const Comm& comm, std::filesystem::path folder,
                           std::string vector_ending)
    : comm_(comm), folder_(std::move(folder)), vector_ending_(std::move(vector_ending)) {}

OutputFile& ResultFolder::add(const std::string& name) {
  names_.push_back(name);
  return files_.emplace_back(comm_, folder_ / name);
}

void ResultFolder::add_vector(const std::string& stem, Vec vector) {
  const std::string name = stem + "." + vector_ending_;
  write_vector(add(name), format_of(name), vector);
}

void ResultFolder::add_named_values(const Instance& instance, const Result& result) {
  if (!comm_.any(!instance.names.x.empty() || !instance.names.y.empty())) return;
  OutputFile& file = add("solution.csv");
  file.append_once(fmt::format("{}\n", named_values_header));
  append_named(file, instance.names.x, result.x, "x");
  append_named(file, instance.names.y, result.y, "y");
}

std::vector<std::string> ResultFolder::stage(const Instance& instance, const Result& result) {
  const LoggedEvent event(Event::Write);
  add_vector(vector_names(instance).x, result.x);
  if (!vector_names(instance).y.empty()) add_vector(vector_names(instance).y, result.y);
  add_named_values(instance, result);
  for (OutputFile& file : files_) file.finish();
  return names_;
}

void ResultFolder::commit(const std::string& summary_json) {
  OutputFile& summary = add("summary.json");
  summary.append_once(summary_json);
  summary.finish();
  comm_.on_root([&] {
    std::vector<std::string> stale = earlier_files(folder_);
    std::erase_if(stale,
                  [&](const std::string& name) { return std::ranges::count(names_, name) > 0; });
    // The summary goes last, since only it tells which files are a result's.
    stale.emplace_back("summary.json");
    for (const std::string& name : stale) std::filesystem::remove(folder_ / name);
  });
  for (OutputFile& file : files_) file.commit();
}

PerPlayer<Vector> read_result_vectors(const Instance& instance,
                                      const std::filesystem::path& folder) {
  instance.problem.model().op().comm().on_root([&] {
    if (!std::filesystem::is_directory(folder))
      reject("{}: there is no such folder of results", folder.string());
  });
  PerPlayer<Vector> vectors;
  for (const Player player : players) {
    if (vector_names(instance)[player].empty()) continue;
    const Layout& layout = instance.problem.model().user().space[player];
    const std::string stem = folder / vector_names(instance)[player];
    bool is_binary = false;
    layout.comm().on_root(
        [&] { is_binary = has_binary_vector(folder, vector_names(instance)[player]); });
    is_binary = layout.comm().broadcast_value(is_binary);
    vectors[player] = load_vector(Source("solution", stem + (is_binary ? ".petsc" : ".mtx")),
                                  layout, fmt::format("the problem has {}", layout.size()));
  }
  return vectors;
}

}  // namespace saddle
