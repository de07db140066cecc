// The kinds quadratic and bilinear.

#include "io/write.hpp"
#include "kinds/model.hpp"
#include "load/hint_options.hpp"
#include "load/inputs.hpp"
#include "load/kinds.hpp"
#include "load/set_option.hpp"
#include "matrix/assemble.hpp"
#include "matrix/curvature.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

using Generator = PlantedQuadratic (*)(const Comm&, const Recipe&);

/// A or C, with the matrix that it may point to.
struct CurvatureBlock {
  Matrix owner;
  std::variant<double, Mat> value = 0.0;
};

CurvatureBlock load_block(const std::optional<Source>& source, const Layout& layout,
                          const std::string& why) {
  if (!source || !source->value) return {};
  if (const auto multiple = source->constant()) return {{}, *multiple};
  const std::string& path = *source->value;
  MatrixFile file = read_matrix_file(layout.comm(), path);
  source->record->add(source->option, path, file);
  Entries entries = std::move(file.entries);
  if (entries.rows != layout.size() || entries.columns != layout.size()) {
    reject("{}: {} is {} x {}, but must be {} x {}, since {}", path, source->option, entries.rows,
           entries.columns, layout.size(), layout.size(), why);
  }
  CurvatureBlock block{assemble(std::move(entries), layout, layout)};
  require_symmetric(block.owner, path + ": " + source->option);
  block.value = block.owner.get();
  return block;
}

class Sets {
 public:
  explicit Sets(Arguments& arguments) : x_(arguments, "x-set"), y_(arguments, "y-set") {}

  Problem constrain(Quadratic data, const PerPlayer<std::string>& why) const {
    const SetOption::Loaded x = x_.load(row_layout(data.B), why.x);
    const SetOption::Loaded y = y_.load(column_layout(data.B), why.y);
    data.x_set = x.set;
    data.y_set = y.set;
    return make_problem(data);
  }

 private:
  SetOption x_;
  SetOption y_;
};

Loader parse_generated(Arguments& arguments, Generator generate) {
  return [comm = arguments.comm(), recipe = parse_recipe(arguments), sets = Sets(arguments),
          generate] {
    PlantedQuadratic made = generate(comm, recipe);
    const std::string why = fmt::format("the size is {}", recipe.size);
    Instance instance{
        sets.constrain({made.B, made.curvature, made.curvature, made.a, made.b}, {why, why})};
    if (!instance.problem.model().op().has_sets())
      instance.planted = {std::move(made.x), std::move(made.y)};
    return instance;
  };
}

Loader parse_files(Arguments& arguments, const std::optional<Source>& A,
                   const std::optional<Source>& C) {
  const std::string path =
      arguments.has("B") ? arguments.required("B") : arguments.operand("--B FILE");
  return [=, source = MatrixSource(arguments, "B", path), a = Source(arguments, "a"),
          b = Source(arguments, "b"), sets = Sets(arguments), hints = HintOptions(arguments)] {
    MatrixFile file = source.read();
    const Matrix B = assemble(std::move(file.entries));
    const Space space{row_layout(B), column_layout(B)};
    const PerPlayer<std::string> why{fmt::format("B ({}) has {} rows", path, space.x.size()),
                                     fmt::format("B ({}) has {} columns", path, space.y.size())};
    const PerPlayer<CurvatureBlock> blocks{load_block(A, space.x, why.x),
                                           load_block(C, space.y, why.y)};
    const PerPlayer<Vector> linear{load_vector(a, space.x, why.x), load_vector(b, space.y, why.y)};
    const HintOptions::Loaded known = hints.load(space.x.comm());
    Quadratic data{B, blocks.x.value, blocks.y.value, linear.x, linear.y};
    data.hints = known.hints;
    return Instance{sets.constrain(data, why),

                    {std::move(file.row_names), std::move(file.column_names)}};
  };
}

std::string save_planted(const PlantedQuadratic& made, const std::filesystem::path& folder) {
  std::string arguments;
  const auto add = [&](const std::string& name, auto object) {
    save(folder / (name + ".petsc"), object);
    arguments += fmt::format(" --{} {}", name, shell_word(folder / (name + ".petsc")));
  };
  add("B", made.B.get());
  if (made.curvature != 0) {
    const Layout layout = row_layout(made.B);
    const Matrix curvature =
        diagonal_matrix(layout, std::vector(layout.local_size(), made.curvature));
    add("A", curvature.get());
    add("C", curvature.get());
  }
  add("a", made.a.get());
  add("b", made.b.get());
  save(folder / "x_star.petsc", made.x.get());
  save(folder / "y_star.petsc", made.y.get());
  return arguments;
}

}  // namespace

Loader parse_quadratic(Arguments& arguments) {
  if (arguments.flag("generate")) return parse_generated(arguments, generate_quadratic);
  return parse_files(arguments, Source(arguments, "A"), Source(arguments, "C"));
}

Loader parse_bilinear(Arguments& arguments) {
  if (arguments.flag("generate")) return parse_generated(arguments, generate_bilinear);
  return parse_files(arguments, std::nullopt, std::nullopt);
}

std::string save_quadratic(const Comm& comm, const Recipe& recipe,
                           const std::filesystem::path& folder) {
  return save_planted(generate_quadratic(comm, recipe), folder);
}

std::string save_bilinear(const Comm& comm, const Recipe& recipe,
                          const std::filesystem::path& folder) {
  return save_planted(generate_bilinear(comm, recipe), folder);
}

}  // namespace saddle
