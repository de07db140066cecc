// Prints what the readers make of many files, as JSON, so that one launch serves a whole
// comparison.

#include <iostream>
#include <nlohmann/json.hpp>

#include "io/program_file.hpp"
#include "saddle/saddle.hpp"

namespace {

using namespace saddle;
using Json = nlohmann::json;

Json to_json(Entries entries) {
  Json triples = Json::array();
  entries.for_each([&](const Entry& entry) {
    triples.push_back({entry.row, entry.column, entry.value});
  });
  return {{"shape", {entries.rows, entries.columns}}, {"entries", triples}};
}

// JSON has no infinity.
std::vector<double> clipped(std::vector<double> bounds) {
  for (double& bound : bounds) bound = std::clamp(bound, -1e20, 1e20);
  return bounds;
}

Json read(const std::string& path) {
  const Comm comm(MPI_COMM_SELF);
  if (!path.ends_with("ps") && !path.ends_with(".lp"))
    return to_json(read_matrix_file(comm, path).entries);
  ProgramFile file = read_program_file(comm, path);
  return {{"A", to_json(std::move(file.A))},
          {"Q", to_json(std::move(file.Q))},
          {"c", file.c},
          {"constant", file.constant},
          {"sense", file.maximizes ? -1 : 1},
          {"lower", clipped(file.lower)},
          {"upper", clipped(file.upper)},
          {"row_lower", clipped(file.row_lower)},
          {"row_upper", clipped(file.row_upper)}};
}

}  // namespace

int main(int argc, char** argv) {
  const Session session;
  Json all;
  for (const std::string path : std::span(argv + 1, argc - 1)) {
    try {
      all[path] = read(path);
    } catch (const InputError& error) {
      all[path] = {{"refused", error.what()}};
    }
  }
  std::cout << all.dump(-1, ' ', false, Json::error_handler_t::replace) << '\n';
}
