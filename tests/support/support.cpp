#include "support/support.hpp"

#include <fstream>

#include "kinds/model.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle::test {
namespace {

Matrix filled(const Table& table, const Comm& comm, MatType type) {
  const Layout rows = awkward_layout(comm, table.size());
  const Layout columns = awkward_layout(comm, table[0].size());
  Matrix matrix;
  check(MatCreate(comm.handle(), matrix.put()));
  check(MatSetSizes(matrix, static_cast<PetscInt>(rows.local_size()),
                    static_cast<PetscInt>(columns.local_size()), PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(matrix, type));
  const auto most = static_cast<PetscInt>(columns.size());
  check(MatSeqAIJSetPreallocation(matrix, most, nullptr));
  check(MatMPIAIJSetPreallocation(matrix, most, nullptr, most, nullptr));
  check(MatSetUp(matrix));
  for (auto i = static_cast<PetscInt>(rows.begin()); i < rows.end(); ++i) {
    for (PetscInt j = 0; j < columns.size(); ++j) {
      if (table[i][j] != 0) check(MatSetValue(matrix, i, j, table[i][j], INSERT_VALUES));
    }
  }
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

Vector part_of(const Values& values, std::size_t first, const Layout& layout) {
  return to_petsc(layout, std::span(values).subspan(first + layout.begin(), layout.local_size()));
}

}  // namespace

Layout awkward_layout(const Comm& comm, std::size_t size) {
  std::vector<Index> starts(comm.size() + 1, static_cast<Index>(size) * 2 / 5);
  starts.front() = 0;
  starts.back() = static_cast<Index>(size);
  return {comm, starts};
}

Matrix sparse(const Table& table, const Comm& comm) { return filled(table, comm, MATAIJ); }

Matrix dense(const Table& table, const Comm& comm) { return filled(table, comm, MATDENSE); }

Vector distributed(const Values& values, const Comm& comm) {
  return values.empty() ? Vector() : part_of(values, 0, awkward_layout(comm, values.size()));
}

Values gather(const Comm& comm, std::span<const double> local) {
  const Layout layout = Layout::from_local_size(comm, local.size());
  Values whole(layout.size(), 0);
  std::ranges::copy(local, whole.begin() + layout.begin());
  comm.sum_in_place(whole);
  return whole;
}

Values gather(Vec vector) { return gather(layout_of(vector).comm(), local_values(vector)); }

Table gather(Mat matrix) {
  const Values cells = gather(comm_of(matrix), dense_rows(matrix));
  const Index columns = column_layout(matrix).size();
  Table table;
  for (Index i = 0; i < row_layout(matrix).size(); ++i) {
    table.emplace_back(cells.begin() + i * columns, cells.begin() + (i + 1) * columns);
  }
  return table;
}

Problem SmallQuadratic::problem(const Comm& comm) const {
  const Matrix coupling = sparse(B, comm);
  const Matrix x_block = A.empty() ? Matrix() : sparse(A, comm);
  const Matrix y_block = C.empty() ? Matrix() : dense(C, comm);
  const Vector x_term = distributed(a, comm);
  const Vector y_term = distributed(b, comm);
  Quadratic data{.B = coupling, .a = x_term, .b = y_term};
  if (!A.empty()) data.A = x_block.get();
  if (!C.empty()) data.C = y_block.get();
  return make_problem(data);
}

Values point_of(const Result& result) {
  const Values x = gather(result.x.get());
  return joined(x, gather(result.y.get()));
}

Values iterate(const Problem& problem, const std::string& method, const Settings& settings,
               Index steps, const Values& z0) {
  const Space& space = problem.model().op().space();
  const Vector x0 = part_of(z0, 0, space.x);
  const Vector y0 = part_of(z0, space.x.size(), space.y);
  return point_of(solve(problem, {method, settings, {0, steps}, x0, y0}));
}

std::string refusal(FunctionRef<void()> work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "saddle t\xC3\xA9st XXXXXX";
  world().on_root([&] { name = mkdtemp(name.data()); });
  world().broadcast(name);
  folder_ = name;
}

Scratch::~Scratch() {
  MPI_Barrier(world().handle());
  std::error_code ignored;
  if (world().is_root()) std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view bytes) const {
  MPI_Barrier(world().handle());
  world().on_root([&] { std::ofstream(path(name), std::ios::binary) << bytes; });
  return path(name);
}

std::string Scratch::read(const std::string& name) const {
  std::ifstream file(path(name), std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace saddle::test
