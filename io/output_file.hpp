#pragma once

// The one way in which sunmesh writes a file, other than through GDAL.

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <ostream>
#include <span>
#include <streambuf>
#include <string>
#include <string_view>
#include <system_error>

namespace sunmesh {

/// A file that appears under its name only at commit(); until then, what was there stays.
/// "-" is standard output. A device, a pipe or a link is written through. Any failure, a full disk
/// included, throws an error that names the file.
class OutputFile : private std::streambuf {
 public:
  /// Makes the folders above it. Throws an InputError for a folder, or a file that was read.
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile() override;

  void write(std::string_view text);
  std::ostream& stream() { return stream_; }
  void commit();

 private:
  std::streamsize xsputn(const char* text, std::streamsize size) override;
  int_type overflow(int_type character) override;
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path draft_;  ///< Empty where the file is written through.
  std::FILE* file_ = nullptr;
  std::ostream stream_{this};
};

/// A full disk, a quota or a limit on the size of files.
inline bool is_out_of_space(std::error_code error) {
  return error == std::errc::no_space_on_device || error == std::errc::file_too_large ||
         error.value() == EDQUOT;
}

/// A file whose name sunmesh chooses, in a folder where the user may have one of that name.
struct NamedOutput {
  std::string name;
  std::string content;
  /// Text near the start of any such file, by which an earlier one is told from the user's own.
  /// If empty, the first line of `content`.
  std::string mark;
};

/// In the first line of every EPW file that sunmesh writes.
inline constexpr const char* epw_mark = ",sunmesh ";

/// Throws the InputError for a file of the user's that is in the way.
[[noreturn]] void refuse_to_overwrite_users_file(const std::filesystem::path& file);
/// Throws an InputError if `file` was read, or is there and does not have `mark` near its start.
void require_replaceable(const std::filesystem::path& file, std::string_view mark);

/// Writes none of the files unless each is new or takes the place of an earlier output.
void write_into_folder(const std::filesystem::path& folder, std::span<const NamedOutput> files);

}  // namespace sunmesh
