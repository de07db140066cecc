// Little-endian throughout, in this order:
//   the magic bytes, and the Header
//   the entries of A and then of Q, in any order: row, column, value
//   c, the variables' lower and upper bounds, and the rows'
//   the variables' names, the rows' names and the notices: each one's end, and then their letters
//   a Checksum of all that

#include "io/program_binary.hpp"

#include <cmath>
#include <limits>

#include "io/input_file.hpp"
#include "parallel/checksum.hpp"
#include "parallel/deadline.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::string_view magic = "SADDLEQP";
constexpr double format_version = 1;
constexpr std::endian order = std::endian::little;
constexpr Scalar number{Scalar::Real, 8, order};
constexpr Index piece = 1 << 16;

/// Doubles hold any count exactly, and sums of damaged ones cannot overflow.
struct Header {
  double version;
  double maximizes;
  double constant;
  double rows;
  double columns;
  double index_bytes;
  std::array<double, 2> entries;
  std::array<double, 3> texts;
  std::array<double, 3> letters;

  using Fields = std::array<double, 14>;
  Fields fields() const { return std::bit_cast<Fields>(*this); }

  bool is_sound() const {
    const Fields all = fields();
    const auto is_count = [](double field) {
      return field >= 0 && field < 1e17 && field == std::floor(field);
    };
    return std::all_of(all.begin() + 3, all.end(), is_count) &&
           (index_bytes == 4 || index_bytes == 8) && texts[0] == columns && texts[1] == rows;
  }

  double file_size() const {
    return static_cast<double>(magic.size() + sizeof(Header)) +
           (entries[0] + entries[1]) * (2 * index_bytes + 8) +
           8 * (3 * columns + 2 * rows + texts[0] + texts[1] + texts[2]) + letters[0] + letters[1] +
           letters[2] + 8;
  }
};

// The parts of a program, const or not, in the file's order.
auto matrices_of(auto& program) { return std::array{&program.A, &program.Q}; }
auto vectors_of(auto& program) {
  return std::array{&program.c, &program.lower, &program.upper, &program.row_lower,
                    &program.row_upper};
}
auto texts_of(auto& program) {
  return std::array{&program.variable_names, &program.row_names, &program.notices};
}

Index letters_in(const Names& names) {
  Index count = 0;
  for (const std::string& name : names) count += std::ssize(name);
  return count;
}

std::string checksum_of(const Header& header, const ProgramFile& program) {
  const Comm& comm = program.A.comm;
  Checksum checksum(comm);
  for (const double field : header.fields()) checksum.add("header", field);
  for (const Entries* matrix : matrices_of(program)) {
    checksum.begin("matrix");
    matrix->for_each(
        [&](const Entry& entry) { checksum.add(entry.row, entry.column, entry.value); });
  }
  for (const auto* values : vectors_of(program))
    checksum.add("vector", Layout::from_local_size(comm, values->size()), *values);
  for (const Names* names : texts_of(program)) {
    checksum.begin("texts");
    Index place = comm.offset(std::ssize(*names));
    for (const std::string& name : *names) {
      for (Index k = 0; k < std::ssize(name); ++k)
        checksum.add(place, k, static_cast<unsigned char>(name[k]));
      ++place;
    }
  }
  std::string bytes;
  append_bytes(bytes, checksum.total(), order);
  return bytes;
}

template <class StoredIndex>
void write_entries(OutputFile& file, const Entries& entries) {
  for (std::size_t k = 0; entries.comm.any(k < entries.batches.size()); ++k) {
    std::string bytes;
    for (const Entry& entry :
         k < entries.batches.size() ? std::span(entries.batches[k]) : std::span<const Entry>()) {
      append_bytes(bytes, static_cast<StoredIndex>(entry.row), order);
      append_bytes(bytes, static_cast<StoredIndex>(entry.column), order);
      append_bytes(bytes, entry.value, order);
    }
    file.append(bytes);
  }
}

void write_texts(OutputFile& file, const Comm& comm, const Names& names) {
  std::string letters;
  std::vector<double> ends;
  const Index first = comm.offset(letters_in(names));
  for (const std::string& name : names)
    ends.push_back(static_cast<double>(first + std::ssize(letters += name)));
  file.append(bytes_of(ends, order));
  file.append(letters);
}

/// Takes this rank's share of each part in turn. Nothing here communicates.
class PartReader {
 public:
  PartReader(const InputFile& file, Comm comm) : file_(file), comm_(comm) {}

  template <class StoredIndex>
  void read_entries(double count, Entries& entries) {
    constexpr Index record = 2 * sizeof(StoredIndex) + sizeof(double);
    const Layout share = Layout::even(comm_, static_cast<Index>(count));
    std::string bytes;
    for (Index first = share.begin(); first < share.end(); first += piece) {
      Deadline::enforce();
      bytes.resize(std::min(piece, share.end() - first) * record);
      file_.read(offset_ + first * record, bytes);
      for (std::string_view rest = bytes; !rest.empty();) {
        const Index row = take<StoredIndex>(rest);
        const Index column = take<StoredIndex>(rest);
        const auto value = take<double>(rest);
        if (std::min(row, column) < 0 || row >= entries.rows || column >= entries.columns ||
            !std::isfinite(value))
          refuse();
        entries.store(row, column, value);
      }
    }
    offset_ += share.size() * record;
  }

  std::vector<double> read_vector(const Layout& share) {
    const Index start = std::exchange(offset_, offset_ + share.size() * number.bytes);
    return file_.read(start + share.begin() * number.bytes, number, share.local_size());
  }

  Names read_texts(const Layout& share, double letters) {
    const double first =
        share.begin() > 0 ? file_.read(offset_ + (share.begin() - 1) * number.bytes, number, 1)[0]
                          : 0;
    const std::vector<double> ends = read_vector(share);
    double last = first;
    if (!(first >= 0 && first <= letters)) refuse();
    for (const double end : ends) {
      if (!(std::exchange(last, end) <= end && end <= letters && end == std::floor(end))) refuse();
    }
    std::string text(static_cast<Index>(last) - static_cast<Index>(first), '\0');
    file_.read(
        std::exchange(offset_, offset_ + static_cast<Index>(letters)) + static_cast<Index>(first),
        text);
    Names names;
    names.reserve(ends.size());
    for (std::size_t begin = 0; const double end : ends)
      begin += names
                   .emplace_back(text, begin,
                                 static_cast<Index>(end) - static_cast<Index>(first) - begin)
                   .size();
    return names;
  }

  [[noreturn]] void refuse() const {
    reject("{}: the file is damaged; convert the program again", file_.path());
  }

 private:
  template <class T>
  static T take(std::string_view& bytes) {
    std::array<char, sizeof(T)> raw{};
    bytes.remove_prefix(bytes.copy(raw.data(), raw.size()));
    if (order != std::endian::native) std::ranges::reverse(raw);
    return std::bit_cast<T>(raw);
  }

  const InputFile& file_;
  Comm comm_;
  Index offset_ = magic.size() + sizeof(Header);
};

Header read_header(const InputFile& file) {
  Header::Fields fields{};
  std::ranges::copy(file.read(magic.size(), number, fields.size()), fields.begin());
  const auto header = std::bit_cast<Header>(fields);
  if (header.version > format_version)
    reject("{} was written by a later release of Saddle, or is damaged", file.path());
  if (!header.is_sound())
    reject("{}: the header is damaged; convert the program again", file.path());
  if (header.file_size() != static_cast<double>(file.size())) {
    reject("{}: the header promises {:.0f} bytes, but the file has {}; is it cut off?", file.path(),
           header.file_size(), file.size());
  }
  return header;
}

}  // namespace

bool is_program_binary(std::string_view first_bytes) { return first_bytes.starts_with(magic); }

ProgramFile read_program_binary(const Comm& comm, const std::string& path) {
  const InputFile file(comm, path);
  Header header{};
  comm.agree([&] { header = read_header(file); });
  require_room(comm, path, header.rows, header.columns, header.entries[0] + header.entries[1]);
  const Layout rows = Layout::even(comm, static_cast<Index>(header.rows));
  const Layout columns = Layout::even(comm, static_cast<Index>(header.columns));
  std::vector<Index> on_root(comm.size() + 1, static_cast<Index>(header.texts[2]));
  on_root[0] = 0;
  ProgramFile program{.A = {comm, rows.size(), columns.size()},
                      .Q = {comm, columns.size(), columns.size()},
                      .constant = header.constant,
                      .maximizes = header.maximizes != 0,
                      .format = "Saddle binary"};
  PartReader reader(file, comm);
  std::string checksum(sizeof(std::uint64_t), '\0');
  comm.agree([&] {
    for (std::size_t k = 0; Entries * matrix : matrices_of(program)) {
      const double count = header.entries[k++];
      header.index_bytes == 4 ? reader.read_entries<std::int32_t>(count, *matrix)
                              : reader.read_entries<std::int64_t>(count, *matrix);
    }
    for (std::size_t k = 0; auto* values : vectors_of(program))
      *values = reader.read_vector(k++ < 3 ? columns : rows);
    program.variable_names = reader.read_texts(columns, header.letters[0]);
    program.row_names = reader.read_texts(rows, header.letters[1]);
    program.notices = reader.read_texts({comm, on_root}, header.letters[2]);
    file.read(file.size() - std::ssize(checksum), checksum);
  });
  if (comm.any(checksum != checksum_of(header, program))) reader.refuse();
  return program;
}

void write_program_binary(OutputFile& file, const ProgramFile& program) {
  const Comm& comm = program.A.comm;
  const auto total = [&](Index count) { return static_cast<double>(comm.count(count)); };
  const bool is_narrow =
      std::max(program.A.rows, program.A.columns) <= std::numeric_limits<std::int32_t>::max();
  Header header{format_version,
                program.maximizes ? 1.0 : 0.0,
                program.constant,
                static_cast<double>(program.A.rows),
                static_cast<double>(program.A.columns),
                is_narrow ? 4.0 : 8.0,
                {total(program.A.local_count()), total(program.Q.local_count())},
                {},
                {}};
  for (std::size_t k = 0; const Names* names : texts_of(program)) {
    header.texts[k] = total(std::ssize(*names));
    header.letters[k++] = total(letters_in(*names));
  }
  file.append_once(std::string(magic) + bytes_of(header.fields(), order));
  for (const Entries* matrix : matrices_of(program))
    is_narrow ? write_entries<std::int32_t>(file, *matrix)
              : write_entries<std::int64_t>(file, *matrix);
  for (const auto* values : vectors_of(program)) file.append(bytes_of(*values, order));
  for (const Names* names : texts_of(program)) write_texts(file, comm, *names);
  file.append_once(checksum_of(header, program));
}

}  // namespace saddle
