#include "solver/verify.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "matrix/validate.hpp"
#include "solver/feasibility.hpp"
#include "solver/stopping.hpp"

namespace saddle {
namespace {

Point from_vectors(Model& model, PerPlayer<Vec> vectors, PerPlayer<const char*> names) {
  Point user(model.user().space);
  for (const Player player : players) {
    std::ranges::copy(checked_values(vectors[player], model.user().space[player], names[player]),
                      user.of(player).begin());
  }
  return model.user().from_user(user);
}

// Other solvers leave the likes of 1e-17 for 0. Such a change is tiny beside the player's other
// entries, and beside 1 too, so that no large entry can excuse it.
bool differs_by_rounding(const Comm& comm, const Point& z, const Point& mended) {
  constexpr double rounding = 1e-12;
  return std::ranges::all_of(players, [&](Player player) {
    const double largest = comm.max(local_max_abs(mended.of(player)));
    bool is_near = true;
    for (std::size_t k = 0; k < z.of(player).size(); ++k) {
      const double value = mended.of(player)[k];
      const double size = std::max(std::abs(value), std::min(largest, 1.0));
      is_near = is_near && std::abs(z.of(player)[k] - value) <= rounding * size;
    }
    return comm.all(is_near);
  });
}

Summary verify_ray(Model& model, const Judge& judge, const Point& ray, Status claim) {
  Summary summary;
  const std::optional<Proof> proof = judge.test_ray(ray);
  if (!proof || proof->status != claim) return summary;
  if (proof->status == Status::Unbounded &&
      seek_feasible_point(model, {judge.tolerance()}).summary.status != Status::Converged) {
    summary.advice = "the ray improves the objective for ever, but no feasible point was found";
    return summary;
  }
  summary.status = proof->status;
  summary.certificate = proof->certificate;
  return summary;
}

}  // namespace

Start start_of(Model& model, PerPlayer<Vec> start) {
  Point z = from_vectors(model, start, {"x0", "y0"});
  model.op().prox(z, 0);
  if (start.x == nullptr && start.y == nullptr) return {std::move(z), false};
  Point cold(model.op().space());
  model.op().prox(cold, 0);
  const bool is_warm = model.op().comm().any(!std::ranges::equal(z.all(), cold.all()));
  return {std::move(z), is_warm};
}

Summary verify(Model& model, const StoredResult& stored, const Standard& standard) {
  const Point z = from_vectors(model, stored.vectors, {"x", "y"});
  const Judge judge(model, standard);
  Summary summary;
  if (stored.ray && stored.ray == model.traits().known_verdict) {
    summary.status = *model.traits().known_verdict;
    return summary;
  }
  if (stored.ray) summary = verify_ray(model, judge, z, *stored.ray);
  if (summary.status != Status::IterationLimit) return summary;

  model.set_start(start_of(model, stored.start).z);
  const Ruling ruling = judge.rule(z);
  summary.certificate = ruling.certificate;
  const bool is_as_given = !ruling.mended || stored.may_be_mended || !judge.is_strict() ||
                           differs_by_rounding(model.op().comm(), z, *ruling.mended);
  if (ruling.mended) summary.certificate = model.certify(z);
  summary.certificate.details.try_emplace("distance_to_sets", ruling.distance_to_sets);
  if (ruling.passes && is_as_given && !stored.ray) {
    summary.status = Status::Converged;
    if (ruling.is_at_rounding) summary.notices = {rounding_notice(summary.certificate.residual)};
  } else if (summary.advice.empty()) {
    summary.advice = stored.ray ? "the vectors are no ray that proves what the summary says"
                                : strict_advice(summary.certificate, judge);
  }
  return summary;
}

}  // namespace saddle
