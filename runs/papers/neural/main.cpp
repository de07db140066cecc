// Trains one network experiment. It prints a line of JSON at each check, and one at the end.

#include <boost/program_options.hpp>
#include <fstream>
#include <iostream>
#include <nlohmann/json.hpp>
#include <saddle/saddle.hpp>

#include "experiment.hpp"

namespace neural {
namespace {

namespace po = boost::program_options;

bool is_first_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank == 0;
}

// All ranks measure, since a call may change a module's buffers.
class Recorder final : public saddle::Observer {
 public:
  Recorder(const Experiment& experiment, const std::string& path) : experiment_(experiment) {
    if (is_first_rank() && !path.empty()) samples_.open(path, std::ios::binary);
  }

  void on_check(const saddle::Progress& progress,
                saddle::FunctionRef<saddle::LocalPoint()> /*point*/) override {
    const torch::NoGradGuard untracked;
    nlohmann::json line = experiment_.measure ? experiment_.measure() : Figures();
    line["gradient_evaluations"] = progress.gradient_evaluations;
    if (experiment_.samples) save(experiment_.samples().contiguous());
    if (is_first_rank()) std::cout << line << std::endl;
  }

 private:
  void save(const Tensor& samples) {
    if (samples_.is_open()) {
      samples_.write(static_cast<const char*>(samples.data_ptr()),
                     std::streamsize(samples.nbytes()));
    }
    if (!samples_.flush()) throw saddle::Error("cannot write the samples");
  }

  const Experiment& experiment_;
  std::ofstream samples_;
};

po::options_description describe_options() {
  const auto count = [](std::int64_t usual) {
    return po::value<std::int64_t>()->default_value(usual);
  };
  const auto text = [](const char* usual) {
    return po::value<std::string>()->default_value(usual);
  };
  po::options_description options("Options");
  auto add = options.add_options();
  add("help", "print this");
  add("experiment", text(""), "gaussians, conditional-gan, attention-gan or resnet");
  add("method", text("auto"), "an explicit method");
  add("steps", count(1000), "how many to take");
  add("checks", count(10), "how often to measure");
  add("width", count(16), "of the narrowest layers");
  add("modes", count(4), "gaussians: how many");
  add("data", text("/usr/share/datasets/fashion-mnist"), "the folder with the IDX files");
  add("samples", text(""), "a file for each check's samples, as raw floats");
  for (const char* name : {"step", "step-y", "batch", "seed", "beta1", "beta2", "independent"}) {
    add(name, po::value<double>(), "as in `saddle methods`");
  }
  return options;
}

void train(const po::variables_map& given) {
  const auto count = [&](const std::string& name) {
    const auto value = given[name].as<std::int64_t>();
    if (value < 1) throw saddle::InputError("--" + name + " must be at least 1");
    return value;
  };
  const auto text = [&](const char* name) { return given[name].as<std::string>(); };
  const std::map<std::string, Experiment (*)(const Settings&)> makers{
      {"gaussians", gaussians},
      {"conditional-gan", conditional_gan},
      {"attention-gan", attention_gan},
      {"resnet", resnet}};
  if (!makers.contains(text("experiment")))
    throw saddle::InputError("name an experiment; see --help");

  saddle::Options options{
      .method = text("method"),
      .parameters = {{"seed", 1}},
      .stop = {.tolerance = 0,
               .max_iterations = count("steps"),
               .check_every = std::max<std::int64_t>(count("steps") / count("checks"), 1)}};
  for (const auto& [name, value] : given) {
    if (value.value().type() == typeid(double)) options.parameters[name] = value.as<double>();
  }
  torch::manual_seed(std::llround(options.parameters["seed"]));
  const Experiment experiment =
      makers.at(text("experiment"))({count("width"), count("modes"), text("data")});
  Recorder recorder(experiment, text("samples"));
  options.observers = {&recorder};
  const saddle::Summary summary = saddle::solve(experiment.networks, options).summary;

  if (!is_first_rank()) return;
  const torch::NoGradGuard untracked;
  nlohmann::json line = experiment.conclude ? experiment.conclude() : Figures();
  line["status"] = std::string(saddle::to_string(summary.status));
  line["seconds"] = summary.seconds;
  std::cout << line << '\n';
}

}  // namespace
}  // namespace neural

int main(int argc, char** argv) {
  namespace po = boost::program_options;
  const saddle::Session session;
  try {
    const po::options_description options = neural::describe_options();
    po::positional_options_description operands;
    operands.add("experiment", 1);
    po::variables_map given;
    po::store(po::command_line_parser(argc, argv).options(options).positional(operands).run(),
              given);
    if (given.count("help") == 0) {
      neural::train(given);
    } else if (neural::is_first_rank()) {
      std::cout << "usage: neural EXPERIMENT [OPTIONS]\n" << options;
    }
  } catch (const std::exception& error) {
    std::cerr << "neural: " << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, 2);  // a file may be missing on this rank's node alone
  }
}
