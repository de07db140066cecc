// Stochastic extragradient on  f = mean of x'B_i y + a_i'x + b_i'y,  with Gaussian B_i of size 200.
// Usage: sum_of_games NOISE STEPS [NAME VALUE]..., where NOISE is the size of the a_i and b_i. With
// none, every term has the same solution. It prints the squared distance to the solution.

#include <cmath>
#include <iostream>
#include <saddle/saddle.hpp>

namespace {

constexpr std::int64_t size = 200;
constexpr std::int64_t terms = 20;

class SumOfGames {
 public:
  explicit SumOfGames(double noise) : matrices_(terms * size * size), offsets_(2 * terms * size) {
    const saddle::Sample random{1};
    for (std::int64_t k = 0; k < std::ssize(matrices_); ++k)
      matrices_[k] = random.normal(k) / std::sqrt(size);
    // The offsets of F cancel in pairs, so the solution of the sum stays at 0.
    for (std::int64_t k = 0; k < std::ssize(offsets_); ++k) {
      offsets_[k] = (k / (2 * size) % 2 == 0 ? noise : -noise) *
                    random.normal(k % (2 * size), 1 + k / (4 * size));
    }
  }

  void add_term(std::int64_t term, double weight, Vec x, Vec y, Vec in_x, Vec in_y) const {
    const saddle::Local<const double> xs(x), ys(y);
    const saddle::Local<double> dx(in_x), dy(in_y);
    for (std::int64_t i = 0; i < size; ++i) {
      const double* row = &matrices_[(term * size + i) * size];
      const double scaled = weight * xs[i];
      double sum = offsets_[2 * term * size + i];
      for (std::int64_t j = 0; j < size; ++j) {
        sum += row[j] * ys[j];
        dy[j] += row[j] * scaled;
      }
      dx[i] += weight * sum;
      dy[i] += weight * offsets_[(2 * term + 1) * size + i];
    }
  }

 private:
  std::vector<double> matrices_;
  std::vector<double> offsets_;
};

struct Distance final : saddle::Observer {
  void on_check(const saddle::Progress& progress,
                saddle::FunctionRef<saddle::LocalPoint()> point) override {
    double squares = 0;
    for (const auto part : {point().x, point().y}) {
      for (const double entry : part) squares += entry * entry;
    }
    std::cout << progress.iterations << ',' << squares / (2 * size) << '\n';
  }
};

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() < 2) {
    std::cerr << "usage: sum_of_games NOISE STEPS [NAME VALUE]...\n";
    return 2;
  }
  const saddle::Session session;
  const SumOfGames games(std::stod(words[0]));
  saddle::Function f{
      .x = PetscInt{size}, .y = PetscInt{size}, .lipschitz = 2, .comm = MPI_COMM_SELF};
  f.gradient = [&](Vec x, Vec y, Vec in_x, Vec in_y) {
    for (std::int64_t term = 0; term < terms; ++term)
      games.add_term(term, 1.0 / terms, x, y, in_x, in_y);
  };
  f.sampled_gradient = [&](Vec x, Vec y, const saddle::Sample& sample, Vec in_x, Vec in_y) {
    games.add_term(sample.index(terms, 0), 1, x, y, in_x, in_y);
  };

  saddle::Vector ones;
  VecCreateSeq(MPI_COMM_SELF, size, ones.put());
  VecSet(ones, 1);
  Distance distance;
  saddle::Options options{
      "eg",
      {{"batch", 1}, {"step", 0.25}},
      {.tolerance = 0, .max_iterations = std::stol(words[1]), .check_every = 20},
      ones,
      ones};
  options.observers = {&distance};
  for (std::size_t k = 2; k + 1 < words.size(); k += 2)
    options.parameters[words[k]] = std::stod(words[k + 1]);
  std::cout << "iteration,squared_distance\n";
  saddle::solve(saddle::make_problem(f), options);
}
