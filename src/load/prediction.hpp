#pragma once

#include <filesystem>

#include "load/inputs.hpp"

namespace saddle {

/// A stored fit of ridge, lasso, svm or dro, applied to a data set. All calls are collective.
class Prediction {
 public:
  /// Takes --target, --rhs and the options for reading, and notes the files in the arguments'
  /// record.
  Prediction(Arguments& arguments, std::filesystem::path folder, std::string path);

  void compute();

  /// One line on the accuracy or R^2, or on why there is none.
  std::string quality() const;

  /// The columns are `name` if the rows have names, `prediction`, and for a classifier `score`.
  void save(const std::filesystem::path& path) const;

 private:
  MatrixFile read_features(TableColumn& target);
  void to_classes(const TableColumn& column, const std::array<std::string, 2>& labels);

  Comm comm_;
  std::filesystem::path folder_;
  std::string path_;
  ReadOptions reading_;
  std::optional<std::string> target_name_;
  Source rhs_;
  DataRecord model_;
  Names row_names_;
  Vector scores_;
  std::vector<double>
      targets_;  // NaN where there is none; a classifier's are -1, 1, or 0 for neither
};

}  // namespace saddle
