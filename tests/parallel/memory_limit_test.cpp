#include "parallel/memory_limit.hpp"

#include <unistd.h>

#include "linalg/vectors.hpp"
#include "matrix/entries.hpp"
#include "support/support.hpp"

namespace saddle::test {
namespace {

double limit_with(const std::map<std::string, std::string>& files) {
  const Scratch scratch;
  for (const auto& file : files) {
    world().on_root([&] {
      std::filesystem::create_directories(
          std::filesystem::path(scratch.path(file.first)).parent_path());
    });
    scratch.write(file.first, file.second);
  }
  return control_group_limit(scratch.path(""));
}

TEST(MemoryLimit, IsTheLeastOfTheEnclosingGroupsInEitherVersion) {
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/job/step\n"},
                        {"sys/fs/cgroup/job/memory.max", "3000\n"},
                        {"sys/fs/cgroup/job/step/memory.max", "max\n"}}),
            3000);
  EXPECT_EQ(
      limit_with({{"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job:1/task\n0::/\n"},
                  {"sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n"},
                  {"sys/fs/cgroup/memory/slurm/job:1/memory.limit_in_bytes", "2000\n"},
                  {"sys/fs/cgroup/memory/slurm/job:1/task/memory.limit_in_bytes",
                   "9223372036854771712\n"}}),
      2000);
  EXPECT_EQ(limit_with({}), infinity);
}

TEST(MemoryLimit, TheRanksOfANodeShareIt) {
  const auto node = static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  const double entries = 1.1 * node / 12;
  if (entries / world().size() > static_cast<double>(PETSC_MAX_INT)) GTEST_SKIP();
  EXPECT_THAT(refusal([&] { require_room(world(), "B", 1e6, 1e6, entries); }),
              testing::HasSubstr("use more nodes"));
}

}  // namespace
}  // namespace saddle::test
