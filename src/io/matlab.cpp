// MATLAB's .mat files of versions 5 to 7.3, through matio.

#include "io/named_arrays.hpp"
#include "parallel/fail.hpp"

#ifdef SADDLE_HAVE_MATIO
#include <matio.h>

#include <memory>

#include "io/dense_binary.hpp"
#include "io/matlab_check.hpp"
#include "io/numbers.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

// matio reports most failures only to its log, and goes on with what it has.
thread_local bool has_logged_error = false;

// The message is const only in newer releases.
constexpr auto note_error = [](int level, auto* /*message*/) {
  has_logged_error =
      has_logged_error || (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) != 0;
};

std::optional<Scalar> scalar_of(matio_types type) {
  const auto bytes = static_cast<int>(Mat_SizeOf(type));
  switch (type) {
    case MAT_T_DOUBLE:
    case MAT_T_SINGLE:
      return Scalar{Scalar::Real, bytes, std::endian::native};
    case MAT_T_INT8:
    case MAT_T_INT16:
    case MAT_T_INT32:
    case MAT_T_INT64:
      return Scalar{Scalar::Signed, bytes, std::endian::native};
    case MAT_T_UINT8:
    case MAT_T_UINT16:
    case MAT_T_UINT32:
    case MAT_T_UINT64:
      return Scalar{Scalar::Unsigned, bytes, std::endian::native};
    default:
      return std::nullopt;
  }
}

/// Calls visit(name, array) for a numeric variable, or for the numeric fields of a struct, whose
/// names are like Problem.A.
void for_each_array(matvar_t& variable, const std::string& name,
                    FunctionRef<void(const std::string&, const matvar_t&)> visit) {
  if (variable.rank < 2 || variable.dims == nullptr) return;
  if (variable.class_type >= MAT_C_SPARSE && variable.class_type <= MAT_C_UINT64)
    return visit(name, variable);
  const bool is_one = variable.rank == 2 && variable.dims[0] == 1 && variable.dims[1] == 1;
  if (variable.class_type != MAT_C_STRUCT || !is_one || variable.data == nullptr) return;
  for (unsigned k = 0; k < Mat_VarGetNumberOfFields(&variable); ++k) {
    matvar_t* field = Mat_VarGetStructFieldByIndex(&variable, k, 0);
    if (field != nullptr && field->name != nullptr)
      for_each_array(*field, name + "." + field->name, visit);
  }
}

class MatlabFile {
 public:
  explicit MatlabFile(const std::string& path) : path_(path) {
    require_sound(is_whole_matlab_file(path));
    Mat_LogInitFunc("saddle", note_error);
    has_logged_error = false;
    file_.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
    require_sound(file_ != nullptr);
    while (const Variable variable{Mat_VarReadNextInfo(file_.get()), Mat_VarFree}) {
      if (variable->name == nullptr || *variable->name == '\0') continue;  // MATLAB's own data
      for_each_array(
          *variable, variable->name, [&](const std::string& name, const matvar_t& array) {
            arrays.push_back(
                {name, static_cast<Index>(array.dims[0]), static_cast<Index>(array.dims[1])});
          });
    }
    require_sound(!has_logged_error || !arrays.empty());
    if (arrays.empty() && Mat_GetVersion(file_.get()) == MAT_FT_MAT73)
      reject(
          "{}: matio finds no array of numbers in this file of version 7.3; save it as version 7",
          path);
  }

  void read(const std::string& wanted, Entries& entries) {
    const std::string outermost = wanted.substr(0, wanted.find('.'));
    has_logged_error = false;
    const Variable variable(Mat_VarRead(file_.get(), outermost.c_str()), Mat_VarFree);
    require_sound(variable != nullptr && !has_logged_error);
    int matches = 0;
    for_each_array(*variable, outermost, [&](const std::string& name, const matvar_t& array) {
      if (name != wanted) return;
      ++matches;
      if (array.isComplex != 0)
        reject("{}: the array is complex, and only real problems can be solved", path_);
      if (array.rank != 2)
        reject("{}: the array has {} dimensions, but a matrix has 2", path_, array.rank);
      require_sound(static_cast<Index>(array.dims[0]) == entries.rows &&
                    static_cast<Index>(array.dims[1]) == entries.columns);
      if (entries.rows == 0 || entries.columns == 0) return;
      require_sound(array.data != nullptr);
      array.class_type == MAT_C_SPARSE ? add_sparse(array, entries) : add_dense(array, entries);
    });
    require_sound(matches == 1);
  }

  std::vector<NamedArray> arrays;

 private:
  void require_sound(bool is_sound) const {
    if (!is_sound) reject("{}: the MATLAB file is damaged or cut off", path_);
  }

  /// The values first..end-1 of an array.
  std::vector<double> decode(const void* data, matio_types type, Index first, Index end) const {
    Deadline::enforce();
    const std::optional<Scalar> scalar = scalar_of(type);
    require_sound(scalar.has_value());
    std::vector<double> values(end - first);
    scalar->decode(
        {static_cast<const char*>(data) + first * scalar->bytes, values.size() * scalar->bytes},
        values);
    return values;
  }

  void add_dense(const matvar_t& array, Entries& entries) const {
    require_sound(array.nbytes == array.dims[0] * array.dims[1] * Mat_SizeOf(array.data_type));
    for (Index j = 0; j < entries.columns; ++j) {
      const auto values =
          decode(array.data, array.data_type, j * entries.rows, (j + 1) * entries.rows);
      for (Index i = 0; i < entries.rows; ++i) add_finite(entries, path_, i, j, values[i]);
    }
  }

  void add_sparse(const matvar_t& array, Entries& entries) const {
    const auto& sparse = *static_cast<const mat_sparse_t*>(array.data);
    require_sound(sparse.njc == entries.columns + 1 && sparse.jc != nullptr && sparse.jc[0] == 0);
    for (Index j = 0; j < entries.columns; ++j) {
      const Index first = sparse.jc[j];
      const Index end = sparse.jc[j + 1];
      if (first == end) continue;
      require_sound(first < end && end <= std::min(sparse.nir, sparse.ndata) &&
                    sparse.ir != nullptr && sparse.data != nullptr);
      const auto values = decode(sparse.data, array.data_type, first, end);
      for (Index k = first; k < end; ++k) {
        require_sound(sparse.ir[k] < entries.rows);
        add_finite(entries, path_, sparse.ir[k], j, values[k - first]);
      }
    }
  }

  std::string path_;
  std::unique_ptr<mat_t, int (*)(mat_t*)> file_{nullptr, Mat_Close};
};

}  // namespace

MatrixFile read_matlab(const Comm& comm, const ArrayRequest& request) {
  std::unique_ptr<MatlabFile> file;
  NamedArray chosen{};
  comm.on_root([&] {
    file = std::make_unique<MatlabFile>(request.path);
    chosen = file->arrays[choose_array(file->arrays, request)];
  });
  comm.broadcast(chosen.name);
  Entries entries{comm, comm.broadcast_value(chosen.rows), comm.broadcast_value(chosen.columns)};
  require_room(comm, request.path, static_cast<double>(entries.rows),
               static_cast<double>(entries.columns), 0);
  comm.on_root([&] { file->read(chosen.name, entries); });
  return {.entries = std::move(entries),
          .format = "MATLAB",
          .remarks = {"the variable " + in_quotes(chosen.name)}};
}

}  // namespace saddle
#else
namespace saddle {

MatrixFile read_matlab(const Comm& /*comm*/, const ArrayRequest& request) {
  reject(
      "{}: the file is MATLAB's, and Saddle was built without matio; convert it with "
      "scipy.io.loadmat and mmwrite",
      request.path);
}

}  // namespace saddle
#endif
