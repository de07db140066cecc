#include "parallel/memory_limit.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

#include "parallel/cores.hpp"

namespace saddle {
namespace {

namespace fs = std::filesystem;

// A limit on any enclosing group binds too. In a container only the topmost may be visible.
double least_limit(const fs::path& mount, fs::path group, const char* file) {
  double least = std::numeric_limits<double>::infinity();
  for (;; group = group.parent_path()) {
    double bytes = 0;
    if (std::ifstream(mount / group / file) >> bytes) least = std::min(least, bytes);
    if (!group.has_relative_path()) return least;
  }
}

}  // namespace

// A line is ID:CONTROLLERS:/GROUP, and version 2 names no controllers.
double control_group_limit(const fs::path& root) {
  const fs::path mount = root / "sys/fs/cgroup";
  double limit = std::numeric_limits<double>::infinity();
  std::ifstream membership(root / "proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(membership, id, ':') &&
                                           std::getline(membership, controllers, ':') &&
                                           std::getline(membership, group);) {
    const fs::path inside = fs::path(group).relative_path();
    if (controllers.empty()) {
      limit = std::min(limit, least_limit(mount, inside, "memory.max"));
    } else if (("," + controllers + ",").find(",memory,") != std::string::npos) {
      limit = std::min(limit, least_limit(mount / controllers, inside, "memory.limit_in_bytes"));
    }
  }
  return limit;
}

double memory_of_a_rank(const Comm& comm) {
  static const double of_node =
      std::min(control_group_limit(), static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                          static_cast<double>(sysconf(_SC_PAGESIZE)));
  double limit = of_node / ranks_on_this_node(comm);
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY)
    limit = std::min(limit, static_cast<double>(address_space.rlim_cur));
  return comm.min(limit);
}

}  // namespace saddle
