#include "kkt/gram.hpp"

#include <algorithm>

#include "linalg/blas.hpp"
#include "linalg/vectors.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

class DenseGram final : public Gram {
 public:
  DenseGram(DenseView matrix, std::span<const double> border, std::size_t border_column)
      : matrix_(matrix), border_(border), border_column_(border_column) {}

  double work() const override {
    return static_cast<double>(matrix_.rows) * square(static_cast<double>(matrix_.columns)) / 30;
  }

  void add(const Elimination& plan, std::span<const double> weights,
           std::span<double> values) override {
    for (std::size_t top = 0; top < matrix_.rows; top += strip_height) {
      for (std::size_t first = 0; first < matrix_.columns && !Deadline::has_passed();
           first += block_width) {
        add_block(plan, top, first, weights, values);
      }
    }
    for (std::size_t i = 0; i < border_.size(); ++i) {
      values[plan.pattern.starts[border_column_]] += weights[i] * square(border_[i]);
    }
  }

 private:
  static constexpr std::size_t strip_height = 2048;
  static constexpr std::size_t block_width = 192;

  void add_block(const Elimination& plan, std::size_t top, std::size_t first,
                 std::span<const double> weights, std::span<double> values) {
    const ProductShape shape{matrix_.columns - first,
                             std::min(block_width, matrix_.columns - first),
                             std::min(strip_height, matrix_.rows - top)};
    const auto rest = Columns<const double>{matrix_.values, matrix_.stride}.from(top, first);
    weighted_.resize(shape.depth * shape.columns);
    product_.resize(shape.rows * shape.columns);
    const Columns<double> weighted{weighted_.data(), shape.depth};
    const Columns<double> product{product_.data(), shape.rows};
    for (std::size_t j = 0; j < shape.columns; ++j) {
      for (std::size_t i = 0; i < shape.depth; ++i) weighted[j][i] = weights[top + i] * rest[j][i];
    }
    multiply_transposed_blocks(shape, rest, weighted.read_only(), product);
    for (std::size_t j = 0; j < shape.columns; ++j) {
      add_scaled(values.subspan(plan.pattern.starts[first + j], shape.rows - j), 1,
                 {product[j] + j, shape.rows - j});
      if (border_.empty()) continue;
      values[plan.position(first + j, border_column_)] +=
          local_dot({weighted[j], shape.depth}, border_.subspan(top, shape.depth));
    }
  }

  DenseView matrix_;
  std::span<const double> border_;
  std::size_t border_column_;
  std::vector<double> weighted_;
  std::vector<double> product_;
};

}  // namespace

std::unique_ptr<Gram> make_dense_gram(DenseView matrix, std::span<const double> border,
                                      std::size_t border_column) {
  return std::make_unique<DenseGram>(matrix, border, border_column);
}

SparseGram::SparseGram(IndexLists rows, std::vector<double> values, std::size_t columns)
    : rows_(std::move(rows)), values_(std::move(values)), column_sums_(columns, 0) {
  row_of_entry_.reserve(values_.size());
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    row_of_entry_.insert(row_of_entry_.end(), rows_[i].size(), static_cast<PetscInt>(i));
    const auto length = static_cast<double>(rows_[i].size());
    work_ += length * (5 + length / 3);
  }
  index_columns();
}

void SparseGram::index_columns() {
  entries_by_column_ = IndexLists::group(column_sums_.size(), [&](const auto& add_pair) {
    for (std::size_t k = 0; k < values_.size(); ++k) add_pair(rows_.indices[k], k);
  });
}

bool SparseGram::add_pattern(Entries& entries, double most) const {
  const std::size_t columns = column_sums_.size();
  std::vector<std::size_t> seen_in(columns, columns);
  double count = 0;
  for (std::size_t j = 0; j < columns && count <= most; ++j) {
    for (const PetscInt entry : entries_by_column_[j]) {
      for (std::size_t k = entry + 1; k < rows_.starts[row_of_entry_[entry] + 1]; ++k) {
        if (std::exchange(seen_in[rows_.indices[k]], j) == j) continue;
        entries.add(static_cast<Index>(j), rows_.indices[k], 1);
        ++count;
      }
    }
  }
  return count <= most;
}

// Refilling the rows column by column leaves each of them ascending in the new order.
void SparseGram::renumber(std::span<const PetscInt> place) {
  std::vector<std::size_t> column_at(place.size());
  for (std::size_t j = 0; j < place.size(); ++j) column_at[place[j]] = j;
  std::vector<std::size_t> next = rows_.starts;
  const std::vector<double> old_values = values_;
  for (const std::size_t j : column_at) {
    for (const PetscInt entry : entries_by_column_[j]) {
      const std::size_t k = next[row_of_entry_[entry]]++;
      rows_.indices[k] = place[j];
      values_[k] = old_values[entry];
    }
  }
  index_columns();
}

void SparseGram::add(const Elimination& plan, std::span<const double> weights,
                     std::span<double> values) {
  if (!std::exchange(is_renumbered_, true)) renumber(plan.place);
  const PetscInt* columns = rows_.indices.data();
  for (std::size_t j = 0; j < column_sums_.size(); ++j) {
    for (const PetscInt entry : entries_by_column_[j]) {
      const PetscInt row = row_of_entry_[entry];
      if (weights[row] == 0) continue;
      const double factor = weights[row] * values_[entry];
      for (std::size_t k = entry, end = rows_.starts[row + 1]; k < end; ++k) {
        column_sums_[columns[k]] += factor * values_[k];
      }
    }
    for (std::size_t k = plan.pattern.starts[j]; k < plan.pattern.starts[j + 1]; ++k) {
      values[k] += std::exchange(column_sums_[plan.pattern.indices[k]], 0);
    }
  }
}

}  // namespace saddle
