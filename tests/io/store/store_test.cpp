#include <gmock/gmock.h>

#include <numeric>

#include "io/store/block_store.hpp"
#include "io/store/output_folder.hpp"
#include "tests/support/support.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using namespace test;
using testing::ElementsAre;
using testing::HasSubstr;
using Check = StoredBlocks::Check;

const PartLabel label{.identity = {{"model.sky", "hay"}}, .bands = {1, 2}, .backend = "cpu"};

/// Block `number` has three cells, and values that count up from 100 times its number.
void append(PartWriter& part, int number) {
  std::vector<float> values(9);
  std::iota(values.begin(), values.end(), 100 * number);
  part.append(Block({number * block_side, 0}, {0b1011}), {.far_cells = 2}, values);
}

fs::path write_part(const TempDir& dir, const std::vector<int>& numbers) {
  PartWriter part(dir.path(), label, "the manifest");
  for (const int number : numbers) append(part, number);
  return open_parts(dir.path()).back().file().path();
}

std::vector<int> numbers_in(const TempDir& dir, Check check) {
  const std::vector<Part> parts = open_parts(dir.path());
  const StoredBlocks stored(parts, check);
  std::vector<int> numbers;
  std::vector<float> values(6);
  for (std::size_t block = 0; block < stored.blocks().size(); ++block) {
    numbers.push_back(stored.blocks()[block].corner().column / block_side);
    stored.read(1, block, values);
    EXPECT_EQ(values.front(), 100 * numbers.back() + 3);
    EXPECT_EQ(values.back(), 100 * numbers.back() + 8);
  }
  return numbers;
}

void flip(const fs::path& path, std::uint64_t offset) {
  const File file(path, File::Mode::update);
  std::array<std::byte, 1> byte{};
  file.read_at(offset, byte);
  byte[0] ^= std::byte{0x10};
  file.write_at(offset, byte);
}

std::vector<std::string> names_in(const fs::path& folder) {
  std::vector<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    names.push_back(entry.path().lexically_relative(folder));
  }
  std::ranges::sort(names);
  return names;
}

TEST(BlockStore, GivesEachBlockOnceAndInOrder) {
  const TempDir dir;
  write_part(dir, {3, 1});
  write_part(dir, {2, 3});
  EXPECT_THAT(numbers_in(dir, Check::when_read), ElementsAre(1, 2, 3));
  const std::vector<Part> parts = open_parts(dir.path());
  EXPECT_EQ(parts.at(1).manifest(), "the manifest");
  EXPECT_EQ(parts.at(1).label().identity, label.identity);
}

TEST(BlockStore, KeepsWarningsUntilItsPartGoes) {
  const TempDir dir;
  const std::vector<std::string> warnings = {"one\nline more", "two"};
  PartWriter(dir.path(), label, "").keep_warnings(warnings);
  EXPECT_EQ(open_parts(dir.path()).at(0).warnings(), warnings);
  remove_parts(dir.path(), "");
  EXPECT_TRUE(fs::is_empty(dir.path()));
}

TEST(BlockStore, APartCutAnywhereKeepsItsWholeBlocks) {
  const TempDir dir;
  const fs::path path = write_part(dir, {1, 2});
  const std::uint64_t start = Part(path).first_record();
  const std::uint64_t record = (fs::file_size(path) - start) / 2;
  for (std::uint64_t size = fs::file_size(path); size-- > 0;) {
    fs::resize_file(path, size);
    ASSERT_EQ(numbers_in(dir, Check::when_read).size(), size < start + record ? 0 : 1) << size;
  }
}

TEST(BlockStore, NoDamagedByteOfARecordGoesUnnoticed) {
  const TempDir dir;
  const fs::path path = write_part(dir, {1});
  for (std::uint64_t offset = Part(path).first_record(); offset < fs::file_size(path); ++offset) {
    flip(path, offset);
    ASSERT_THAT(numbers_in(dir, Check::now), ElementsAre()) << offset;
    flip(path, offset);
  }
  flip(path, fs::file_size(path) - 1);
  EXPECT_THAT(input_error_of([&] { numbers_in(dir, Check::when_read); }),
              HasSubstr("a damaged block"));
  write_part(dir, {1});
  EXPECT_THAT(numbers_in(dir, Check::when_read), ElementsAre(1));
}

TEST(BlockStore, RefusesALaterFormat) {
  const TempDir dir;
  flip(write_part(dir, {1}), 12);
  EXPECT_THAT(input_error_of([&] { open_parts(dir.path()); }), HasSubstr("has format 17"));
}

TEST(FolderLock, ShardsWorkSideBySideAndAllElseWaitsItsTurn) {
  const TempDir dir;
  {
    const FolderLock first(dir.path(), 0);
    const FolderLock second(dir.path(), 1);
    EXPECT_THROW(FolderLock(dir.path(), 1), std::runtime_error);
    EXPECT_THROW(FolderLock(dir.path(), std::nullopt), std::runtime_error);
  }
  {
    const FolderLock whole(dir.path(), std::nullopt);
    EXPECT_THROW(FolderLock(dir.path(), 5), std::runtime_error);
  }
  EXPECT_TRUE(fs::is_empty(dir.path()));
}

TEST(Staging, ReplacesTheEarlierSetAndNothingElse) {
  const TempDir dir;
  for (const char* name :
       {"out/ghi.tif", "out/ghi.tif.aux.xml", "out/plane_old.tif", "out/hourly/1.tif",
        "out/atlas/index.html", "out/notes.txt", "out/run.json", "outside.txt"}) {
    dir.write(name, "old");
  }
  {
    const FolderLock lock(dir / "out", std::nullopt);
    const Staging staging(dir / "out");
    for (const char* name : {"ghi.tif", "png/ghi.png", "run.json"})
      write_file(staging.path() / name, "new");
    staging.publish(
        {"ghi.tif", "plane_old.tif", "hourly/1.tif", "../outside.txt", dir / "outside.txt"});
  }
  EXPECT_THAT(names_in(dir / "out"),
              ElementsAre("ghi.tif", "notes.txt", "png", "png/ghi.png", "run.json"));
  EXPECT_EQ(read_file(dir / "out/ghi.tif"), "new");
  EXPECT_TRUE(fs::exists(dir / "outside.txt"));
}

TEST(Staging, ClearsUpAfterAPublishThatWasCutShort) {
  const TempDir dir;
  dir.write("run.json", "old");
  dir.write("ghi.tif", "old");
  dir.write("z.tif/in the way", "");
  {
    const Staging staging(dir.path());
    for (const char* name : {"plane_a.tif", "z.tif", "run.json"})
      write_file(staging.path() / name, "second");
    EXPECT_THROW(staging.publish({"ghi.tif"}), fs::filesystem_error);
  }
  fs::remove_all(dir / "z.tif");
  EXPECT_THAT(names_in(dir.path()), ElementsAre(".sunmesh", ".sunmesh/replacing", "plane_a.tif"));
  {
    const FolderLock lock(dir.path(), std::nullopt);
    const Staging staging(dir.path());
    for (const char* name : {"ghi.tif", "run.json"}) write_file(staging.path() / name, "third");
    staging.publish({});
  }
  EXPECT_THAT(names_in(dir.path()), ElementsAre("ghi.tif", "run.json"));
}

TEST(Files, AreWrittenWholeAndChecksummedAsXxhsumDoes) {
  const TempDir dir;
  write_file(dir / "a/b/empty", "");
  EXPECT_EQ(file_checksum(dir / "a/b/empty"), "xxh3:2d06800538d394c2");  // xxHash's own test vector
  const std::string text(700'000, 'x');
  write_file(dir / "a/b/empty", text);
  EXPECT_EQ(read_whole_file(dir / "a/b/empty"), text);
  EXPECT_EQ(file_checksum(dir / "a/b/empty"), checksum_text(text));
  EXPECT_THAT(names_in(dir / "a/b"), ElementsAre("empty"));
}

}  // namespace
}  // namespace sunmesh
