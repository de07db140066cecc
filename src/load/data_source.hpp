#pragma once

#include "load/inputs.hpp"
#include "saddle/problem.hpp"

namespace saddle {

struct LoadedData {
  Matrix features;
  Vector targets;
  bool has_intercept = false;
  Names feature_names = {};
  std::vector<std::string> notices = {};

  Dataset view() const { return {features, targets, has_intercept}; }
};

/// Where a data set comes from: LIBSVM text, a table with a target column, or a matrix and --rhs.
class DataSource {
 public:
  explicit DataSource(Arguments& arguments);

  const std::string& path() const { return path_; }

  /// Collective.
  LoadedData load() const;

 private:
  Entries take_target_column(MatrixFile& file) const;

  Comm comm_;
  std::string path_;
  ReadOptions reading_;
  Source rhs_;
  std::optional<std::string> target_;
  bool has_intercept_;
};

}  // namespace saddle
