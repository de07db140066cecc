// The kinds that are one matrix file: game and kkt.

#include "io/write.hpp"
#include "load/inputs.hpp"
#include "load/kinds.hpp"
#include "matrix/assemble.hpp"
#include "parallel/fail.hpp"

namespace saddle {

Loader parse_game(Arguments& arguments) {
  const Comm comm = arguments.comm();
  const bool row_maximizes = arguments.flag("row-maximizes");
  if (arguments.flag("generate")) {
    return [=, recipe = parse_recipe(arguments)] {
      return Instance{make_problem(Game{generate_payoffs(comm, recipe), row_maximizes})};
    };
  }
  return [=, path = arguments.operand("the payoff FILE"), reading = parse_read_options(arguments)] {
    MatrixFile file = read_matrix_file(comm, path, reading);
    const Matrix payoff = assemble(std::move(file.entries));
    return blaming(path, [&] {
      return Instance{make_problem(Game{payoff, row_maximizes}),
                      std::move(file.notices),
                      {std::move(file.row_names), std::move(file.column_names)}};
    });
  };
}

std::string save_game(const Comm& comm, const Recipe& recipe, const std::filesystem::path& folder) {
  save(folder / "M.petsc", generate_payoffs(comm, recipe).get());
  return fmt::format(" {}", shell_word(folder / "M.petsc"));
}

Loader parse_kkt(Arguments& arguments) {
  const std::string path = arguments.operand("the matrix FILE");
  arguments.required("rhs");
  return [path, comm = arguments.comm(), reading = parse_read_options(arguments),
          rhs = Source(arguments, "rhs"), split = arguments.count("split")] {
    MatrixFile file = read_matrix_file(comm, path, reading);
    if (file.entries.rows != file.entries.columns) {
      reject("{}: K is {} x {}, but must be square", path, file.entries.rows, file.entries.columns);
    }
    if (split > file.entries.rows)
      reject("--split is {}, but {} has {} rows", *split, path, file.entries.rows);
    const Layout layout = file.entries.balanced_rows();
    const Matrix K = assemble(std::move(file.entries), layout, layout);
    const Vector right_side =
        load_vector(rhs, layout, fmt::format("{} has {} rows", path, layout.size()));
    return blaming(path, [&] {
      return Instance{make_problem(Kkt{K, right_side, split}), std::move(file.notices)};
    });
  };
}

}  // namespace saddle
