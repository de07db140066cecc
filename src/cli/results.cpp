#include "cli/results.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/inputs.hpp"
#include "io/table.hpp"
#include "io/write.hpp"
#include "parallel/profile.hpp"
#include "problems/model.hpp"

namespace saddle::cli {
namespace {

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

}  // namespace

ResultFolder::ResultFolder(const Comm& comm, std::filesystem::path folder,
                           std::string vector_ending)
    : comm_(comm), folder_(std::move(folder)), vector_ending_(std::move(vector_ending)) {}

OutputFile& ResultFolder::add(const std::string& name) {
  return files_.emplace_back(comm_, folder_ / name);
}

void ResultFolder::add_vector(const std::string& stem, Vec vector) {
  const std::string name = stem + "." + vector_ending_;
  stems_.push_back(stem);
  write_vector(add(name), format_of(name), vector);
}

void ResultFolder::add_named_values(const Instance& instance, const Result& result) {
  if (!comm_.any(!instance.names.x.empty() || !instance.names.y.empty())) return;
  OutputFile& file = add("solution.csv");
  file.append_once("name,value,vector\n");
  append_named(file, instance.names.x, result.x, "x");
  append_named(file, instance.names.y, result.y, "y");
}

void ResultFolder::stage(const Instance& instance, const Result& result) {
  const LoggedEvent event(Event::Write);
  add_vector(instance.vector_names.x, result.x);
  if (!instance.vector_names.y.empty()) add_vector(instance.vector_names.y, result.y);
  add_named_values(instance, result);
  for (OutputFile& file : files_) file.finish();
}

void ResultFolder::commit(const std::string& summary_json) {
  OutputFile& summary = add("summary.json");
  summary.append_once(summary_json);
  summary.finish();
  comm_.on_root([&] {
    // An earlier run's vectors, in the other format, would pass for this one's.
    const std::string other = vector_ending_ == "mtx" ? ".petsc" : ".mtx";
    if (!std::filesystem::remove(folder_ / "summary.json")) return;
    for (const std::string& stem : stems_) std::filesystem::remove(folder_ / (stem + other));
  });
  for (OutputFile& file : files_) file.commit();
}

PerPlayer<Vector> read_result_vectors(const Instance& instance,
                                      const std::filesystem::path& folder) {
  PerPlayer<Vector> vectors;
  for (const Player player : players) {
    if (instance.vector_names[player].empty()) continue;
    const Layout& layout = instance.problem.model().user_space()[player];
    const std::string stem = folder / instance.vector_names[player];
    const bool is_binary = layout.comm().broadcast_value(!std::filesystem::exists(stem + ".mtx") &&
                                                         std::filesystem::exists(stem + ".petsc"));
    vectors[player] = load_vector(Source("solution", stem + (is_binary ? ".petsc" : ".mtx")),
                                  layout, fmt::format("the problem has {}", layout.size()));
  }
  return vectors;
}

}  // namespace saddle::cli
