#include "cli/history.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "parallel/fail.hpp"
#include "problems/model.hpp"

namespace saddle::cli {
namespace {

std::string cell(std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; }

}  // namespace

std::optional<double> distance_to_planted(const Instance& instance, std::span<const double> x,
                                          std::span<const double> y) {
  if (instance.planted.x == nullptr) return std::nullopt;
  const PerPlayer<std::span<const double>> z{x, y};
  std::array<double, 2> squares{};
  for (const Player player : players) {
    const std::vector<double> solution = local_values(instance.planted[player]);
    squares[0] += local_squared_distance(z[player], solution);
    squares[1] += local_dot(solution, solution);
  }
  squares = layout_of(instance.planted.x).comm().sum(squares);
  return std::sqrt(squares[0] / squares[1]);
}

History::History(std::filesystem::path path, const Instance& instance, bool keeps_every_check)
    : comm_(instance.problem.model().op().comm()),
      path_(std::move(path)),
      instance_(instance),
      keeps_every_check_(keeps_every_check) {}

void History::on_start(const Summary& /*summary*/) {
  comm_.on_root([&] {
    file_.open(path_);
    if (!file_) reject("{}: cannot write the file", path_.string());
    file_ << "iteration,gradient_evaluations,seconds,residual,objective,gap,distance\n";
  });
}

void History::on_check(const Progress& progress, std::span<const double> x,
                       std::span<const double> y) {
  const Certificate& certificate = progress.certificate;
  pending_ =
      fmt::format("{},{},{:.6f},{},{},{},{}\n", progress.iterations, progress.gradient_evaluations,
                  progress.seconds, certificate.residual, cell(certificate.objective),
                  cell(certificate.gap), cell(distance_to_planted(instance_, x, y)));
  if (keeps_every_check_ || progress.iterations > last_iteration_ + last_iteration_ / 100) {
    last_iteration_ = progress.iterations;
    write_pending();
  }
}

void History::write_pending() {
  if (comm_.is_root()) file_ << pending_ << std::flush;
  pending_.clear();
}

void History::finish() {
  write_pending();
  comm_.on_root([&] {
    file_.close();
    if (!file_) fail("{}: writing failed; is the disk full?", path_.string());
  });
}

}  // namespace saddle::cli
