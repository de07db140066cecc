#include "load/check.hpp"

#include <cmath>

#include "load/results.hpp"
#include "matrix/validate.hpp"
#include "solver/verify.hpp"

namespace saddle {
namespace {

// Release 0.1 promised the residual alone. Its results stay valid unless the strict criterion shows
// them to be plainly wrong.
void allow_for_first_release(Standard& standard, StoredResult& stored) {
  standard.entry_tolerance = std::max(standard.tolerance, std::sqrt(standard.tolerance));
  standard.ray_slack = 1e-7;
  standard.forgives_small_entries = true;
  stored.may_be_mended = true;
}

Verdict judge_claim(const Problem& problem, const Claim& claim, bool is_from_first_release) {
  require_at_least(claim.tolerance, 0, "the tolerance");
  const bool is_ray = claim.status == Status::Infeasible || claim.status == Status::Unbounded;
  StoredResult stored{{claim.x, claim.y}, {claim.x0, claim.y0}};
  if (is_ray) stored.ray = claim.status;
  Standard standard{claim.tolerance, claim.criterion};
  if (is_from_first_release) allow_for_first_release(standard, stored);

  const Summary summary = verify(problem.model(), stored, standard);
  std::vector<std::string> notices = notices_of(problem);
  notices.insert(notices.end(), summary.notices.begin(), summary.notices.end());
  return {.holds = summary.status != Status::IterationLimit,
          .status = stored.ray.value_or(Status::Converged),
          .certificate = summary.certificate,
          .notices = std::move(notices),
          .advice = summary.advice};
}

}  // namespace

Verdict check_folder(const Instance& instance, const std::filesystem::path& folder,
                     const StoredClaim& claim, PerPlayer<Vec> start) {
  const PerPlayer<Vector> z = read_result_vectors(instance, folder);
  return judge_claim(with_notices(instance),
                     {z.x, z.y, claim.status, claim.tolerance, claim.criterion, start.x, start.y},
                     claim.is_from_first_release);
}

Verdict check_result(const Problem& problem, const Claim& claim) {
  const QuietPetscErrors quiet;
  return judge_claim(problem, claim, false);
}

Verdict check_result(const Problem& problem, const std::string& folder) {
  const QuietPetscErrors quiet;
  const StoredClaim claim =
      read_claim(problem.model().op().comm(), std::filesystem::path(folder) / "summary.json");
  return check_folder({problem}, folder, claim, {});
}

}  // namespace saddle
