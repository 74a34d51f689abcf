// Folders, archives, workbooks and layers, and the two commands.

#include <gdal.h>
#include <gdal_utils.h>

#include <filesystem>

#include "io/files.hpp"
#include "io/geo/gdal.hpp"
#include "tests/io/stations/reading.hpp"
#include "tests/support/packed.hpp"

namespace sunmesh::test {
namespace {

const SampleFile readme = {"README.txt", "Columns:\nstation_id,month,sunshine_h\n"};

TEST(Inputs, PackingChangesNothing) {
  std::vector<SampleFile> files = make_sample("daily_table", 1).files;
  const std::string expected = table_of(read_files(files));
  const std::string gzip = packed({files[0]}, ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_GZIP);
  EXPECT_EQ(table_of(read_files({{"a.csv.gz", gzip}, files[1]})), expected);
  files.insert(files.end(), {readme,
                             {"notes/why.txt", "Taken from the office's site.\n"},
                             {"__MACOSX/._days.csv", std::string(9, '\0')}});
  const std::string zip = packed(files, ARCHIVE_FORMAT_ZIP);
  for (const std::string& bytes :
       {zip, packed(files, ARCHIVE_FORMAT_TAR_USTAR), packed(files, ARCHIVE_FORMAT_7ZIP),
        packed(files, ARCHIVE_FORMAT_TAR_GNUTAR, ARCHIVE_FILTER_GZIP),
        packed(files, ARCHIVE_FORMAT_TAR_USTAR, ARCHIVE_FILTER_XZ),
        packed(files, ARCHIVE_FORMAT_TAR_USTAR, ARCHIVE_FILTER_BZIP2),
        packed({{"inner.zip", zip}}, ARCHIVE_FORMAT_TAR_USTAR, ARCHIVE_FILTER_GZIP)}) {
    const StationSet set = read_files({{"download", bytes}});
    EXPECT_EQ(table_of(set), expected);
    EXPECT_EQ(set.files.at(0).checksum, checksum_text(bytes));
    EXPECT_THAT(
        input_error_of([&] { read_files({{"download", bytes.substr(0, bytes.size() / 3)}}); }),
        HasSubstr("cut short"));
  }

  const TempDir folder;
  for (const SampleFile& file : files) folder.write("all/" + file.name, file.text);
  EXPECT_EQ(table_of(read_paths({folder / "all"})), expected);
  EXPECT_EQ(read_paths({folder / "a*/*.csv", folder / "all/./days.csv"}).files.size(), 2U);
}

TEST(Inputs, DamageAndBombsAreRefused) {
  const SampleFile table = make_sample("monthly_table", 1).files[0];
  const auto error_in = [](const std::string& bytes) {
    return input_error_of([&] { read_files({{"a.bin", bytes}}); });
  };
  std::string gzip = packed({table}, ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_GZIP);
  gzip[gzip.size() - 6] ^= 1;  // its checksum
  EXPECT_THAT(error_in(gzip), HasSubstr("damaged"));
  EXPECT_THAT(
      error_in(packed({{"d/t.csv", table.text + "1,35,139,1,99,0,0\n"}}, ARCHIVE_FORMAT_ZIP)),
      HasSubstr("a.bin/d/t.csv:14: "));
  EXPECT_THAT(error_in(packed({table, table}, ARCHIVE_FORMAT_TAR_USTAR)
                           .substr(0, 512 + (table.text.size() + 511) / 512 * 512)),
              HasSubstr("cut short"));

  std::string nested = table.text;
  for (int layer = 0; layer < 7; ++layer)
    nested = packed({{"a", nested}}, ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_GZIP);
  EXPECT_THAT(error_in(nested), HasSubstr("deeper than the limit"));
  std::string bomb = packed({table}, ARCHIVE_FORMAT_ZIP);
  const std::string huge = "\xF0\xFF\xFF\x7F";
  bomb.replace(22, 4, huge).replace(bomb.rfind("PK\1\2") + 24, 4, huge);  // its declared sizes
  EXPECT_THAT(error_in(bomb), HasSubstr("unpacks to more than the limit"));

  EXPECT_THAT(error_in("Dear colleague,\nhere are the data.\n"),
              HasSubstr("is not a station file"));
  EXPECT_THAT(error_in(""), HasSubstr("empty"));
  EXPECT_THAT(input_error_of([] { read_paths({"/no/such*.csv"}); }), HasSubstr("no such file"));
}

TEST(Inputs, GzipFilesMayBeJoinedOrPaddedButNotAltered) {
  const std::string head = "station_id,latitude,longitude,month,sunshine_h\n";
  const std::string row = "7,35,139,1,123\n";
  const std::string expected = table_of(read_text(head + row));
  EXPECT_EQ(table_of(read_text(gzipped(head) + gzipped(row))), expected);
  const std::string whole = gzipped(head + row);
  EXPECT_EQ(table_of(read_text(whole + std::string(5000, '\0'))), expected);
  // The last byte of the deflated data ends in spare bits.
  for (std::size_t at = 10; at < whole.size(); at += at + 10 == whole.size() ? 2 : 1) {
    std::string altered = whole;
    altered[at] ^= 4;
    EXPECT_NE(error_of(altered), "no error") << at;
  }
}

TEST(Inputs, RowsRepeatedOverAndOverAreRefused) {
  std::string rows;
  for (int count = 0; count < 15'000; ++count) rows += "7,35,139,1,123\n8,36,139,1,123\n";
  EXPECT_THAT(error_of(gzipped("station_id,latitude,longitude,month,sunshine_h\n" + rows)),
              HasSubstr("the same rows come over and over"));
}

void translate(const std::string& from, const std::string& to, std::vector<const char*> arguments) {
  start_gdal();
  const std::array<const char*, 4> options = {
      "X_POSSIBLE_NAMES=longitude", "Y_POSSIBLE_NAMES=latitude", "AUTODETECT_TYPE=YES", nullptr};
  const Dataset source(GDALOpenEx(from.c_str(), GDAL_OF_VECTOR, nullptr, options.data(), nullptr));
  arguments.push_back(nullptr);
  GDALVectorTranslateOptions* parsed =
      GDALVectorTranslateOptionsNew(const_cast<char**>(arguments.data()), nullptr);
  GDALDatasetH handle = source.get();
  const Dataset written(GDALVectorTranslate(to.c_str(), nullptr, 1, &handle, parsed, nullptr));
  GDALVectorTranslateOptionsFree(parsed);
  ASSERT_TRUE(written) << gdal_error();
}

TEST(Inputs, WorkbooksAndPointLayersRoundTrip) {
  for (unsigned seed = 1; seed <= 3; ++seed) {
    const TempDir folder;
    const std::string table =
        folder.write("t.csv", make_sample("monthly_table", seed).files[0].text);
    const StationSet expected = read_paths({table});
    for (const char* name : {"t.xlsx", "t.ods", "t.gpkg", "t.geojson", "t.shp"}) {
      SCOPED_TRACE(name);
      translate(table, folder / name, {"-s_srs", "EPSG:4326", "-t_srs", "EPSG:32654"});
      std::vector<SampleFile> parts;
      for (const auto& entry : std::filesystem::directory_iterator(folder.path())) {
        const std::string ending = entry.path().extension();
        if (entry.path() == folder / name || ending == ".dbf" || ending == ".shx" ||
            ending == ".prj")
          parts.push_back({entry.path().filename(), read_file(entry.path())});
      }
      for (StationSet set : {read_paths({folder / name}),
                             read_files({{"a.zip", packed(parts, ARCHIVE_FORMAT_ZIP)}})}) {
        Station& station = set.stations.at(0);
        EXPECT_NEAR(station.latitude, expected.stations[0].latitude, 1e-7);
        EXPECT_NEAR(station.longitude, expected.stations[0].longitude, 1e-7);
        station.latitude = expected.stations[0].latitude;
        station.longitude = expected.stations[0].longitude;
        EXPECT_EQ(table_of(set), table_of(expected));
      }
    }
    const std::string cut =
        folder.write("cut/t.xlsx", read_file(folder / "t.xlsx").substr(0, 1500));
    EXPECT_THAT(input_error_of([&] { read_paths({folder / "cut", table}); }),
                HasSubstr(cut + ": cannot be read"));
  }
}

TEST(StationCommands, ListAndConvert) {
  const TempDir folder;
  const std::string file = folder.write(
      "in/t.csv",
      "id,name,lat,lon,year,month,sunshine_h\n1,Aa,35,139,2020,1,150\n1,Aa,35,139,2020,3,170\n");
  folder.write("in/" + readme.name, readme.text);
  const Outcome listed = run_sunmesh({"stations", "list", folder / "in", "--csv"});
  EXPECT_EQ(
      listed.out,
      "station_id,name,latitude,longitude,elevation_m,format,step,period,elements,gaps\n"
      "1,Aa,35.0000,139.0000,,monthly table,month,2020-01 to 2020-03,sunshine,sunshine 1/3\n");
  EXPECT_THAT(listed.err, HasSubstr("README.txt: passed over"));
  EXPECT_THAT(run_sunmesh({"stations", "list", file}).out, HasSubstr("1           Aa    35.0000"));

  const std::string output = folder / "out/plain.csv";
  EXPECT_EQ(run_sunmesh({"stations", "convert", file, "--output", output}).status, 0);
  const std::string written = read_file(output);
  EXPECT_THAT(written, HasSubstr("\n1,Aa,35,139,,2020,3,170\n"));
  EXPECT_EQ(run_sunmesh({"stations", "convert", output, "--output", output}).status, 2);
  EXPECT_EQ(
      run_sunmesh({"stations", "convert", file, "--table", "hourly", "--output", output}).status,
      2);
  EXPECT_EQ(read_file(output), written);
}

}  // namespace
}  // namespace sunmesh::test
