// The kinds that fit a linear model to a data set.

#include "io/write.hpp"
#include "load/data_source.hpp"
#include "load/kinds.hpp"
#include "matrix/validate.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr double generated_lambda = 1e-3;

double required_number(Arguments& arguments, const std::string& name, bool may_be_zero) {
  arguments.required(name);
  const double value = arguments.number(name).value_or(0);
  if (may_be_zero) {
    require_at_least(value, 0, "--" + name);
  } else {
    require_positive(value, "--" + name);
  }
  return value;
}

/// `kind` is complete but for its data.
template <class Kind>
Loader fit(Arguments& arguments, const Kind& kind) {
  constexpr bool classifies = std::is_same_v<Kind, Svm> || std::is_same_v<Kind, Dro>;
  arguments.record()->lambda = kind.lambda;
  return [source = DataSource(arguments, classifies), kind] {
    LoadedData data = source.load();
    Kind complete = kind;
    complete.data = data.view();
    return blaming(source.path(), [&] {
      return Instance{make_problem(complete), {std::move(data.feature_names), {}}};
    });
  };
}

}  // namespace

Loader parse_ridge(Arguments& arguments) {
  if (arguments.flag("generate")) {
    const double lambda = arguments.number("lambda").value_or(generated_lambda);
    arguments.record()->lambda = lambda;
    return [comm = arguments.comm(), recipe = parse_recipe(arguments), lambda] {
      const GeneratedData data = generate_regression(comm, recipe);
      return Instance{make_problem(Ridge{{data.features, data.targets}, lambda})};
    };
  }
  return fit(arguments, Ridge{{}, required_number(arguments, "lambda", true)});
}

Loader parse_lasso(Arguments& arguments) {
  return fit(arguments, Lasso{{}, required_number(arguments, "lambda", false)});
}

Loader parse_svm(Arguments& arguments) {
  return fit(arguments, Svm{{}, required_number(arguments, "lambda", false)});
}

Loader parse_dro(Arguments& arguments) {
  const double radius = required_number(arguments, "radius", true);
  Dro dro{{}, required_number(arguments, "lambda", false), TvBall{radius}};
  arguments.required("divergence");
  if (arguments.choice("divergence", {"tv", "kl"}) == "kl") dro.weights = KlBall{radius};
  return fit(arguments, dro);
}

std::string save_ridge(const Comm& comm, const Recipe& recipe,
                       const std::filesystem::path& folder) {
  const GeneratedData data = generate_regression(comm, recipe);
  save(folder / "D.petsc", data.features.get());
  save(folder / "t.petsc", data.targets.get());
  return fmt::format(" {} --rhs {} --lambda {}", shell_word(folder / "D.petsc"),
                     shell_word(folder / "t.petsc"), generated_lambda);
}

}  // namespace saddle
