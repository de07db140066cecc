#include "load/summary_json.hpp"

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "io/numbers.hpp"
#include "io/text_stream.hpp"
#include "load/input_json.hpp"
#include "parallel/fail.hpp"
#include "saddle/session.hpp"

namespace saddle {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(StepProfile, seconds, compute_seconds, communication_seconds,
                                   imbalance, messages, bytes, collectives)

namespace {

using Json = nlohmann::ordered_json;

// Fields may be added under the same version, but never renamed or given another meaning.
constexpr int format_version = 1;

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

}  // namespace

std::string summary_json(const Summary& summary, const RunFacts& facts) {
  Json parameters = Json::object();
  for (const auto& [name, value] : summary.parameters) parameters[name] = value;
  parameters["tol"] = facts.tolerance;
  const Json json = {
      {"format_version", format_version},
      {"version", version()},
      {"kind", facts.kind},
      {"status", to_string(summary.status)},
      {"guarantee", summary.is_stationary_only ? "stationary" : "optimal"},
      {"criterion", to_string(facts.criterion)},
      {"method", summary.method},
      {"parameters", parameters},
      {"ranks", facts.ranks},
      {"layout", to_string(summary.layout)},
      {"iterations", summary.iterations},
      {"gradient_evaluations", summary.gradient_evaluations},
      {"residual", summary.certificate.residual},
      {"objective", or_null(summary.certificate.objective)},
      {"gap", or_null(summary.certificate.gap)},
      {"certificate", summary.certificate.details},
      {"distance", or_null(facts.distance)},
      {"seconds",
       {{"read", facts.read_seconds},
        {"setup", summary.setup_seconds},
        {"solve", summary.seconds},
        {"write", facts.write_seconds}}},
      {"peak_memory_bytes", static_cast<std::int64_t>(facts.peak_memory_bytes)},
      {"step", nlohmann::json(summary.step)},
      {"oversubscribed", facts.is_oversubscribed},
      {"notices", texts_json(summary.notices)},
      {"advice", summary.advice.empty() ? Json() : Json(summary.advice)},
      {"petsc_options", summary.petsc_options.empty() ? Json() : Json(summary.petsc_options)},
      {"input", facts.input ? input_json(*facts.input) : Json()},
      {"files", facts.files},
  };
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

ScalingRun parse_scaling_run(const std::string& summary_text) {
  // A launcher may print lines of its own before it, and after.
  nlohmann::json json;
  std::istringstream(summary_text.substr(std::min(summary_text.find('{'), summary_text.size()))) >>
      json;
  return {json.at("ranks"), json.at("step"), json.at("peak_memory_bytes"),
          json.at("oversubscribed")};
}

std::string check_json(const Verdict& verdict, const StoredClaim& claim) {
  const Json json = {
      {"verified", verdict.holds},
      {"status", verdict.holds ? to_string(verdict.status) : "not_converged"},
      {"tol", claim.tolerance},
      {"criterion", to_string(claim.criterion)},
      {"residual", verdict.certificate.residual},
      {"objective", or_null(verdict.certificate.objective)},
      {"gap", or_null(verdict.certificate.gap)},
      {"certificate", verdict.certificate.details},
      {"notices", verdict.notices},
  };
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

StoredClaim read_claim(const Comm& comm, const std::string& path) {
  StoredClaim claim;
  comm.on_root([&] {
    std::ifstream file(path);
    if (!file) return;
    try {
      const Json json = Json::parse(file);
      const std::string status = json.value("status", "");
      const double tolerance = json.value("/parameters/tol"_json_pointer, 0.0);
      for (const Status ray : {Status::Infeasible, Status::Unbounded}) {
        if (status == to_string(ray)) claim.status = ray;
      }
      if (json.value("criterion", "") == to_string(Criterion::Normwise))
        claim.criterion = Criterion::Normwise;
      claim.is_from_first_release =
          json.value("version", "").starts_with("0.1.") && !json.contains("criterion");
      if (tolerance > 0) claim.tolerance = tolerance;
    } catch (const Json::exception& error) {
      reject("{}: this is not a summary: {}", path, error.what());
    }
  });
  return comm.broadcast_value(claim);
}

StoredModel read_model(const Comm& comm, const std::string& path) {
  std::string text;
  comm.on_root([&] {
    require_readable(path);
    std::getline(std::ifstream(path), text, '\0');
  });
  comm.broadcast(text);
  try {
    const Json json = Json::parse(text);
    const std::string kind = json.at("kind");
    if (kind != "ridge" && kind != "lasso" && kind != "svm" && kind != "dro")
      reject("{}: the result is of the kind {}, but predict needs ridge, lasso, svm or dro", path,
             in_quotes(kind));
    if (json.contains("files") && json.at("files").empty())
      reject("{}: that run ended before it had a model", path);
    if (!json.contains("/input/features"_json_pointer)) {
      reject(
          "{}: the result does not record the columns of its data, as none from release 0.1 does; "
          "solve it again from the file, which is quick with --x0 and --y0",
          path);
    }
    return {blaming(path, [&] { return data_from_json(json.at("input")); }),
            json.at("status") == to_string(Status::Converged)};
  } catch (const Json::exception& error) {
    reject("{}: this is not a summary: {}", path, error.what());
  }
}

std::optional<Inventory> read_inventory(const std::string& path) {
  std::ifstream file(path);
  try {
    const Json json = Json::parse(file);
    if (!json.contains("format_version")) return std::nullopt;
    Inventory inventory{json.at("kind"), {}};
    if (json.contains("files")) inventory.files = json.at("files").get<std::vector<std::string>>();
    return inventory;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace saddle
