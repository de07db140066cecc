#pragma once

#include <memory>

#include "factor/elimination.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {

/// M^T W M for this rank's rows of some M, and any diagonal W. Nothing here communicates.
class Gram {
 public:
  virtual ~Gram() = default;

  /// What `add` costs, in the units of FactorCost.
  virtual double work() const = 0;

  /// Adds its lower triangle to `values`, which follows the plan's pattern.
  virtual void add(const Elimination& plan, std::span<const double> weights,
                   std::span<double> values) = 0;
};

class SparseGram final : public Gram {
 public:
  /// `values` follows `rows.indices`, which lie below `columns`.
  SparseGram(IndexLists rows, std::vector<double> values, std::size_t columns);

  double work() const override { return work_; }
  void add(const Elimination& plan, std::span<const double> weights,
           std::span<double> values) override;

  /// Adds the pattern of one triangle. Gives up, and returns false, beyond `most` entries.
  bool add_pattern(Entries& entries, double most) const;

 private:
  void index_columns();
  void renumber(std::span<const PetscInt> place);

  IndexLists rows_;
  std::vector<double> values_;
  IndexLists entries_by_column_;  // positions in `rows_`
  std::vector<PetscInt> row_of_entry_;
  std::vector<double> column_sums_;
  double work_ = 0;
  bool is_renumbered_ = false;
};

/// For a plan in the natural order. M is `matrix`, with `border` as its column number
/// `border_column` unless that is empty.
std::unique_ptr<Gram> make_dense_gram(DenseView matrix, std::span<const double> border,
                                      std::size_t border_column);

}  // namespace saddle
