// Properties of every reader, on seeded made-up stations.

#include <random>

#include "tests/io/stations/reading.hpp"

namespace sunmesh::test {
namespace {

bool close(float read, float written) {
  return std::abs(read - written) <= 1e-6F * (std::abs(written) + 1);
}

void expect_series(const std::optional<Series>& read, const std::optional<Series>& written) {
  ASSERT_EQ(read.has_value(), written.has_value());
  if (!written) return;
  EXPECT_EQ(read->start, written->start);
  EXPECT_EQ(read->step_s, written->step_s);
  EXPECT_EQ(read->utc_offset_s, written->utc_offset_s);
  EXPECT_EQ(read->typical, written->typical);
  ASSERT_EQ(read->size, written->size);
  for (std::size_t element = 0; element < element_count; ++element) {
    const std::vector<float>& values = written->columns.all[element].values;
    for (std::size_t step = 0; step < values.size(); ++step) {
      ASSERT_PRED2(close, read->columns.all[element].at(step), values[step])
          << "element " << element << ", step " << step;
    }
  }
}

void expect_station(const StationSet& set, const Station& written) {
  ASSERT_EQ(set.stations.size(), 1U);
  const Station& read = set.stations.front();
  EXPECT_EQ(read.id, written.id);
  EXPECT_NEAR(read.latitude, written.latitude, 1e-9);
  EXPECT_NEAR(read.longitude, written.longitude, 1e-9);
  expect_series(read.series, written.series);
  expect_series(read.daily, written.daily);
  ASSERT_EQ(read.monthly.size(), written.monthly.size());
  for (std::size_t month = 0; month < written.monthly.size(); ++month) {
    EXPECT_EQ(read.monthly[month].year, written.monthly[month].year);
    EXPECT_EQ(read.monthly[month].month, written.monthly[month].month);
    for (std::size_t element = 0; element < element_count; ++element) {
      const float value = written.monthly[month].readings.all[element].value;
      if (is_missing(value)) continue;
      EXPECT_PRED2(close, read.monthly[month].readings.all[element].value, value)
          << "element " << element;
    }
  }
}

class EveryFormat : public testing::TestWithParam<std::string> {
 protected:
  static void gives_back_what_was_written(const StationSample& sample) {
    const StationSet set = read_files(sample.files, sample.settings);
    expect_station(set, sample.station);
    const std::string table = table_of(set);
    const StationSet again = read_text(table);
    expect_station(again, sample.station);
    EXPECT_TRUE(table_of(again) == table) << "the plain table is not a fixed point";
  }

  static void reads_any_encoding(const StationSample& sample) {
    const std::vector<std::function<std::string(const std::string&)>> changes = {
        [](const std::string& text) { return "\xEF\xBB\xBF" + replaced(text, "\n", "\n\n"); },
        [](const std::string& text) { return encoded(replaced(text, "\n", "\r\n"), "CP932"); },
        [](const std::string& text) { return encoded(text, "UTF-16"); },
        [](const std::string& text) { return encoded(replaced(text, "\n", "\r"), "UTF-16BE"); }};
    for (const auto& change : changes) {
      std::vector<SampleFile> files = sample.files;
      for (SampleFile& file : files) file.text = change(file.text);
      expect_station(read_files(files, sample.settings), sample.station);
    }
  }

  /// In a folder, where a file of no known format would be passed over.
  static void refuses_a_cut_file(const StationSample& sample) {
    std::mt19937 random(7);
    const std::string& text = sample.files.front().text;
    for (int cut = 0; cut < 4; ++cut) {
      const std::size_t line =
          text.rfind('\n', text.size() / 2 + random() % (text.size() / 2 - 2)) + 1;
      const TempDir folder;
      for (const SampleFile& file : sample.files) folder.write(file.name, file.text);
      folder.write(sample.files.front().name,
                   text.substr(0, line + (text.find('\n', line) - line) / 2));
      EXPECT_THAT(input_error_of([&] { read_paths({folder.path()}, sample.settings); }),
                  AllOf(HasSubstr(sample.files.front().name + ":"), HasSubstr("cut short")));
    }
  }
};

TEST_P(EveryFormat, RoundTripsInAnyEncodingAndIsRefusedWhenCut) {
  const StationSample first = make_sample(GetParam(), 1);
  gives_back_what_was_written(first);
  reads_any_encoding(first);
  refuses_a_cut_file(first);
  // A whole year is 8,760 cases in itself.
  const unsigned seeds = first.files.front().text.size() > 100'000 ? 2 : 20;
  for (unsigned seed = 2; seed <= seeds; ++seed) {
    SCOPED_TRACE(seed);
    gives_back_what_was_written(make_sample(GetParam(), seed));
  }
}

INSTANTIATE_TEST_SUITE_P(Readers, EveryFormat, testing::ValuesIn(sample_formats()),
                         [](const auto& one) { return one.param; });

}  // namespace
}  // namespace sunmesh::test
