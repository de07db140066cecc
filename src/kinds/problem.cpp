#include "kinds/problem.hpp"

#include "matrix/readable.hpp"
#include "saddle/error.hpp"

namespace saddle {

Problem::Problem(std::shared_ptr<Model> model) : Problem(Parts{std::move(model)}) {}

Problem::Problem(Parts parts) : parts_(std::make_shared<const Parts>(std::move(parts))) {}

Model& Problem::model() const { return *parts_->model; }

std::vector<std::string> notices_of(const Problem& problem) {
  std::vector<std::string> notices = problem.parts().notices;
  const std::vector<std::string>& own = problem.model().traits().notices;
  notices.insert(notices.end(), own.begin(), own.end());
  return notices;
}

Problem take_in(std::initializer_list<Mat*> matrices, FunctionRef<std::shared_ptr<Model>()> build) {
  const QuietPetscErrors quiet;
  struct Replacement {
    Mat* place;
    Mat original;
    Matrix copy;
  };
  std::vector<Replacement> replacements;
  for (Mat* place : matrices) {
    Matrix copy = place != nullptr && *place != nullptr ? readable_copy(*place) : Matrix();
    if (copy != nullptr)
      replacements.push_back({place, std::exchange(*place, copy.get()), std::move(copy)});
  }
  Problem::Parts parts{build()};
  for (const Replacement& replacement : replacements) *replacement.place = replacement.original;
  try {
    if (!replacements.empty()) parts.matrix_free = build();
  } catch (const InputError&) {
    parts.matrix_free = nullptr;  // the kind needs entries, so no such checkpoint exists
  }
  return Problem(std::move(parts));
}

}  // namespace saddle
