#include "cli/results.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/table.hpp"
#include "io/write.hpp"
#include "parallel/profile.hpp"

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
  add_vector("x", result.x);
  add_vector("y", result.y);
  add_named_values(instance, result);
  for (OutputFile& file : files_) file.finish();
}

void ResultFolder::commit(const std::string& summary_json) {
  OutputFile& summary = add("summary.json");
  summary.append_once(summary_json);
  summary.finish();
  comm_.on_root([&] { std::filesystem::remove(folder_ / "summary.json"); });
  for (OutputFile& file : files_) file.commit();
}

}  // namespace saddle::cli
