#include "cli/commands.hpp"
#include "io/numbers.hpp"
#include "io/program_binary.hpp"
#include "io/write.hpp"
#include "load/inputs.hpp"
#include "matrix/assemble.hpp"
#include "parallel/fail.hpp"

namespace saddle::cli {
namespace {

void save_column(const std::filesystem::path& path, Entries entries) {
  const Layout layout = Layout::even(entries.comm, entries.rows);
  save(path, to_petsc(layout, assemble_vector(std::move(entries), layout)).get());
}

ExitCode convert_program(CommandLine& arguments, const std::string& input,
                         const std::filesystem::path& output) {
  const Comm& comm = arguments.comm();
  arguments.require_all_used("the conversion of a program");
  arguments.outputs().prepare_file(output);
  const ProgramFile program = read_program_file(comm, input);
  for (const std::string& notice : program.notices) warn(comm, notice);
  OutputFile file(comm, output);
  write_program_binary(file, program);
  file.commit();
  return Success;
}

ExitCode run(CommandLine& arguments) {
  const Comm& comm = arguments.comm();
  const std::string input = arguments.operand("the input file");
  const std::filesystem::path output = arguments.operand("the output file");
  if (lowercase(output.extension().string()) == program_binary_ending)
    return convert_program(arguments, input, output);
  if (lowercase(output.stem().extension().string()) == program_binary_ending)
    reject("{}: the name must end in .saddle; such a file is never compressed", output.string());
  MatrixSource source(arguments, "input", input);
  const auto labels = arguments.text("labels");
  source.options().allows_list = true;
  arguments.require_all_used("convert");
  for (const std::filesystem::path& path :
       {output, std::filesystem::path(labels.value_or(output))}) {
    format_of(path);
    arguments.outputs().prepare_file(path);
  }

  std::optional<Entries> found_labels;
  MatrixFile file =
      source.read([&](MatrixFile& found) { found_labels = std::exchange(found.labels, {}); });
  if (labels && !found_labels) reject("{}: --labels needs a LIBSVM file", source.path());
  tell_of_inputs(arguments);
  if (file.entries.columns == 1) {
    save_column(output, std::move(file.entries));
  } else {
    save(output, assemble(std::move(file.entries)).get());
  }
  if (labels) save_column(*labels, std::move(*found_labels));
  if (found_labels && !labels) warn(comm, "the labels were left out; --labels FILE writes them");
  return Success;
}

}  // namespace

Command convert_command() {
  return {
      "convert",
      "write a matrix, a vector or a program in another format",
      "usage: saddle convert IN OUT [options]\n\n"
      "OUT ends in .petsc or .npy, or in .mtx, .csv or .txt with an optional .gz or .bz2.\n"
      "A single column is written as a vector. For an LP or a QP, OUT ends in .saddle: all ranks\n"
      "read that form in parallel.\n\n"
      "examples:\n"
      "  mpirun -n 4 saddle convert B.mtx.gz B.petsc\n"
      "  saddle convert plan.mps plan.saddle\n"
      "  saddle convert data.libsvm D.petsc --labels t.petsc\n",
      {read_options(), {"Output", {{"labels", "FILE", "where a LIBSVM file's labels go"}}}},
      run};
}

}  // namespace saddle::cli
