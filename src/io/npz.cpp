// NumPy's .npz, a zip archive of .npy files, and the sparse matrices that SciPy stores in one.

#include "io/named_arrays.hpp"
#include "parallel/fail.hpp"

#ifdef SADDLE_HAVE_ZIP
#include <zip.h>

#include <cmath>
#include <memory>

#include "io/npy.hpp"
#include "io/numbers.hpp"
#include "parallel/activity.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

class Archive {
 public:
  explicit Archive(const std::string& file)
      : path(file), zip_(zip_open(file.c_str(), ZIP_RDONLY | ZIP_CHECKCONS, nullptr), zip_discard) {
    require(zip_ != nullptr);
  }

  void require(bool is_sound) const {
    if (!is_sound) reject("{}: the file is damaged or cut off, so it cannot be decoded", path);
  }

  bool has(const std::string& member) const {
    return zip_name_locate(zip_.get(), member.c_str(), 0) >= 0;
  }

  Names array_names() const {
    Names names;
    for (zip_int64_t k = 0; k < zip_get_num_entries(zip_.get(), 0); ++k) {
      const char* name = zip_get_name(zip_.get(), k, 0);
      const std::string_view member = name != nullptr ? name : "";
      if (member.ends_with(".npy")) names.emplace_back(member.substr(0, member.size() - 4));
    }
    return names;
  }

  zip_file_t* open(const std::string& name) const {
    if (!has(name + ".npy"))
      reject("{}: the sparse matrix lacks its array {}", path, in_quotes(name));
    zip_file_t* member = zip_fopen(zip_.get(), (name + ".npy").c_str(), 0);
    require(member != nullptr);
    return member;
  }

  const std::string path;

 private:
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
};

/// One array, read from its start, since a compressed one cannot be read from anywhere else.
class Array {
 public:
  Array(const Archive& archive, const std::string& name)
      : archive_(archive),
        file_(archive.open(name), zip_fclose),
        header(read_npy_header([&](std::span<char> out) { read(out); }, archive.path)) {
    double count = 1;
    for (const Index length : header.shape) count *= static_cast<double>(length);
    archive.require(count < 1e15);
    size = left_ = static_cast<Index>(count);
  }

  double next() {
    if (next_ == piece_.size()) fetch();
    return piece_[next_++];
  }

  /// The next value, which must be a whole number in least..most.
  Index next_index(Index least, Index most) {
    const double value = next();
    archive_.require(value >= static_cast<double>(least) && value <= static_cast<double>(most) &&
                     value == std::floor(value));
    return static_cast<Index>(value);
  }

  void skip(Index count) {
    for (; count > 0; --count) next();
  }

  /// A short string of bytes or of UTF-32.
  std::string text() {
    std::string bytes(64, '\0');
    bytes.resize(std::max<zip_int64_t>(zip_fread(file_.get(), bytes.data(), bytes.size()), 0));
    std::erase(bytes, '\0');
    return bytes;
  }

 private:
  void read(std::span<char> out) {
    archive_.require(zip_fread(file_.get(), out.data(), out.size()) == std::ssize(out));
  }

  void fetch() {
    constexpr Index piece_size = 1 << 16;
    Deadline::enforce();
    archive_.require(left_ > 0);
    const Scalar type = header.type(archive_.path);
    piece_.resize(std::min(left_, piece_size));
    std::vector<char> raw(piece_.size() * type.bytes);
    read(raw);
    type.decode(raw, piece_);
    next_ = 0;
    left_ -= std::ssize(piece_);
    Activity::report(1 - static_cast<double>(left_) / static_cast<double>(size));
    // The checksum is tested by the read that meets the end.
    if (left_ == 0) archive_.require(zip_fread(file_.get(), raw.data(), 1) == 0);
  }

  const Archive& archive_;
  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file_;
  std::vector<double> piece_;
  std::size_t next_ = 0;
  Index left_ = 0;

 public:
  const NpyHeader header;
  Index size = 0;
};

/// Reads one rank's share of the stored values. It does not communicate.
class Reader {
 public:
  Reader(const Comm& comm, const ArrayRequest& request) : entries{comm}, archive_(request.path) {
    if (archive_.has("format.npy") && archive_.has("shape.npy")) {
      if (!request.name.empty())
        reject("{}: the file holds one sparse matrix, so it takes no name", request.path);
      open_sparse();
    } else {
      open_dense(request);
    }
  }

  Index stored() const { return data_->size; }

  void read() {
    const Layout share = Layout::even(entries.comm, stored());
    first_ = share.begin();
    end_ = share.end();
    data_->skip(first_);
    if (storage_ == "dense") return read_dense();
    if (storage_ == "coo") return read_coordinates();
    if (storage_ == "dia") return read_diagonals();
    read_compressed();
  }

  Entries entries;
  std::string remark;

 private:
  void open_dense(const ArrayRequest& request) {
    if (archive_.has("xl/workbook.xml") || archive_.has("content.xml"))
      reject("{}: the file is a spreadsheet (.xlsx or .ods); save the sheet as CSV", request.path);
    const Names names = archive_.array_names();
    if (names.empty()) {
      reject(
          "{}: the file is a zip archive without NumPy arrays; unpack it first, or if it is "
          "PyTorch's, save the tensor with numpy.save",
          request.path);
    }
    std::vector<NamedArray> arrays;
    for (const std::string& name : names) {
      const NpyHeader header = Array(archive_, name).header;
      std::vector<Index> shape = header.shape;
      shape.resize(2, 1);
      if (header.holds_numbers()) arrays.push_back({name, shape[0], shape[1]});
    }
    const std::string name = arrays[choose_array(arrays, request)].name;
    data_ = std::make_unique<Array>(archive_, name);
    const DenseArray array = data_->header.as_matrix(request.path);
    entries.rows = array.rows;
    entries.columns = array.columns;
    remark = "the array " + in_quotes(name);
  }

  void open_sparse() {
    constexpr Index largest = Index{1} << 53;
    storage_ = Array(archive_, "format").text();
    data_ = std::make_unique<Array>(archive_, "data");
    const bool is_known = storage_ == "csr" || storage_ == "csc" || storage_ == "coo" ||
                          storage_ == "dia" ||
                          (storage_ == "bsr" && !data_->header.is_column_major);
    Array shape(archive_, "shape");
    if (!is_known || shape.size != 2) {
      reject(
          "{}: only two-dimensional sparse matrices in the usual storage can be read; save it as "
          "scipy.sparse.csr_matrix",
          archive_.path);
    }
    entries.rows = shape.next_index(0, largest);
    entries.columns = shape.next_index(0, largest);
    remark = "a sparse matrix, stored as " + storage_;
  }

  void add(Index row, Index column, double value) {
    add_finite(entries, archive_.path, row, column, value);
  }

  /// Where the k-th value of a two-dimensional array lies.
  std::pair<Index, Index> place(Index k, Index rows, Index columns) const {
    return data_->header.is_column_major ? std::pair(k % rows, k / rows)
                                         : std::pair(k / columns, k % columns);
  }

  void read_dense() {
    for (Index k = first_; k < end_; ++k) {
      const auto [row, column] = place(k, entries.rows, entries.columns);
      add(row, column, data_->next());
    }
  }

  void read_coordinates() {
    Array rows(archive_, "row");
    Array columns(archive_, "col");
    archive_.require(rows.size == stored() && columns.size == stored());
    rows.skip(first_);
    columns.skip(first_);
    for (Index k = first_; k < end_; ++k)
      add(rows.next_index(0, entries.rows - 1), columns.next_index(0, entries.columns - 1),
          data_->next());
  }

  // Entry j of a stored diagonal lies in column j. What falls outside the matrix is padding.
  void read_diagonals() {
    constexpr Index farthest = Index{1} << 53;
    const std::vector<Index>& shape = data_->header.shape;
    Array stored_offsets(archive_, "offsets");
    archive_.require(shape.size() == 2 && stored_offsets.size == shape[0]);
    std::vector<Index> offsets;
    while (std::ssize(offsets) < shape[0])
      offsets.push_back(stored_offsets.next_index(-farthest, farthest));
    for (Index k = first_; k < end_; ++k) {
      const auto [diagonal, column] = place(k, shape[0], shape[1]);
      const Index row = column - offsets[diagonal];
      const double value = data_->next();
      if (row >= 0 && row < entries.rows && column < entries.columns) add(row, column, value);
    }
  }

  // CSR is BSR with blocks of 1 x 1, and CSC is the CSR of the transpose.
  void read_compressed() {
    const bool is_by_columns = storage_ == "csc";
    std::vector<Index> shape = data_->header.shape;
    archive_.require(shape.size() == (storage_ == "bsr" ? 3 : 1));
    shape.resize(3, 1);
    const Index blocks = shape[0];
    const Index height = shape[1];
    const Index width = shape[2];
    archive_.require(std::min(height, width) > 0 && std::max(height, width) < Index{1} << 31);
    const Index lines = (is_by_columns ? entries.columns : entries.rows) / height;
    const Index length = (is_by_columns ? entries.rows : entries.columns) / width;
    Array starts(archive_, "indptr");
    Array indices(archive_, "indices");
    archive_.require(starts.size == lines + 1 && indices.size == blocks);

    Index line = -1;
    Index line_end = starts.next_index(0, 0);
    Index index = 0;
    indices.skip(first_ / (height * width));
    for (Index k = first_; k < end_; ++k) {
      const Index within = k % (height * width);
      if (k == first_ || within == 0) index = indices.next_index(0, length - 1);
      for (; k / (height * width) >= line_end; ++line)
        line_end = starts.next_index(line_end, blocks);
      const Index i = line * height + within / width;
      const Index j = index * width + within % width;
      add(is_by_columns ? j : i, is_by_columns ? i : j, data_->next());
    }
    while (++line < lines) line_end = starts.next_index(line_end, blocks);
  }

  Archive archive_;
  std::string storage_ = "dense";
  std::unique_ptr<Array> data_;
  Index first_ = 0;
  Index end_ = 0;
};

}  // namespace

MatrixFile read_npz(const Comm& comm, const ArrayRequest& request) {
  std::unique_ptr<Reader> reader;
  comm.agree([&] { reader = std::make_unique<Reader>(comm, request); });
  require_room(comm, request.path, static_cast<double>(reader->entries.rows),
               static_cast<double>(reader->entries.columns), static_cast<double>(reader->stored()));
  comm.agree([&] { reader->read(); });
  return {
      .entries = std::move(reader->entries), .format = "NumPy .npz", .remarks = {reader->remark}};
}

}  // namespace saddle
#else
namespace saddle {

MatrixFile read_npz(const Comm& /*comm*/, const ArrayRequest& request) {
  reject(
      "{}: the file is a zip archive, such as .npz or .xlsx, and Saddle was built without libzip; "
      "save it as Matrix Market or CSV",
      request.path);
}

}  // namespace saddle
#endif
