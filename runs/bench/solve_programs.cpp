// Solves many small programs in one launch, for verdicts.py.
// Usage: solve_programs FILE SECONDS. For each program the file holds m and n, and then A by rows,
// Q, c, the rows' lower and upper bounds, and the variables'. Each gets a line of output: its
// status, objective and seconds.

#include <fmt/format.h>

#include <fstream>

#include "matrix/assemble.hpp"
#include "saddle/saddle.hpp"

namespace {

using namespace saddle;

double read_number(std::istream& file) {
  std::string word;
  file >> word;
  return std::stod(word);
}

Entries read_entries(const Comm& comm, std::istream& file, Index rows, Index columns) {
  Entries entries{comm, rows, columns};
  for (Index k = 0; k < rows * columns; ++k) {
    const double value = read_number(file);
    if (comm.is_root()) entries.add(k / columns, k % columns, value);
  }
  return entries;
}

Vector read_vector(std::istream& file, const Layout& layout) {
  return to_petsc(layout,
                  assemble_vector(read_entries(layout.comm(), file, layout.size(), 1), layout));
}

// As the command line does, it stores the longer side as the rows.
Problem read_program(const Comm& comm, std::istream& file, Index m, Index n) {
  const Layout rows = Layout::even(comm, m);
  const Layout variables = Layout::even(comm, n);
  const bool is_transposed = n >= m;
  Entries entries = read_entries(comm, file, m, n);
  if (is_transposed) entries.transpose();
  const Matrix A = is_transposed ? assemble(std::move(entries), variables, rows)
                                 : assemble(std::move(entries), rows, variables);
  const Matrix Q = assemble(read_entries(comm, file, n, n), variables, variables);
  const std::array vectors{read_vector(file, variables), read_vector(file, rows),
                           read_vector(file, rows), read_vector(file, variables),
                           read_vector(file, variables)};
  return make_problem(Program{A, is_transposed, vectors[0], Q, 0, false, vectors[1], vectors[2],
                              vectors[3], vectors[4]});
}

}  // namespace

int main(int argc, char** argv) {
  const Session session(argc, argv);
  if (argc < 3) return 2;
  const Comm comm(PETSC_COMM_WORLD);
  std::ifstream file(argv[1]);
  for (Index m = 0, n = 0; file >> m >> n;) {
    const Summary summary =
        solve(read_program(comm, file, m, n), {.stop = {.time_limit = std::stod(argv[2])}}).summary;
    if (!comm.is_root()) continue;
    fmt::print("{} {} {}\n", to_string(summary.status), summary.certificate.objective.value_or(0),
               summary.setup_seconds + summary.seconds);
  }
}
