#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/names.hpp"
#include "io/table_columns.hpp"
#include "matrix/entries.hpp"

namespace saddle {

/// What only a table has.
struct TableFacts {
  TableColumns columns = {};  ///< All of them, on all ranks.
  Entries gaps;               ///< An entry for each missing value.
  bool has_decimal_commas = false;
};

/// What a file of numbers holds, whatever its format.
struct MatrixFile {
  Entries entries;
  std::string format = {};
  std::optional<Entries> labels = {};  ///< One column, from a LIBSVM file.
  std::optional<int> index_base = {};  ///< Of a LIBSVM file.
  std::optional<TableFacts> table = {};
  Names row_names = {};
  Names column_names = {};                ///< On the root.
  std::vector<std::string> remarks = {};  ///< How the file was understood.
  std::vector<std::string> notices = {};  ///< The same, where the user may have meant otherwise.
};

/// Settles what a file leaves open.
struct ReadOptions {
  std::optional<int> index_base = {};  ///< LIBSVM
  TableOptions table = {};
  bool allows_list = false;   ///< Lines of unequal length may be one list of numbers.
  bool wants_vector = false;  ///< Of a file with several objects.
};

/// Collective. The first few bytes of a file. Empty for a pipe, which can be read only once.
std::string first_bytes(const Comm& comm, const std::string& path);

/// Collective. Tells the format and the compression from the content. The path may be FILE:NAME,
/// for one array of several. Throws InputError.
MatrixFile read_matrix_file(const Comm& comm, const std::string& path,
                            const ReadOptions& options = {});

/// Collective. The same for a file with one row or one column; the entries come as a column.
MatrixFile read_vector_file(const Comm& comm, const std::string& path, TableOptions table = {});

/// Gives the entries of one round of text their final place. Until then an entry's row
/// is an ordinal within this rank's share.
class RoundEntries {
 public:
  explicit RoundEntries(Entries& target) : target_(target), pending_{target.comm} {}

  void add(Index ordinal, Index column, double value) { pending_.add(ordinal, column, value); }

  template <class Place>
  void settle(const Place& place) {
    pending_.for_each(place);
    for (auto& batch : pending_.batches) target_.batches.push_back(std::move(batch));
    pending_.batches.clear();
  }

  void settle_from_row(Index first) {
    settle([&](Entry& entry) { entry.row = static_cast<PetscInt>(entry.row + first); });
  }

 private:
  Entries& target_;
  Entries pending_;
};

}  // namespace saddle
