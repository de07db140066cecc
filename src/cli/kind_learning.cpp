// The kinds that fit a linear model to a data set.

#include "cli/data_source.hpp"
#include "cli/kinds.hpp"
#include "io/write.hpp"
#include "parallel/fail.hpp"
#include "problems/validate.hpp"

namespace saddle::cli {
namespace {

constexpr double generated_lambda = 1e-3;

double parse_lambda(Arguments& arguments) {
  arguments.required("lambda");
  const double lambda = arguments.number("lambda").value_or(0);
  require_at_least(lambda, 0, "--lambda");
  return lambda;
}

Loader fit(const DataSource& source, std::function<Problem(const Dataset&)> make) {
  return [source, make = std::move(make)] {
    LoadedData data = source.load();
    try {
      return Instance{
          make(data.view()), std::move(data.notices), {std::move(data.feature_names), {}}};
    } catch (const InputError& error) {
      reject("{}: {}", source.path(), error.what());
    }
  };
}

}  // namespace

Loader parse_ridge(Arguments& arguments) {
  if (arguments.flag("generate")) {
    return [comm = arguments.comm(), recipe = parse_recipe(arguments),
            lambda = arguments.number("lambda").value_or(generated_lambda)] {
      const GeneratedData data = generate_regression(comm, recipe);
      return Instance{make_problem(Ridge{{data.features, data.targets}, lambda})};
    };
  }
  const DataSource source(arguments);
  return fit(source, [lambda = parse_lambda(arguments)](const Dataset& data) {
    return make_problem(Ridge{data, lambda});
  });
}

std::string save_ridge(const Comm& comm, const Recipe& recipe,
                       const std::filesystem::path& folder) {
  const GeneratedData data = generate_regression(comm, recipe);
  save(folder / "D.petsc", data.features.get());
  save(folder / "t.petsc", data.targets.get());
  return fmt::format(" {} --rhs {} --lambda {}", shell_word(folder / "D.petsc"),
                     shell_word(folder / "t.petsc"), generated_lambda);
}

}  // namespace saddle::cli
