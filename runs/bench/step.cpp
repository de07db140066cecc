// Times a step of Saddle beside the same step in plain PETSc calls, on matrices far larger than the
// cache. Usage: mpirun -n 2 bench_step [SCALE], where SCALE shrinks the matrices for a quick look.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "linalg/local_matrix.hpp"
#include "methods/registry.hpp"
#include "parallel/profile.hpp"
#include "problems/generate.hpp"
#include "saddle/saddle.hpp"

namespace {

using namespace saddle;

constexpr double eta = 0.01;
constexpr double rho = 0.5;

/// DGDA as a PETSc user would write it, with the fewest vector passes that PETSc's calls allow.
class PlainDgda {
 public:
  PlainDgda(Mat B, Vec a, Vec b) : B_(B), offset_{a, b} {
    for (const Player player : players) {
      for (Vector* vector : {&z_[player], &anchor_[player], &gradient_[player]}) {
        check(VecDuplicate(offset_[player], vector->put()));
        check(VecZeroEntries(*vector));
      }
    }
  }

  void step() {
    check(MatMultAdd(B_, z_.y, offset_.x, gradient_.x));
    check(MatMultTransposeAdd(B_, z_.x, offset_.y, gradient_.y));
    for (const Player player : players) {
      // At rho = 1/2 the new anchor is the midpoint, and z+ = anchor+ - eta F.
      check(VecAXPBY(anchor_[player], rho, 1 - rho, z_[player]));
      check(VecWAXPY(z_[player], -sign_of(player) * eta, gradient_[player], anchor_[player]));
    }
  }

  Vec x() const { return z_.x; }

 private:
  Mat B_;
  PerPlayer<Vec> offset_;
  PerPlayer<Vector> z_;
  PerPlayer<Vector> anchor_;
  PerPlayer<Vector> gradient_;
};

double seconds_of(const Comm& comm, FunctionRef<void()> work) {
  MPI_Barrier(comm.handle());
  const Stopwatch clock;
  work();
  return comm.max(clock.seconds());
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

/// Prints one row, and returns the speed-up.
double compare(const char* name, Mat B) {
  constexpr int rounds = 9;
  constexpr int steps = 10;
  const Comm comm = comm_of(B);
  Vector a;
  Vector b;
  check(MatCreateVecs(B, b.put(), a.put()));
  check(VecSet(a, 1));
  check(VecSet(b, 1));
  PlainDgda plain(B, a, b);
  const Problem problem = make_problem(Quadratic{.B = B, .a = a, .b = b});
  Model& model = problem.model();
  Parameters parameters({{"step", eta}, {"rho", rho}});
  std::vector<std::string> notices;
  const auto method =
      make_method(find_method("dgda"),
                  {model, model.op(), Point(model.op().space()), parameters, 0, "", notices});

  std::vector<double> theirs;
  std::vector<double> ours;
  for (int round = 0; round < rounds; ++round) {  // alternating, so that both meet the same noise
    theirs.push_back(seconds_of(comm, [&] {
      for (int k = 0; k < steps; ++k) plain.step();
    }));
    ours.push_back(seconds_of(comm, [&] { method->advance({steps}); }));
  }
  const std::vector<double> expected = local_values(plain.x());
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (std::abs(method->point()[i] - expected[i]) > 1e-9 * (1 + std::abs(expected[i]))) {
      fmt::print(stderr, "{}: the two steps disagree\n", name);
      MPI_Abort(comm.handle(), 1);
    }
  }
  const double entries = stored_entries(B);
  if (comm.is_root()) {
    fmt::print("| {} | {:.1f} million | {:.2f} | {:.2f} | {:.2f} |\n", name, entries / 1e6,
               1e3 * median(theirs) / steps, 1e3 * median(ours) / steps,
               median(theirs) / median(ours));
  }
  return median(theirs) / median(ours);
}

}  // namespace

int main(int argc, char** argv) {
  const Session session(argc, argv);
  const Comm comm(PETSC_COMM_WORLD);
  const double scale = argc > 1 ? std::strtod(argv[1], nullptr) : 1;
  const auto size = [&](double rows) { return static_cast<Index>(rows * scale); };
  if (comm.is_root()) {
    fmt::print("| matrix | entries | PETSc, ms | Saddle, ms | speed-up |\n|---|---|---|---|---|\n");
  }
  double product = compare("banded", generate_bilinear(comm, {.size = size(2e6)}).B);
  product *= compare("scattered",
                     generate_bilinear(comm, {.size = size(2e6), .pattern = Pattern::Random}).B);
  product *= compare(
      "tall", generate_regression(comm, {.size = size(1e6), .columns = 10'000, .row_nonzeros = 14})
                  .features);
  compare("dense", generate_bilinear(comm, {.size = size(4000), .pattern = Pattern::Dense}).B);
  if (comm.is_root())
    fmt::print("\ngeometric mean of the sparse three: {:.2f}\n", std::cbrt(product));
}
