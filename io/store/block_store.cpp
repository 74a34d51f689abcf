#include "io/store/block_store.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstring>
#include <nlohmann/json.hpp>
#include <numeric>
#include <sstream>

#include "base/error.hpp"
#include "base/log.hpp"

namespace sunmesh {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PartLabel, identity, bands, index, shards, share, launch,
                                   backend, target)

namespace {

namespace fs = std::filesystem;

constexpr std::string_view extension = ".blocks";

/// Followed by the label, the manifest and the records. Every version begins with the first two.
struct PartHead {
  std::array<char, 12> magic = {'s', 'u', 'n', 'm', 'e', 's', 'h', ' ', 'p', 'a', 'r', 't'};
  std::uint32_t version = block_store_version;
  std::uint64_t label_size = 0;
  std::uint64_t label_checksum = 0;
  std::uint64_t manifest_size = 0;
  std::uint64_t manifest_checksum = 0;
};

/// Followed by a checksum for each map, a checksum of all that, and the values.
struct RecordHead {
  Cell corner;
  BlockNotes notes;
  BlockBits bits;
};
static_assert(sizeof(PartHead) == 48 && sizeof(RecordHead) == 528, "the stored format has changed");

struct DamagedPart : std::runtime_error {
  explicit DamagedPart(const fs::path& path) : std::runtime_error(path.string() + " is damaged") {}
};

std::span<const std::byte> bytes_of(std::string_view text) {
  return std::as_bytes(std::span(text));
}

std::size_t head_words(std::size_t maps) {
  return sizeof(RecordHead) / sizeof(std::uint64_t) + maps + 1;
}

std::uint64_t head_checksum(std::span<const std::uint64_t> words) {
  return checksum(std::as_bytes(words.first(words.size() - 1)));
}

std::size_t bytes_per_cell(std::span<const std::size_t> bands) {
  return std::accumulate(bands.begin(), bands.end(), std::size_t{0}) * sizeof(float);
}

std::pair<int, int> row_and_column(const Block& block) {
  return {block.corner().row, block.corner().column};
}

fs::path warnings_file(fs::path part) {
  return part.replace_extension(".warnings");
}

fs::path start_part(const fs::path& folder, const PartLabel& label, std::string_view manifest) {
  const std::string prefix = label.shards > 0 ? shard_prefix(label.index, label.shards)
                                              : fmt::format("rank-{}.", label.index);
  fs::path path;
  for (int attempt = 1; path.empty() || fs::exists(path); ++attempt) {
    path = folder / fmt::format("{}{:04}{}", prefix, attempt, extension);
  }
  // CBOR, since a setting need not be valid UTF-8.
  std::string encoded;
  nlohmann::json::to_cbor(label, encoded);
  const PartHead head{.label_size = encoded.size(),
                      .label_checksum = checksum(bytes_of(encoded)),
                      .manifest_size = manifest.size(),
                      .manifest_checksum = checksum(bytes_of(manifest))};
  write_file(
      path,
      (std::string(reinterpret_cast<const char*>(&head), sizeof head) + encoded).append(manifest));
  return path;
}

std::string read_section(const File& file, std::uint64_t start, std::uint64_t size,
                         std::uint64_t expected) {
  if (size > file.size()) throw DamagedPart(file.path());
  std::string section(size, '\0');
  file.read_at(start, std::as_writable_bytes(std::span(section)));
  if (checksum(bytes_of(section)) != expected) throw DamagedPart(file.path());
  return section;
}

std::vector<fs::path> list_parts(const fs::path& folder, const std::string& prefix) {
  std::vector<fs::path> paths;
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(folder, absent)) {
    const fs::path& path = entry.path();
    if (path.extension() == extension && path.filename().string().starts_with(prefix)) {
      paths.push_back(path);
    }
  }
  std::ranges::sort(paths);
  return paths;
}

void allow_many_open_files() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

bool read_map(const Block& block, const StoredBlocks::Record& record, std::size_t map,
              std::span<float> values) {
  const std::span<const std::size_t> bands = record.part->label().bands;
  const std::span<std::byte> bytes = std::as_writable_bytes(values);
  const std::uint64_t start = record.offset + block.size() * bytes_per_cell(bands.first(map));
  return record.part->file().read_at(start, bytes) == bytes.size() &&
         checksum(bytes) == record.checksums.at(map);
}

struct Found {
  Block block;
  StoredBlocks::Record record;

  bool sound() const {
    std::vector<float> values;
    const std::vector<std::size_t>& bands = record.part->label().bands;
    for (std::size_t map = 0; map < bands.size(); ++map) {
      values.resize(block.size() * bands[map]);
      if (!read_map(block, record, map, values)) return false;
    }
    return true;
  }
};

/// Up to the first record that is cut short or has a damaged head.
void find_records(const Part& part, std::vector<Found>& found) {
  const std::vector<std::size_t>& bands = part.label().bands;
  const std::uint64_t size = part.file().size();
  std::vector<std::uint64_t> words(head_words(bands.size()));
  const std::span<std::byte> bytes = std::as_writable_bytes(std::span(words));
  std::uint64_t offset = part.first_record();
  while (part.file().read_at(offset, bytes) == bytes.size() &&
         words.back() == head_checksum(words)) {
    RecordHead head{};
    std::memcpy(static_cast<void*>(&head), words.data(), sizeof head);
    Found next{
        {head.corner, head.bits},
        {&part, offset + bytes.size(), head.notes, {&words.back() - bands.size(), &words.back()}}};
    offset = next.record.offset + next.block.size() * bytes_per_cell(bands);
    if (offset > size) return;
    found.push_back(std::move(next));
  }
}

}  // namespace

PartWriter::PartWriter(const fs::path& folder, const PartLabel& label, std::string_view manifest)
    : bands_(label.bands),
      file_(start_part(folder, label, manifest), File::Mode::update),
      end_(file_.size()) {}

void PartWriter::append(const Block& block, BlockNotes notes, std::span<const float> values) {
  const RecordHead head{block.corner(), notes, block.bits()};
  std::vector<std::uint64_t> words(sizeof head / sizeof(std::uint64_t));
  std::memcpy(words.data(), &head, sizeof head);
  for (std::size_t first = 0; const std::size_t bands : bands_) {
    words.push_back(checksum(std::as_bytes(values.subspan(first, bands * block.size()))));
    first += bands * block.size();
  }
  words.push_back(checksum(std::as_bytes(std::span(words))));
  const std::span<const std::byte> head_bytes = std::as_bytes(std::span(words));

  const std::scoped_lock lock(mutex_);
  file_.write_at(end_, head_bytes);
  file_.write_at(end_ + head_bytes.size(), std::as_bytes(values));
  end_ += head_bytes.size() + values.size_bytes();
}

void PartWriter::keep_warnings(std::span<const std::string> warnings) const {
  std::string text;
  for (const std::string& warning : warnings) text += warning + '\0';
  write_file(warnings_file(file_.path()), text);
}

Part::Part(const fs::path& path) : file_(path, File::Mode::read) {
  PartHead head;
  if (file_.read_at(0, std::as_writable_bytes(std::span(&head, 1))) < sizeof head ||
      head.magic != PartHead().magic) {
    throw DamagedPart(path);
  }
  if (head.version > block_store_version) {
    throw InputError({path.string()},
                     fmt::format("has format {}, and this sunmesh reads up to {}; upgrade sunmesh",
                                 head.version, block_store_version));
  }
  label_ = nlohmann::json::from_cbor(
               read_section(file_, sizeof head, head.label_size, head.label_checksum))
               .get<PartLabel>();
  manifest_start_ = sizeof head + head.label_size;
  manifest_size_ = head.manifest_size;
  manifest_checksum_ = head.manifest_checksum;
  if (first_record() > file_.size()) throw DamagedPart(path);
}

std::string Part::manifest() const {
  return read_section(file_, manifest_start_, manifest_size_, manifest_checksum_);
}

std::vector<std::string> Part::warnings() const {
  const fs::path path = warnings_file(file_.path());
  std::istringstream text(fs::exists(path) ? read_whole_file(path) : "");
  std::vector<std::string> kept;
  for (std::string warning; std::getline(text, warning, '\0');) kept.push_back(warning);
  return kept;
}

std::vector<Part> open_parts(const fs::path& folder, const std::string& prefix) {
  const std::vector<fs::path> paths = list_parts(folder, prefix);
  if (paths.size() > 256) allow_many_open_files();
  std::vector<Part> parts;
  for (const fs::path& path : paths) {
    try {
      parts.emplace_back(path);
    } catch (const DamagedPart& damage) {
      warn(fmt::format("{}, and is passed over", damage.what()));
    } catch (const std::system_error& error) {
      // Another task may just have merged the store and cleared it away.
      if (error.code() != std::errc::no_such_file_or_directory) throw;
    }
  }
  return parts;
}

void remove_parts(const fs::path& folder, const std::string& prefix) {
  for (const fs::path& path : list_parts(folder, prefix)) {
    fs::remove(warnings_file(path));
    fs::remove(path);
  }
}

std::string shard_prefix(int index, int shards) {
  return fmt::format("shard-{}-of-{}.", index, shards);
}

StoredBlocks::StoredBlocks(std::span<const Part> parts, Check check) {
  std::vector<Found> found;
  for (const Part& part : parts) find_records(part, found);
  std::ranges::stable_sort(found, {}, [](const Found& one) { return row_and_column(one.block); });
  for (std::size_t i = 0; i < found.size(); ++i) {
    const auto corner = row_and_column(found[i].block);
    if (!blocks_.empty() && row_and_column(blocks_.back()) == corner) continue;
    // A block is there twice if it was made again, perhaps because it was damaged.
    const bool repeated = i + 1 < found.size() && row_and_column(found[i + 1].block) == corner;
    if ((repeated || check == Check::now) && !found[i].sound()) continue;
    blocks_.push_back(std::move(found[i].block));
    records_.push_back(std::move(found[i].record));
  }
}

bool StoredBlocks::holds(const Block& block) const {
  return std::ranges::binary_search(blocks_, row_and_column(block), {}, row_and_column);
}

void StoredBlocks::read(std::size_t map, std::size_t block, std::span<float> values) const {
  if (read_map(blocks_[block], records_[block], map, values)) return;
  throw InputError({records_[block].part->file().path().string()},
                   "holds a damaged block. Repeat the run that wrote it, with --resume");
}

std::uint64_t store_bytes(std::span<const Block> blocks, std::span<const std::size_t> bands) {
  return count_cells(blocks) * bytes_per_cell(bands) +
         blocks.size() * head_words(bands.size()) * sizeof(std::uint64_t);
}

}  // namespace sunmesh
