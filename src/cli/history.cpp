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

constexpr std::string_view common_header =
    "iteration,gradient_evaluations,seconds,residual,objective,gap";
constexpr std::string_view newton_name = "newton.csv";

std::string common_cells(const Progress& progress) {
  const Certificate& certificate = progress.certificate;
  return fmt::format("{},{},{:.6f},{},{},{}", progress.iterations, progress.gradient_evaluations,
                     progress.seconds, certificate.residual, cell(certificate.objective),
                     cell(certificate.gap));
}

/// As opposed to a file of the user's with the same name.
bool is_history(const std::filesystem::path& path) {
  std::string header;
  std::getline(std::ifstream(path), header);
  return header.starts_with(common_header);
}

struct Rows {
  std::string text;
  Index last_iteration = -1;
};

// A row without its line end was cut off by a kill.
Rows rows_up_to(const std::filesystem::path& path, Index iteration) {
  std::ifstream earlier(path);
  Rows rows;
  for (std::string row; std::getline(earlier, row) && !earlier.eof();) {
    const auto number = parse_whole(std::string_view(row).substr(0, row.find(',')));
    if (!number || *number > iteration) continue;
    rows.text += row + '\n';
    rows.last_iteration = *number;
  }
  return rows;
}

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

void remove_histories(const std::filesystem::path& folder) {
  for (const std::filesystem::path& path : {folder / "history.csv", folder / newton_name}) {
    if (is_history(path)) std::filesystem::remove(path);
  }
}

History::History(std::filesystem::path path, const Instance& instance, bool keeps_every_check)
    : comm_(instance.problem.model().op().comm()),
      path_(std::move(path)),
      instance_(instance),
      keeps_every_check_(keeps_every_check) {
  const Space& space = instance.problem.model().user().space;
  is_planar_ = space.x.size() == 1 && space.y.size() == 1;
}

void History::on_start(const Summary& summary) {
  std::string text = fmt::format("{},distance{}\n", common_header, is_planar_ ? ",x,y" : "");
  comm_.on_root([&] {
    const std::filesystem::path newton_path = path_.parent_path() / newton_name;
    const Rows newton = summary.iterations > 0 && is_history(newton_path)
                            ? rows_up_to(newton_path, summary.iterations)
                            : Rows();
    const Rows earlier = summary.iterations > 0 ? rows_up_to(path_, summary.iterations) : Rows();
    if (is_history(newton_path)) std::filesystem::remove(newton_path);
    if (!newton.text.empty()) append_newton_rows(newton.text);
    text += earlier.text;
    last_iteration_ = earlier.last_iteration;
  });
  last_iteration_ = comm_.broadcast_value(last_iteration_);
  save_text(comm_, path_, text);
  if (comm_.is_root()) file_.open(path_, std::ios::app);
}

void History::append_newton_rows(const std::string& rows) {
  if (!newton_file_.is_open()) {
    newton_file_.open(path_.parent_path() / newton_name);
    newton_file_ << common_header << '\n';
  }
  newton_file_ << rows << std::flush;
}

void History::on_newton_step(const Progress& progress) {
  if (comm_.is_root()) append_newton_rows(common_cells(progress) + '\n');
}

void History::on_check(const Progress& progress, FunctionRef<LocalPoint()> point) {
  if (progress.iterations == last_iteration_) return;
  pending_ = fmt::format("{},{}", common_cells(progress), cell(distance_at(instance_, point)));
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
    if (!file_ || newton_file_.bad()) fail("{}: writing failed; is the disk full?", path_.string());
  });
}

}  // namespace saddle::cli
