#include "io/write.hpp"

#include "io/matrix_market.hpp"
#include "io/npy.hpp"
#include "io/numbers.hpp"
#include "io/petsc_binary.hpp"
#include "io/table.hpp"
#include "parallel/fail.hpp"

namespace saddle {

Format format_of(const std::filesystem::path& path) {
  const bool is_compressed = path.extension() == ".gz" || path.extension() == ".bz2";
  const std::string ending = lowercase((is_compressed ? path.stem() : path).extension().string());
  if (ending == ".mtx" || ending == ".mm") return Format::MatrixMarket;
  if (ending == ".csv") return Format::Csv;
  if (ending == ".txt" || ending == ".rhs") return Format::Text;
  if (ending == ".npy" && !is_compressed) return Format::Npy;
  if ((ending == ".petsc" || ending == ".bin") && !is_compressed) return Format::Petsc;
  reject(
      "{}: the name must end in .petsc or .npy, or in .mtx, .csv or .txt with an optional .gz or "
      ".bz2",
      path.string());
}

void write_matrix(OutputFile& file, Format format, Mat matrix) {
  if (format == Format::MatrixMarket) return write_matrix_market(file, matrix);
  if (format == Format::Petsc) return write_petsc_binary(file, matrix);
  if (format == Format::Npy) return write_npy(file, matrix);
  write_table(file, matrix, format == Format::Csv ? ',' : ' ');
}

void write_vector(OutputFile& file, Format format, Vec vector) {
  const Layout layout = layout_of(vector);
  const std::vector<double> values = local_values(vector);
  if (format == Format::MatrixMarket) return write_matrix_market(file, layout, values);
  if (format == Format::Petsc) return write_petsc_binary(file, layout, values);
  if (format == Format::Npy) return write_npy(file, layout, values);
  file.append(number_lines(values));
}

void save(const std::filesystem::path& path, Mat matrix) {
  OutputFile file(comm_of(matrix), path);
  write_matrix(file, format_of(path), matrix);
  file.commit();
}

void save(const std::filesystem::path& path, Vec vector) {
  OutputFile file(layout_of(vector).comm(), path);
  write_vector(file, format_of(path), vector);
  file.commit();
}

}  // namespace saddle
