#pragma once

#include "io/matrix_file.hpp"
#include "matrix/assemble.hpp"
#include "support/support.hpp"

namespace saddle::test {

class Reading : public testing::Test {
 protected:
  MatrixFile file_of(std::string_view bytes, const ReadOptions& options = {}) const {
    return read_matrix_file(world(), scratch.write("data", bytes), options);
  }

  static Table table_of(Entries entries) { return gather(assemble(std::move(entries)).get()); }

  Table read(std::string_view bytes, const ReadOptions& options = {}) const {
    return table_of(file_of(bytes, options).entries);
  }

  std::string complaint(std::string_view bytes) const {
    return refusal([&] { file_of(bytes); });
  }

  Scratch scratch;
};

}  // namespace saddle::test
