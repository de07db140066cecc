#include "cli/history.hpp"

#include <cmath>

#include "io/numbers.hpp"
#include "io/output_file.hpp"
#include "kinds/model.hpp"
#include "linalg/vectors.hpp"
#include "parallel/fail.hpp"

namespace saddle::cli {
namespace {

std::string cell(std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; }

std::optional<double> distance_at(const Instance& instance, FunctionRef<LocalPoint()> point) {
  if (instance.planted.x == nullptr) return std::nullopt;
  const PerPlayer<std::span<const double>> z{point().x, point().y};
  double error = 0;
  double size = 0;
  for (const Player player : players) {
    const std::vector<double> solution = local_values(instance.planted[player]);
    error += local_squared_distance(z[player], solution);
    size += local_dot(solution, solution);
  }
  const auto [all_errors, all_sizes] =
      layout_of(instance.planted.x).comm().sum(std::array{error, size});
  return std::sqrt(all_errors / all_sizes);
}

}  // namespace

std::optional<double> distance_to_planted(const Instance& instance, const Result& result) {
  if (instance.planted.x == nullptr) return std::nullopt;
  const PerPlayer<std::vector<double>> z{local_values(result.x), local_values(result.y)};
  return distance_at(instance, [&] { return LocalPoint{z.x, z.y}; });
}

History::History(std::filesystem::path path, const Instance& instance, bool keeps_every_check)
    : comm_(instance.problem.model().op().comm()),
      path_(std::move(path)),
      instance_(instance),
      keeps_every_check_(keeps_every_check) {
  const Space& space = instance.problem.model().user().space;
  is_planar_ = space.x.size() == 1 && space.y.size() == 1;
}

// A row without its line end was cut off by a kill.
std::string History::rows_up_to(Index iteration) {
  std::ifstream earlier(path_);
  std::string rows;
  for (std::string row; std::getline(earlier, row) && !earlier.eof();) {
    const auto number = parse_whole(std::string_view(row).substr(0, row.find(',')));
    if (!number || *number > iteration) continue;
    rows += row + '\n';
    last_iteration_ = *number;
  }
  return rows;
}

void History::on_start(const Summary& summary) {
  std::string text = "iteration,gradient_evaluations,seconds,residual,objective,gap,distance";
  text += is_planar_ ? ",x,y\n" : "\n";
  comm_.on_root([&] { text += summary.iterations > 0 ? rows_up_to(summary.iterations) : ""; });
  last_iteration_ = comm_.broadcast_value(last_iteration_);
  save_text(comm_, path_, text);
  if (comm_.is_root()) file_.open(path_, std::ios::app);
}

void History::on_check(const Progress& progress, FunctionRef<LocalPoint()> point) {
  if (progress.iterations == last_iteration_) return;
  const Certificate& certificate = progress.certificate;
  pending_ =
      fmt::format("{},{},{:.6f},{},{},{},{}", progress.iterations, progress.gradient_evaluations,
                  progress.seconds, certificate.residual, cell(certificate.objective),
                  cell(certificate.gap), cell(distance_at(instance_, point)));
  if (is_planar_) {
    const auto [x, y] = point();
    const auto both = comm_.sum(std::array{x.empty() ? 0 : x[0], y.empty() ? 0 : y[0]});
    pending_ += fmt::format(",{},{}", both[0], both[1]);
  }
  pending_ += '\n';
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
