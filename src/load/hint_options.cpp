#include "load/hint_options.hpp"

#include "matrix/assemble.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

Entries read_entries(const Comm& comm, const Source& source, const std::string& path) {
  MatrixFile file = read_matrix_file(comm, path);
  source.record->add(source.option, path, file);
  return std::move(file.entries);
}

std::vector<Vector> columns_of(Entries entries, const std::string& path) {
  constexpr Index most_columns = 100;
  if (entries.columns > most_columns) {
    reject("{}: the near-null space has {} columns, but takes one for each of its few vectors",
           path, entries.columns);
  }
  const Layout layout = Layout::even(entries.comm, entries.rows);
  entries.send_to_owners(layout);
  std::vector columns(entries.columns, std::vector<double>(layout.local_size(), 0));
  entries.for_each([&](const Entry& entry) {
    columns[entry.column][entry.row - layout.begin()] += entry.value;
  });
  std::vector<Vector> vectors;
  vectors.reserve(columns.size());
  for (const std::vector<double>& column : columns) vectors.push_back(to_petsc(layout, column));
  return vectors;
}

}  // namespace

HintOptions::HintOptions(Arguments& arguments)
    : schur_(arguments, "schur"),
      near_null_space_(arguments, "near-null-space"),
      block_size_(arguments.count("block-size").value_or(1)) {
  if (block_size_ < 1 || block_size_ > PETSC_MAX_INT)
    reject("--block-size is {}, but must be a count of unknowns at a node", block_size_);
}

HintOptions::Loaded HintOptions::load(const Comm& comm) const {
  Loaded loaded{{.block_size = static_cast<PetscInt>(block_size_)}};
  if (schur_.value) {
    Entries entries = read_entries(comm, schur_, *schur_.value);
    const Layout rows = Layout::even(comm, entries.rows);
    const Layout columns = Layout::even(comm, entries.columns);
    loaded.schur = assemble_sparse(std::move(entries), rows, columns);
    loaded.hints.schur = loaded.schur;
  }
  if (const auto& path = near_null_space_.value) {
    loaded.vectors = columns_of(read_entries(comm, near_null_space_, *path), *path);
    loaded.hints.near_null_space.assign(loaded.vectors.begin(), loaded.vectors.end());
  }
  return loaded;
}

}  // namespace saddle
