#include "io/numbers.hpp"
#include "io/read.hpp"
#include "io/table_cells.hpp"

namespace saddle::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string banner = "%%MatrixMarket matrix ";

TEST(Numbers, TakeEverySpelling) {
  for (const char* word : {"+1.5", "1.5", "15D-01", "15d-1", ".15e1", "150.E-2", "1.5\xC2\xA0"}) {
    EXPECT_EQ(parse_number(word), 1.5) << word;
  }
  EXPECT_EQ(parse_number("\xE2\x88\x92"
                         "2."),
            -2);
  EXPECT_EQ(parse_number("1e-999"), 0);
  for (const char* word : {"", "1,5", "1.5x", "+-1", "0x10", "1 2", "e5"}) {
    EXPECT_FALSE(parse_number(word)) << word;
  }
}

TEST_F(Reading, EveryRealMatrixMarketForm) {
  EXPECT_EQ(read(banner + "coordinate real general\n% note\n\n2 3 3\n\n1 3 2.5\n2 1 -1\n1 3 1\n"),
            (Table{{0, 0, 3.5}, {-1, 0, 0}}));
  EXPECT_EQ(read(banner + "coordinate integer symmetric\n2 2 2\n1 1 4\n2 1 7"),
            (Table{{4, 7}, {7, 0}}));
  EXPECT_EQ(read(banner + "coordinate real skew-symmetric\n2 2 1\n2 1 7\n"),
            (Table{{0, -7}, {7, 0}}));
  EXPECT_EQ(read(banner + "Coordinate PATTERN general\n1 2 1\n1 2\n"), (Table{{0, 1}}));
  EXPECT_EQ(read(banner + "array real general\n2 2\n1\n0\n3\n4\n"), (Table{{1, 3}, {0, 4}}));
  EXPECT_EQ(read(banner + "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n"),
            (Table{{1, 2, 3}, {2, 4, 5}, {3, 5, 6}}));
  EXPECT_EQ(read(banner + "array real skew-symmetric\n3 3\n1\n2\n3\n"),
            (Table{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}));
  EXPECT_EQ(read("%%MatrixMarket vector coordinate real general\n2 1\n2 9\n"), (Table{{0}, {9}}));
}

TEST_F(Reading, BadMatrixMarketNamesTheLineAndTheCause) {
  const std::string general = banner + "coordinate real general\n2 2 2\n1 1 1\n";
  EXPECT_THAT(complaint(general), HasSubstr("promises 2 entries, but the file lists 1"));
  EXPECT_THAT(complaint(general + "3 1 1\n"), HasSubstr("line 4: row 3 lies outside 1..2"));
  EXPECT_THAT(complaint(general + "2 1 nan\n"), HasSubstr("line 4: 'nan' is NaN"));
  EXPECT_THAT(complaint(general + "2 1"), HasSubstr("line 4: a number is missing"));
  EXPECT_THAT(complaint(general + "2 1 1 0\n"), HasSubstr("follows a complete entry"));
  EXPECT_THAT(complaint(banner + "array complex general\n"), HasSubstr("complex"));
  EXPECT_THAT(complaint(banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n"),
              HasSubstr("both triangles"));
  EXPECT_THAT(complaint(banner + "array real general\n90000 90000\n1\n"),
              HasSubstr("bytes can hold"));
  EXPECT_THAT(complaint("%%MatrixMarkt matrix array real general\n1 1\n2\n"), HasSubstr("banner"));
  EXPECT_THAT(complaint("2 2 3\n1 1 1\n1 2 5\n2 2 1\n"), HasSubstr("without its banner"));
  EXPECT_THAT(complaint(""), HasSubstr("empty"));
}

TEST_F(Reading, LargeFilesKeepTheirOrderAndLineNumbers) {
  constexpr int rows = 40'000;
  for (const std::string end : {"\n", "\r\n", "\r"}) {
    std::string text = banner;
    text.append("array real general").append(end).append("40000 1").append(end);
    Values expected;
    for (int i = 0; i < rows; ++i) text += std::to_string(expected.emplace_back(i % 1000)) + end;
    EXPECT_EQ(transposed(read(text))[0], expected);
    EXPECT_THAT(complaint(text + "oops"), HasSubstr("line 40003: 'oops'"));
  }
}

TEST_F(Reading, EncodingsAndLineEndsChangeNothing) {
  const std::string text = banner + "array real general\r\n% caf\xE9\r1\t2\r\n1.5\r\n-2";
  std::string little;
  std::string big;
  for (const char c : text) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& bytes :
       {text, "\xEF\xBB\xBF" + text, "\xFF\xFE" + little, "\xFE\xFF" + big, little}) {
    EXPECT_EQ(read(bytes), (Table{{1.5, -2}}));
  }
}

TEST_F(Reading, Libsvm) {
  MatrixFile file = file_of("# data\n+1 qid:3 3:0.5 1:2 # first\n\n0\n-1 2:4\n");
  EXPECT_EQ(table_of(std::move(file.entries)), (Table{{2, 0, 0.5}, {0, 0, 0}, {0, 4, 0}}));
  EXPECT_EQ(table_of(file.labels.value_or(Entries{world()})), (Table{{1}, {0}, {-1}}));
  EXPECT_EQ(read("1 0:7 1:8\n"), (Table{{7, 8}}));
  EXPECT_THAT(file_of("1 0:7\n").notices, ElementsAre(HasSubstr("zero-based")));
  EXPECT_EQ(read("1 1:8\n", {.index_base = 0}), (Table{{0, 8}}));
  EXPECT_THAT(complaint("1 1:1\n1 2:1 2:3\n"), HasSubstr("line 2: index 2 appears twice"));
  EXPECT_THAT(complaint("1 1:1\n1 2:\n"), HasSubstr("line 2: a number is missing"));
}

TEST_F(Reading, TablesAsSpreadsheetsSaveThem) {
  for (const char* text :
       {"1.5,-2\n3,4\n", "1,5;-2\n3;4\n", "1.5\t-2\n3\t4\n", "  1.5  -2\n\n3 4",
        "a,b\n1.5,-2\n3,4\n", "\"1.5\",\"-2\"\n,\n\"3\",\"4\"\n",
        "Payoffs, 2026\n\n,a,b\nr,1.5,-2\ns,3,4\n", "Title;;\nname;a;b\nr;1,5;-2\ns;3;4\n;;\n",
        "sep=|\n1.5|-2\n3|4\n", "1.5,-2,\n3,4,\n", ",0,1\n0,1.5,-2\n1,3,4\n",
        "a b\nr 1.5 -2\ns 3 4\n", "r,1.5,-2\ns,3,4\n"}) {
    EXPECT_EQ(read(text), (Table{{1.5, -2}, {3, 4}})) << text;
  }
  EXPECT_THAT(file_of("name,2025,2026\nr,1,2\n").notices, ElementsAre(HasSubstr("--header yes")));
  EXPECT_EQ(read("7,8\n1,2\n", {.table = {.has_header = true}}), (Table{{1, 2}}));
}

TEST_F(Reading, TablesKeepTheirNames) {
  const MatrixFile file = file_of(",\"a, \"\"b\"\"\",c\nrock,1,2\npaper,3,4\n");
  EXPECT_EQ(file.column_names, world().is_root() ? (Names{"a, \"b\"", "c"}) : Names());
  const Layout rows = Layout::even(world(), 2);
  const Names names{"rock", "paper"};
  EXPECT_EQ(file.row_names, Names(names.begin() + rows.begin(), names.begin() + rows.end()));
}

TEST_F(Reading, UnclearTablesAreRefused) {
  EXPECT_THAT(complaint(",a,b\nr,1,\ns,3,4\n"),
              HasSubstr("line 2: the cell in row 'r', column 3 ('b') is empty"));
  EXPECT_THAT(complaint("1,x,3\n4,5,6\n7,8,9\n"),
              HasSubstr("line 1: 'x' in column 2 is not a number"));
  EXPECT_THAT(complaint("1,2\n3,4\n5\n"), HasSubstr("line 3: the row has 1 cells"));
  EXPECT_THAT(complaint(",a\nr,1\ns,3\nTotal,4\n"), HasSubstr("may sum the others"));
  EXPECT_THAT(complaint("1.234;2,5\n3;4\n"), HasSubstr("thousands"));
  EXPECT_THAT(complaint("1,234\t2\n3\t4\n"), HasSubstr("thousands"));
}

TEST_F(Reading, HeadersOfSeveralLinesAndInComments) {
  for (const char* text :
       {"a,b\nm,kg\n1,2\n3,4\n", "# a,b\n1,2\n3,4\n", "# made today\n# a b\n1 2\n3 4\n",
        "Costs,,,\n,,Them,\n,,a,b\nUs,up,1,2\n,down,3,4\n", ",G,G\n,a,b\nr,1,2\ns,3,4\n"}) {
    MatrixFile file = file_of(text);
    EXPECT_EQ(file.column_names, world().is_root() ? (Names{"a", "b"}) : Names()) << text;
    EXPECT_EQ(table_of(std::move(file.entries)), (Table{{1, 2}, {3, 4}})) << text;
  }
  EXPECT_THAT(file_of(",a,b\n,m,kg\nr,1,2\n").notices,
              ElementsAre(HasSubstr("line 2 (',m,kg') is taken as units")));
  EXPECT_EQ(file_of("\"a\nb\",c\n1,2\n").column_names,
            world().is_root() ? (Names{"a\nb", "c"}) : Names());
  EXPECT_THAT(complaint("a,b\n1,2\n\"3\n\",4\n"), HasSubstr("line 3: a quoted cell runs over"));
}

TEST_F(Reading, WhatMayBeANameIsNoticedAndOptionsSettleIt) {
  const std::string bids = "bid,a,b\n5,1,2\n7,3,4\n";
  EXPECT_THAT(file_of(bids).notices, ElementsAre(HasSubstr("--row-names yes")));
  EXPECT_EQ(read(bids, {.table = {.has_row_names = true}}), (Table{{1, 2}, {3, 4}}));
  EXPECT_EQ(read(bids, {.table = {.ignored = "A,3"}}), (Table{{5}, {7}}));
  EXPECT_EQ(read(",a\n5,1\n", {.table = {.has_row_names = false}}), (Table{{5, 1}}));
  EXPECT_THAT(file_of("0,1\n5,6\n").notices, ElementsAre(HasSubstr("--header yes")));
  EXPECT_THAT(file_of(",a\n#1,5\nr,6\n#2,7\n").notices, testing::Contains(HasSubstr("comments")));
  EXPECT_THAT(file_of(",a\n#1,5\nr,6\n").notices, testing::Contains(HasSubstr("comments")));
  EXPECT_THAT(file_of("5,2\n,\n3,4\n").notices, ElementsAre(HasSubstr("all cells are empty")));
  EXPECT_THAT(complaint("694;5\n1.407;6\n"), HasSubstr("thousands"));
  EXPECT_THAT(complaint("a,b,c\nx,x,1\n1,2,3\n4,5,6\n"), HasSubstr("line 2: 'x'"));
  EXPECT_EQ(read("n,a,b\np|q,1,2\nr|s,3,4\n"), (Table{{1, 2}, {3, 4}}));
  EXPECT_THAT(complaint(",a,Total\nr,1,1\n"), HasSubstr("may sum the others"));
  EXPECT_THAT(complaint(",a,b\nr,1,\"(1, 2)\"\n"), HasSubstr("pair of payoffs"));
}

TEST_F(Reading, BooleansPercentagesAndGaps) {
  EXPECT_EQ(read("True,7%\nFALSE,0\ntrue,12.3 %\n"), (Table{{1, 0.07}, {0, 0}, {1, 0.123}}));
  EXPECT_THAT(complaint("1,7%\n2,7\n"), HasSubstr("both percentages and plain numbers"));
  EXPECT_THAT(complaint("1,2\nNA,3\n"), HasSubstr("--missing zero"));
  EXPECT_EQ(read("1,\nNA,3\n", {.table = {.gaps_are_zero = true}}), (Table{{1, 0}, {0, 3}}));
}

TEST_F(Reading, OtherFormatsAreRefusedByName) {
  using namespace std::string_literals;
  const std::pair<std::string, const char*> cases[] = {
      {"PAR1\x15\x04", "Parquet"},
      {"\x89HDF\r\n", "HDF5"},
      {"\x80\x04\x95", "pickle"},
      {"X\n\0\0\0\3"s, "R object"},
      {"[[1, 2], [3, 4]]", "JSON"},
      {"<!DOCTYPE html>", "web page"},
      {"% note\n@RELATION iris\n", "ARFF"},
      {"# Created by Octave 8\n# name: A\n1 2\n", "Octave"},
      {"title  KEY\n  5 1 1 3\nRUA   3 3 4 0\n", "Harwell-Boeing"},
      {"NAME p\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n", "kind lp"},
      {std::string(257, 'a') + "ustar\0"s, "tar archive"}};
  for (const auto& [bytes, name] : cases) EXPECT_THAT(complaint(bytes), HasSubstr(name));
}

TEST_F(Reading, VectorsMayBeBareLists) {
  for (const char* text : {"1\n0\n3\n", "1 0\n3", "1 0 3\n", "1,0,3\n", ",t\n0,1\n1,0\n2,3\n",
                           ",0\n0,1\n1,0\n2,3\n", "t\n1\n0\n3\n"}) {
    EXPECT_EQ(table_of(read_vector_file(world(), scratch.write("v", text)).entries),
              (Table{{1}, {0}, {3}}))
        << text;
  }
}

TEST(CsvText, FormulasStayText) {
  EXPECT_EQ(csv_text("plain"), "plain");
  EXPECT_EQ(csv_text("=SUM(A1)"), "\"'=SUM(A1)\"");
  EXPECT_EQ(csv_text("a,\"b\""), "\"a,\"\"b\"\"\"");
}

}  // namespace
}  // namespace saddle::test
