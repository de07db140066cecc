#include <gtest/gtest.h>

#include "parallel/petsc.hpp"
#include "saddle/session.hpp"

// Every rank runs every test. The others print their failures only.
int main(int argc, char** argv) {
  const saddle::Session session;
  const saddle::Comm world(PETSC_COMM_WORLD);
  if (!world.is_root()) GTEST_FLAG_SET(brief, true);
  testing::InitGoogleTest(&argc, argv);
  return world.any(RUN_ALL_TESTS() != 0) ? 1 : 0;
}
