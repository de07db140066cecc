#pragma once

#include "load/data_columns.hpp"
#include "load/inputs.hpp"
#include "saddle/problem.hpp"

namespace saddle {

struct LoadedData {
  Matrix features;
  Vector targets;
  bool has_intercept = false;
  Names feature_names = {};

  Dataset view() const { return {features, targets, has_intercept}; }
};

/// Where a data set comes from: LIBSVM text, a table with a target column, or a matrix and --rhs.
class DataSource {
 public:
  DataSource(Arguments& arguments, bool classifies);

  const std::string& path() const { return path_; }

  /// Collective.
  LoadedData load() const;

 private:
  Entries to_features(MatrixFile& file, const TableColumn* target, DataRecord& data) const;
  void name_labels(Vec targets, const TableColumn& column, DataRecord& data, Names& remarks) const;

  Comm comm_;
  std::shared_ptr<InputRecord> record_;
  std::string path_;
  ReadOptions reading_;
  Source rhs_;
  std::optional<std::string> missing_;
  DataChoices choices_;
  bool has_intercept_;
};

/// Collective. Reads the targets in --rhs, which may be text labels, and tells how in `column`.
Vector load_targets(const Source& rhs, const Layout& samples, const std::string& why,
                    bool classifies, TableColumn& column);

}  // namespace saddle
