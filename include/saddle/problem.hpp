#pragma once

#include <petscmat.h>

#include <memory>
#include <variant>

namespace saddle {

class Model;

/// A saddle-point problem, ready to solve. The functions below make one; each is collective and
/// throws InputError. A problem keeps a reference to the caller's matrices, which must not change
/// while it lives, and copies the vectors.
class Problem {
 public:
  explicit Problem(std::shared_ptr<Model> model) : model_(std::move(model)) {}

  /// For the library's own use.
  Model& model() const { return *model_; }

 private:
  std::shared_ptr<Model> model_;
};

/// min over x, max over y, of  x'Ax/2 + a'x + x'By + b'y - y'Cy/2.
/// x is split over the ranks like the rows of B, and y like its columns. The matrices may be of any
/// type, shells included; AIJ and dense ones run on the one-pass kernels.
struct Quadratic {
  Mat B = nullptr;
  std::variant<double, Mat> A = 0.0;  ///< Symmetric. A number is that multiple of the identity.
  std::variant<double, Mat> C = 0.0;
  Vec a = nullptr;  ///< Null is zero.
  Vec b = nullptr;
};

Problem make_problem(const Quadratic& data);

/// A data matrix with one sample in each of its n rows, and a target for each.
struct Dataset {
  Mat features = nullptr;
  Vec targets = nullptr;
  /// The last column is all ones, and its weight goes unpenalised.
  bool has_intercept = false;
};

/// min over x of  |Dx - t|^2 / (2n) + lambda |x|^2 / 2.  The result's y is the residual Dx - t.
struct Ridge {
  Dataset data;
  double lambda = 0;
};

Problem make_problem(const Ridge& data);

}  // namespace saddle
