#pragma once

// Reading and writing at given offsets, whole small files, and checksums.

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
  /// Waits until the content is on the disk.
  void sync() const;
  /// A network file system may report a failed write only here.
  void close();

 private:
  [[noreturn]] void fail(const char* action) const;

  std::filesystem::path path_;
  int descriptor_ = -1;
};

/// A whole OutputFile at once: writes all of `content`, or leaves `path` as it was.
void write_file(const std::filesystem::path& path, std::string_view content);

std::string read_whole_file(const std::filesystem::path& path);
std::string read_head(const std::filesystem::path& path, std::size_t most_bytes);
/// Whether `path` is a file with this text in its first 16 kB.
bool has_mark(const std::filesystem::path& path, std::string_view mark);

/// XXH3, 64 bits.
std::uint64_t checksum(std::span<const std::byte> bytes);
/// "xxh3:" and 16 hex digits.
std::string checksum_text(std::string_view content);
std::string file_checksum(const std::filesystem::path& path);

}  // namespace sunmesh
