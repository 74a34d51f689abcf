#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace sunmesh {

/// An open file. Every failure, a full disk included, throws an error that names it.
class File {
 public:
  enum class Mode {
    read,
    create,  ///< Read and write, from empty.
    update,  ///< Read and write; made if it is not there.
  };

  File(std::filesystem::path path, Mode mode);
  File(File&& other) noexcept;
  File& operator=(File&&) = delete;
  ~File();

  const std::filesystem::path& path() const { return path_; }
  int descriptor() const { return descriptor_; }
  std::uint64_t size() const;

  /// Returns the bytes read, which are fewer only at the end of the file. Safe from any thread.
  std::size_t read_at(std::uint64_t offset, std::span<std::byte> bytes) const;
  void write_at(std::uint64_t offset, std::span<const std::byte> bytes) const;
  /// Starts the content on its way to the disk, so that a later sync() has little to wait for.
  void start_sync() const;
  /// Waits until the content is on the disk.
  void sync() const;
  /// A network file system may report a failed write only here.
  void close();

 private:
  [[noreturn]] void fail(const char* action) const;

  std::filesystem::path path_;
  int descriptor_ = -1;
};

/// A file that appears under its name only once it is complete.
class PendingFile {
 public:
  explicit PendingFile(std::filesystem::path path);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  /// Removes what was not committed.
  ~PendingFile();

  /// The name to write to until commit().
  const std::filesystem::path& draft() const { return draft_; }
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path draft_;
};

/// Writes all of `content` or leaves `path` as it was. Makes the folders above it.
void write_file(const std::filesystem::path& path, std::string_view content);

std::string read_whole_file(const std::filesystem::path& path);

/// XXH3, 64 bits.
std::uint64_t checksum(std::span<const std::byte> bytes);
/// "xxh3:" and 16 hex digits.
std::string checksum_text(std::string_view content);
std::string file_checksum(const std::filesystem::path& path);

}  // namespace sunmesh
