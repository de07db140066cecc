// f(x, y) = sum of  cosh(x_i - 1) + x_i y_i - y_i^2 / 2,  from its gradients alone.

#include <cmath>
#include <iostream>
#include <saddle/saddle.hpp>

int main() {
  saddle::Function f{.x = 1000, .y = 1000};
  f.gradient = [](Vec x, Vec y, Vec x_gradient, Vec y_gradient) {
    const saddle::Local<const double> xs(x), ys(y);
    const saddle::Local<double> in_x(x_gradient), in_y(y_gradient);
    for (std::size_t i = 0; i < xs.size(); ++i) {
      in_x[i] = std::sinh(xs[i] - 1) + ys[i];
      in_y[i] = xs[i] - ys[i];
    }
  };
  f.y_set = saddle::Box{.upper = 0.25};

  const saddle::Result result =
      saddle::solve(saddle::make_problem(f), {.stop = {.tolerance = 1e-9}});

  double largest = 0;
  VecMax(result.x, nullptr, &largest);
  std::cout << to_string(result.summary.status) << ": x = " << largest << '\n';
  return std::abs(largest - (1 - std::asinh(0.25))) < 1e-6 ? 0 : 1;
}
