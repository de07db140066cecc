#include "cli/kinds.hpp"

#include "io/numbers.hpp"
#include "parallel/fail.hpp"

namespace saddle::cli {
namespace {

constexpr Kind kinds[] = {
    {"quadratic",
     "min_x max_y x'Ax/2 + a'x + x'By + b'y - y'Cy/2, from --B and optional --A --C --a --b",
     parse_quadratic, save_quadratic},
    {"bilinear", "the same with A = C = 0", parse_bilinear, save_bilinear},
    {"ridge", "min |Dx - t|^2/2n + lambda |x|^2/2, from FILE --lambda L", parse_ridge, save_ridge},
};

}  // namespace

const Kind& parse_kind(Arguments& arguments) {
  const std::string name = arguments.operand("the kind of problem");
  std::string known;
  for (const Kind& kind : kinds) {
    if (kind.name == name) return kind;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", kind.name);
  }
  reject("unknown kind {}; the kinds are {}", in_quotes(name), known);
}

std::string describe_kinds() {
  std::string text = "kinds:\n";
  for (const Kind& kind : kinds) text += fmt::format("  {:<11}{}\n", kind.name, kind.description);
  return text;
}

OptionGroup problem_options() {
  return {"Problem",
          {
              {"B", "FILE", "the coupling matrix; x has one entry a row, and y one a column"},
              {"A", "FILE|NUMBER", "the symmetric curvature in x; a number is a multiple of I"},
              {"C", "FILE|NUMBER", "the same for y"},
              {"a", "FILE|NUMBER", "the linear term in x"},
              {"b", "FILE|NUMBER", "the linear term in y"},
              {"rhs", "FILE|NUMBER", "the targets, where FILE holds a matrix alone"},
              {"lambda", "L", "the weight of the penalty"},
              {"target", "NAME", "the column of a table that holds the targets (the last)"},
              {"intercept", "", "fit an unpenalised intercept, as the last entry of x"},
              {"generate", "", "make the problem from --size instead of reading it"},
          }};
}

OptionGroup generator_options() {
  return {"Generated problems",
          {
              {"size", "N", "the rows of the matrix"},
              {"cols", "N", "its columns, where it need not be square"},
              {"pattern", "NAME", "banded, random or dense"},
              {"row-nnz", "N", "the nonzeros in a row (7)"},
              {"kappa", "K", "the condition number"},
              {"seed", "N", "the seed of all random choices (1)"},
          }};
}

Recipe parse_recipe(Arguments& arguments) {
  Recipe recipe;
  arguments.required("size");
  recipe.size = arguments.count("size").value_or(0);
  recipe.columns = arguments.count("cols");
  recipe.kappa = arguments.number("kappa");
  recipe.row_nonzeros = arguments.count("row-nnz").value_or(recipe.row_nonzeros);
  recipe.seed = static_cast<std::uint64_t>(arguments.count("seed").value_or(1));
  if (const auto name = arguments.choice("pattern", {"banded", "random", "dense"})) {
    const Pattern sparse = *name == "banded" ? Pattern::Banded : Pattern::Random;
    recipe.pattern = *name == "dense" ? Pattern::Dense : sparse;
  }
  return recipe;
}

}  // namespace saddle::cli
