// A Wasserstein GAN for N(0, 0.1^2), with a 1-5-1 ReLU generator and the critic a u + b u^2:
//   f = E critic(real) - E critic(generator(noise)) - 0.001 (a^2 + b^2).
// Usage: wgan [METHOD SEED STEPS [NAME VALUE]...]. It prints the generator's mean and deviation.

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <saddle/saddle.hpp>

namespace {

constexpr std::size_t hidden = 5;
constexpr PetscInt weights =
    3 * hidden + 1;  // each unit's slope, bias and output weight; the output bias
constexpr double real_deviation = 0.1;
constexpr double penalty = 0.001;

double unit(std::span<const double> w, std::size_t k, double noise) {
  return std::max(w[3 * k] * noise + w[3 * k + 1], 0.0);
}

double generate(std::span<const double> w, double noise) {
  double u = w.back();
  for (std::size_t k = 0; k < hidden; ++k) u += w[3 * k + 2] * unit(w, k, noise);
  return u;
}

void differentiate(Vec generator, Vec critic, const saddle::Sample& sample, Vec in_generator,
                   Vec in_critic) {
  const saddle::Local<const double> w(generator), phi(critic);
  const saddle::Local<double> dw(in_generator), dphi(in_critic);
  for (std::int64_t item = 0; item < sample.x_batch; ++item) {
    const double noise = sample.normal(item, 0);
    const double du =
        -(phi[0] + 2 * phi[1] * generate(w, noise)) / static_cast<double>(sample.x_batch);
    dw.back() += du;
    for (std::size_t k = 0; k < hidden; ++k) {
      if (unit(w, k, noise) == 0) continue;
      dw[3 * k] += du * w[3 * k + 2] * noise;
      dw[3 * k + 1] += du * w[3 * k + 2];
      dw[3 * k + 2] += du * unit(w, k, noise);
    }
  }
  for (std::int64_t item = 0; item < sample.y_batch; ++item) {
    const double real = real_deviation * sample.normal(item, 1);
    const double fake = generate(w, sample.normal(item, 0));
    dphi[0] += (real - fake - 2 * penalty * phi[0]) / static_cast<double>(sample.y_batch);
    dphi[1] +=
        (real * real - fake * fake - 2 * penalty * phi[1]) / static_cast<double>(sample.y_batch);
  }
}

struct Moments final : saddle::Observer {
  void on_check(const saddle::Progress& progress,
                saddle::FunctionRef<saddle::LocalPoint()> point) override {
    constexpr int count = 2000;
    std::array<double, 2> sums{};
    for (int item = 0; item < count; ++item) {
      const double u = generate(point().x, saddle::Sample().normal(item));
      sums = {sums[0] + u / count, sums[1] + u * u / count};
    }
    const double deviation = std::sqrt(std::max(sums[1] - sums[0] * sums[0], 0.0));
    error = std::abs(sums[0]) + std::abs(deviation - real_deviation);
    std::cout << progress.gradient_evaluations << ',' << sums[0] << ',' << deviation << ',' << error
              << ',' << progress.certificate.residual << '\n';
  }

  double error = 0;
};

}  // namespace

int main(int argc, char** argv) {
  std::vector<std::string> words(argv + 1, argv + argc);
  const bool is_demo = words.size() < 3;
  if (is_demo)
    words = {"smoothed-gda", "1", "20000", "step", "0.1", "smoothing", "10", "anchor-rate", "0.5"};
  const saddle::Session session;

  // The model is tiny, so each rank trains a copy of its own.
  const saddle::Problem problem =
      saddle::make_problem(saddle::Function{.x = weights,
                                            .y = 2,
                                            .sampled_gradient = differentiate,
                                            .x_curvature = -1,
                                            .y_curvature = 2 * penalty,
                                            .comm = MPI_COMM_SELF});
  saddle::Vector start;
  VecCreateSeq(MPI_COMM_SELF, weights, start.put());
  const saddle::Sample random{std::stoul(words[1])};
  std::ranges::generate(saddle::Local<double>(start),
                        [&, k = 0]() mutable { return random.uniform(k++) - 0.5; });

  Moments moments;
  saddle::Options options{
      .method = words[0],
      .parameters = {{"batch", 100}, {"seed", std::stod(words[1])}},
      .stop = {.tolerance = 0, .max_iterations = std::stol(words[2]), .check_every = 100},
      .x0 = start,
      .observers = {&moments}};
  for (std::size_t k = 3; k + 1 < words.size(); k += 2)
    options.parameters[words[k]] = std::stod(words[k + 1]);
  std::cout << "gradient_evaluations,mean,deviation,error,residual\n";
  saddle::solve(problem, options);
  return is_demo && moments.error > 0.05 ? 1 : 0;
}
