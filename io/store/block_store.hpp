#pragma once

// Finished blocks on disk, each with a checksum: the checkpoints and shards of a run.

#include <cstdint>
#include <filesystem>
#include <map>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "grid/blocks.hpp"
#include "io/files.hpp"

// Finished blocks wait for the assemble step in a folder of parts. Each process of each attempt
// appends to a part of its own, so a kill can only cut the last record short.

namespace sunmesh {

inline constexpr std::uint32_t block_store_version = 1;

/// Whatever decides the pixels, by name: settings, checksums, the formulas.
using RunIdentity = std::map<std::string, std::string>;

struct PartLabel {
  RunIdentity identity;
  std::vector<std::size_t> bands;  ///< Of each map.
  int index = 0;                   ///< The shard or the rank.
  int shards = 0;                  ///< 0 for a plain run or an MPI job.
  std::size_t share = 0;           ///< How many blocks the shard has to make, over all attempts.
  std::string launch;              ///< The Slurm step, if its tasks are the shards.
  std::string backend;
  std::string target;
};

struct BlockNotes {
  std::uint32_t far_cells = 0;  ///< Those far from any station.
  float seconds = 0;            ///< Spent computing by its process, up to this block.
};

class PartWriter {
 public:
  /// `manifest` is what a merge needs besides the blocks.
  PartWriter(const std::filesystem::path& folder, const PartLabel& label,
             std::string_view manifest);

  /// `values` holds one map after another, each as a BlockReader gives it. Safe from any thread.
  void append(const Block& block, BlockNotes notes, std::span<const float> values);
  /// Keeps them for the process that will assemble, in the place of those kept before.
  void keep_warnings(std::span<const std::string> warnings) const;
  void close() { file_.close(); }

 private:
  std::vector<std::size_t> bands_;
  File file_;
  std::mutex mutex_;
  std::uint64_t end_;
};

class Part {
 public:
  /// Throws an InputError if a later release wrote the file, another error if it is damaged.
  explicit Part(const std::filesystem::path& path);

  const File& file() const { return file_; }
  const PartLabel& label() const { return label_; }
  std::string manifest() const;
  std::vector<std::string> warnings() const;
  std::uint64_t first_record() const { return manifest_start_ + manifest_size_; }

 private:
  File file_;
  PartLabel label_;
  std::uint64_t manifest_start_ = 0;
  std::uint64_t manifest_size_ = 0;
  std::uint64_t manifest_checksum_ = 0;
};

/// The parts in `folder` whose names begin with `prefix`. A damaged one is passed over with a
/// warning.
std::vector<Part> open_parts(const std::filesystem::path& folder, const std::string& prefix = "");
void remove_parts(const std::filesystem::path& folder, const std::string& prefix);
std::string shard_prefix(int index, int shards);

/// The blocks that some parts hold, each once and row by row. The parts must outlive it.
class StoredBlocks {
 public:
  enum class Check {
    when_read,
    now,  ///< Reads everything, and leaves damaged blocks out.
  };
  StoredBlocks(std::span<const Part> parts, Check check);

  struct Record {
    const Part* part = nullptr;
    std::uint64_t offset = 0;  ///< Of the values.
    BlockNotes notes;
    std::vector<std::uint64_t> checksums;  ///< Of each map's values.
  };

  const std::vector<Block>& blocks() const { return blocks_; }
  const std::vector<Record>& records() const { return records_; }
  bool holds(const Block& block) const;

  /// Throws an InputError if the values are damaged. Safe from any thread.
  void read(std::size_t map, std::size_t block, std::span<float> values) const;

 private:
  std::vector<Block> blocks_;
  std::vector<Record> records_;
};

/// What a store of these blocks takes, besides its manifests.
std::uint64_t store_bytes(std::span<const Block> blocks, std::span<const std::size_t> bands);

}  // namespace sunmesh
