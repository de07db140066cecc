// A user's program, written against the headers of release 0.1. Every later release must build and
// pass it as it stands, so never edit it.

#include <cmath>
#include <iostream>
#include <saddle/saddle.hpp>
#include <string>
#include <vector>

namespace {

using Numbers = std::vector<double>;

int failures = 0;

void expect(bool holds, const std::string& what) {
  if (holds) return;
  ++failures;
  std::cerr << "failed: " << what << '\n';
}

saddle::Vector vector_of(const Numbers& values) {
  saddle::Vector vector;
  const auto size = static_cast<PetscInt>(values.size());
  VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, size, vector.put());
  for (PetscInt i = 0; i < size; ++i) VecSetValue(vector, i, values[i], INSERT_VALUES);
  VecAssemblyBegin(vector);
  VecAssemblyEnd(vector);
  return vector;
}

saddle::Matrix matrix_of(const std::vector<Numbers>& rows) {
  saddle::Matrix matrix;
  const auto height = static_cast<PetscInt>(rows.size());
  const auto width = static_cast<PetscInt>(rows[0].size());
  MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, height, width, width, nullptr, width,
               nullptr, matrix.put());
  for (PetscInt i = 0; i < height; ++i) {
    for (PetscInt j = 0; j < width; ++j) MatSetValue(matrix, i, j, rows[i][j], INSERT_VALUES);
  }
  MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY);
  MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
  return matrix;
}

void expect_solution(const std::string& what, const saddle::Result& result, const Numbers& x) {
  const auto& [summary, found_x, found_y] = result;
  const saddle::Vector error = vector_of(x);
  double distance = 0;
  VecAXPY(error, -1, found_x.get());
  VecNorm(error, NORM_INFINITY, &distance);
  expect(summary.status == saddle::Status::Converged && distance < 1e-3 && found_y != nullptr,
         what);
}

void expect_solution(const std::string& what, const saddle::Problem& problem, const Numbers& x) {
  expect_solution(what, saddle::solve(problem, {.stop = {.tolerance = 1e-8}}), x);
}

void solve_each_kind() {
  const saddle::Matrix identity = matrix_of({{1, 0}, {0, 1}});
  const saddle::Vector ones = vector_of({1, 1});
  const saddle::Vector zeros = vector_of({0, 0});

  const saddle::Problem quadratic = saddle::make_problem(saddle::Quadratic{
      identity, 1.0, identity.get(), ones, nullptr, saddle::Free{}, saddle::Free{}});
  expect_solution("quadratic", quadratic, {-0.5, -0.5});
  expect_solution(
      "kkt", saddle::make_problem(saddle::Kkt{matrix_of({{2, 1}, {1, 0}}), vector_of({4, 1}), 1}),
      {1, 2});
  expect_solution("game", saddle::make_problem(saddle::Game{matrix_of({{3, 0}, {0, 1}}), true}),
                  {0.25, 0.75});

  const saddle::Matrix A = matrix_of({{1, 1}, {1, 3}});
  const saddle::Vector profits = vector_of({3, 5});
  const saddle::Vector limits = vector_of({4, 6});
  saddle::Program program{A, false, profits, nullptr, 0, true, nullptr, limits, zeros, nullptr};
  expect_solution("lp", saddle::make_problem(program), {3, 1});
  program.row_upper = nullptr;
  expect(saddle::solve(saddle::make_problem(program)).summary.status == saddle::Status::Unbounded,
         "a ray");
  expect_solution("qp",
                  saddle::make_problem(saddle::Program{.A = A, .Q = identity, .row_lower = ones}),
                  {0.5, 0.5});

  const saddle::Vector labels = vector_of({1, -1});
  const saddle::Dataset data{identity, labels, false};
  expect_solution("ridge", saddle::make_problem(saddle::Ridge{data, 0.5}), {0.5, -0.5});
  expect_solution("lasso", saddle::make_problem(saddle::Lasso{data, 0.125}), {0.75, -0.75});
  expect_solution("svm", saddle::make_problem(saddle::Svm{data, 2}), {0.25, -0.25});
  // The root of  x (1 + exp(x)) = 1.
  expect_solution("dro, tv", saddle::make_problem(saddle::Dro{data, 0.5, saddle::TvBall{0.1}}),
                  {0.40106, -0.40106});
  expect_solution("dro, kl", saddle::make_problem(saddle::Dro{data, 0.5, saddle::KlBall{0.1}}),
                  {0.40106, -0.40106});

  const saddle::Matrix full = matrix_of({{1, 1}, {1, -1}});
  const auto in_set = [&](const saddle::Set& set) {
    return saddle::make_problem(
        saddle::Quadratic{.B = full, .A = 1.0, .C = 2.0, .a = labels, .x_set = set});
  };
  expect_solution("box", in_set(saddle::Box{zeros.get(), 0.25}), {0, 0.25});
  expect_solution("ball", in_set(saddle::Ball{std::sqrt(0.02)}), {-0.1, 0.1});
  expect_solution("simplex", in_set(saddle::Simplex{}), {0, 1});
  expect_solution("l1", in_set(saddle::L1{0.5}), {-0.25, 0.25});
  const auto clip = [](Vec v, double /*step*/) {
    for (double& entry : saddle::Local<double>(v)) entry = std::max(entry, 0.0);
  };
  expect_solution("a custom set", in_set(saddle::CustomSet{clip, false}), {0, 0.5});

  saddle::Problem (*const renumber)(const saddle::Problem&) = saddle::partition;
  if (sizeof(PetscInt) == 4) expect_solution("partition", renumber(quadratic), {-0.5, -0.5});
}

struct Recorder final : saddle::Observer {
  void on_start(const saddle::Summary& summary) override {
    method = summary.method;
    first_iteration = summary.iterations;
  }

  void on_check(const saddle::Progress& progress,
                saddle::FunctionRef<saddle::LocalPoint()> point) override {
    const auto [x, y] = point();
    has_equal_parts = x.size() == y.size();
    residual = progress.certificate.residual;
  }

  std::string method;
  std::int64_t first_iteration = -1;
  bool has_equal_parts = false;
  double residual = 1;
};

// f = (x - 1)'(x - 1)/2 + x'y - y'y/2
saddle::Function smooth_function() {
  saddle::Function f{.x = 3,
                     .y = 3,
                     .lipschitz = 2,
                     .x_curvature = 1,
                     .y_curvature = 1,
                     .comm = PETSC_COMM_WORLD,
                     .label = "smooth"};
  f.gradient = [](Vec x, Vec y, Vec x_gradient, Vec y_gradient) {
    VecWAXPY(x_gradient, 1, x, y);
    VecShift(x_gradient, -1);
    VecWAXPY(y_gradient, -1, y, x);
  };
  f.value = [](Vec x, Vec y) {
    const saddle::Local<const double> xs(x), ys(y);
    double sum = 0;
    for (std::size_t i = 0; i < xs.size(); ++i)
      sum += (xs[i] - 1) * (xs[i] - 1) / 2 + xs[i] * ys[i] - ys[i] * ys[i] / 2;
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD);
    return sum;
  };
  f.sampled_gradient = [exact = f.gradient](Vec x, Vec y, const saddle::Sample& sample,
                                            Vec x_gradient, Vec y_gradient) {
    exact(x, y, x_gradient, y_gradient);
    expect(sample.index(sample.x_batch, 0) < sample.x_batch && sample.uniform(0) < 1 &&
               std::isfinite(sample.normal(0, 1)),
           "a sample");
  };
  return f;
}

void use_callbacks(const std::string& folder) {
  const Numbers half(3, 0.5);
  const saddle::Function f = smooth_function();
  const saddle::Problem problem = saddle::make_problem(f);
  expect(saddle::check_gradient(f).passed(), "the gradient check");
  expect_solution("function", problem, half);
  expect_solution("samples", saddle::solve(problem, {"eg", {{"batch", 2}, {"step", 0.2}}}), half);

  const auto shifted = [](Vec z, Vec image) {
    VecCopy(z, image);
    VecShift(image, -0.5);
  };
  expect_solution("monotone operator",
                  saddle::make_problem(saddle::MonotoneOperator{3, shifted, saddle::Free{}, 1, 1}),
                  half);

  const saddle::CustomMethod descent{
      "descent", 1, [](saddle::Oracle& oracle, Vec z, std::span<const Vec> memory, std::int64_t) {
        const double step = 0.5 / oracle.lipschitz();
        oracle.evaluate(z, memory[0]);
        VecAXPY(z, -step, memory[0]);
        oracle.prox(z, step);
      }};
  Recorder recorder;
  const auto never = [](const saddle::Progress&) { return false; };
  saddle::Options options{"auto",      {},    {1e-7, 5, 60, 1},     nullptr, nullptr, "mine_",
                          {&recorder}, never, {folder, 600, false}, descent};
  const saddle::Summary first = saddle::solve(problem, options).summary;
  expect(saddle::to_string(first.status) == "iteration_limit" && first.gradient_evaluations == 5,
         "the limit");
  options.stop.max_iterations.reset();
  options.checkpoint.resume = true;
  expect_solution("a custom method", saddle::solve(problem, options), half);
  expect(recorder.method == "descent" && recorder.first_iteration == 5 &&
             recorder.has_equal_parts && recorder.residual <= 1e-7,
         "the observer");

  saddle::request_stop();
  expect(saddle::solve(problem).summary.status == saddle::Status::Interrupted, "a stop");
  try {
    saddle::solve(problem, {.method = "none"});
    expect(false, "an unknown method");
  } catch (const saddle::InputError& error) {
    const saddle::Error& base = error;
    expect(std::string(base.what()).find("none") != std::string::npos, "the message");
  }
}

}  // namespace

int main(int argc, char** argv) {
  const saddle::Session session(argc, argv);
  expect(!saddle::version().empty(), "the version");
  solve_each_kind();
  use_callbacks("release_0_1_checkpoints");
  return failures == 0 ? 0 : 1;
}
