#include "solver/verify.hpp"

#include "linalg/vectors.hpp"
#include "problems/validate.hpp"

namespace saddle {
namespace {

Point from_vectors(Model& model, PerPlayer<Vec> vectors, PerPlayer<const char*> names) {
  Point user(model.user_space());
  for (const Player player : players) {
    std::ranges::copy(checked_values(vectors[player], model.user_space()[player], names[player]),
                      user.of(player).begin());
  }
  return model.from_user(user);
}

}  // namespace

Point starting_point(Model& model, PerPlayer<Vec> start) {
  Point z = from_vectors(model, start, {"x0", "y0"});
  model.op().prox(z, 0);
  return z;
}

Summary verify(Model& model, PerPlayer<Vec> vectors, PerPlayer<Vec> start, bool is_ray,
               double tolerance) {
  const Point z = from_vectors(model, vectors, {"x", "y"});
  Summary summary;
  if (is_ray && model.known_verdict) {
    summary.status = *model.known_verdict;
    return summary;
  }
  if (const auto proof = is_ray ? model.test_ray(z, true) : std::nullopt) {
    summary.status = proof->status;
    summary.certificate = proof->certificate;
    return summary;
  }

  // A gap says nothing about a point outside the sets, so measure its projection and the distance.
  const Comm& comm = model.op().comm();
  Point inside = z;
  model.op().prox(inside, 0);
  model.set_start(starting_point(model, start));
  summary.certificate = model.certify(inside);
  const double size = norm(comm, inside.all());
  add_scaled(inside.all(), -1, z.all());
  const double outside = norm(comm, inside.all()) / (1 + size);
  summary.certificate.details["distance_to_sets"] = outside;
  if (outside > 1e-12) {
    const double as_given = model.certify(z).residual;
    summary.certificate.residual = std::max({summary.certificate.residual, as_given, outside});
  }
  if (summary.certificate.residual <= tolerance && !model.known_verdict)
    summary.status = Status::Converged;
  return summary;
}

}  // namespace saddle
