// The kinds that are one matrix file: game and kkt.

#include "io/write.hpp"
#include "load/hint_options.hpp"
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
  return [row_maximizes,
          source = MatrixSource(arguments, "payoffs", arguments.operand("the payoff FILE"))] {
    MatrixFile file = source.read([&](MatrixFile& found) {
      found.remarks.push_back(
          fmt::format("the row player {}",
                      row_maximizes ? "maximises" : "minimises; --row-maximizes swaps the roles"));
      if (!found.table || !found.table->has_decimal_commas) return;
      found.notices.push_back(source.path() +
                              ": a cell such as 3,1 is read as the number 3.1; if the cells are "
                              "pairs of payoffs, give one player's alone");
    });
    const Matrix payoff = assemble(std::move(file.entries));
    return blaming(source.path(), [&] {
      return Instance{make_problem(Game{payoff, row_maximizes}),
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
  return [path, source = MatrixSource(arguments, "K", path), rhs = Source(arguments, "rhs"),
          split = arguments.count("split"), hints = HintOptions(arguments)] {
    MatrixFile file = source.read();
    if (file.entries.rows != file.entries.columns) {
      reject("{}: K is {} x {}, but must be square", path, file.entries.rows, file.entries.columns);
    }
    if (split > file.entries.rows)
      reject("--split is {}, but {} has {} rows", *split, path, file.entries.rows);
    const Layout layout = file.entries.balanced_rows();
    const Matrix K = assemble(std::move(file.entries), layout, layout);
    const Vector right_side =
        load_vector(rhs, layout, fmt::format("{} has {} rows", path, layout.size()));
    const HintOptions::Loaded known = hints.load(layout.comm());
    return blaming(path, [&] {
      return Instance{make_problem(Kkt{K, right_side, split, known.hints})};
    });
  };
}

}  // namespace saddle
