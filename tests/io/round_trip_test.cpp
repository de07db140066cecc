#include "io/read.hpp"
#include "io/write.hpp"

namespace saddle::test {
namespace {

using testing::HasSubstr;

constexpr const char* names[] = {"m.mtx", "m.mtx.gz", "m.mtx.bz2", "m.petsc",
                                 "m.npy", "m.csv",    "m.txt"};

Table wild_table(std::size_t rows, std::size_t columns, unsigned seed) {
  Table table = random_table(rows, columns, seed, 0.4);
  int exponent = -1000;
  for (Values& row : table) {
    for (double& entry : row) entry = std::ldexp(entry, exponent = (exponent + 1337) % 2000 - 1000);
  }
  return table;
}

TEST_F(Reading, EveryFormatRoundTripsExactly) {
  for (const unsigned seed : {1, 2, 3}) {
    const Table table = wild_table(4 * seed - 3, 14 - 4 * seed, seed);
    const Values column = wild_table(1, 6 * seed, seed)[0];
    for (const char* name : names) {
      SCOPED_TRACE(name);
      save(scratch.path(name), (seed == 2 ? dense(table) : sparse(table)).get());
      EXPECT_EQ(table_of(read_matrix_file(world(), scratch.path(name)).entries), table);
      save(scratch.path(name), distributed(column).get());
      EXPECT_EQ(transposed(table_of(read_vector_file(world(), scratch.path(name)).entries))[0],
                column);
    }
  }
}

TEST_F(Reading, CutOffFilesAreRefused) {
  for (const char* name : {"m.mtx", "m.mtx.gz", "m.mtx.bz2", "m.petsc", "m.npy"}) {
    save(scratch.path(name), sparse(random_table(30, 20, 1)).get());
    const std::string bytes = scratch.read(name);
    EXPECT_THAT(complaint(bytes.substr(0, bytes.size() * 3 / 4)), HasSubstr("cut off")) << name;
  }
}

TEST_F(Reading, PetscLoadsWhatWeWriteAndTheReverse) {
  const Table table = random_table(9, 7, 4, 0.3);
  const std::string path = scratch.path("m.petsc");
  Owned<PetscViewer, PetscViewerDestroy> viewer;
  Matrix loaded;
  save(path, sparse(table).get());
  check(PetscViewerBinaryOpen(world().handle(), path.c_str(), FILE_MODE_READ, viewer.put()));
  check(MatCreate(world().handle(), loaded.put()));
  check(MatLoad(loaded, viewer));
  EXPECT_EQ(gather(loaded.get()), table);

  check(PetscViewerBinaryOpen(world().handle(), path.c_str(), FILE_MODE_WRITE, viewer.put()));
  check(PetscViewerPushFormat(viewer, PETSC_VIEWER_NATIVE));
  check(MatView(dense(table), viewer));
  check(VecView(distributed({4, 5, 6}), viewer));
  viewer = {};
  EXPECT_EQ(table_of(read_matrix_file(world(), path).entries), table);
  EXPECT_EQ(table_of(read_vector_file(world(), path).entries), (Table{{4}, {5}, {6}}));
}

}  // namespace
}  // namespace saddle::test
