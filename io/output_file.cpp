#include "io/output_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "base/caller.hpp"
#include "base/error.hpp"
#include "io/files.hpp"
#include "io/inputs_read.hpp"
#include "io/output_endings.hpp"

namespace sunmesh {

namespace fs = std::filesystem;

OutputFile::OutputFile(fs::path path) : path_(std::move(path)) {
  stream_.exceptions(std::ios::badbit);  // The stream then passes on what write() throws.
  if (path_ == "-" || path_ == "/dev/stdout") {
    path_ = "to standard output";
    file_ = stdout;
    return;
  }
  if (fs::is_directory(path_)) {
    throw InputError({path_.string()}, "is a folder, but --output must name a file here");
  }
  refuse_to_overwrite_input(path_);
  if (!fs::is_other(path_) && !fs::is_symlink(path_)) {
    if (path_.has_parent_path()) fs::create_directories(path_.parent_path());
    draft_ = path_.parent_path() / fmt::format(".{}.{}.part", path_.filename().string(), getpid());
  }
  file_ = std::fopen((draft_.empty() ? path_ : draft_).c_str(), "wb");
  if (file_ == nullptr) fail();
}

OutputFile::~OutputFile() {
  if (file_ != nullptr && file_ != stdout) std::fclose(file_);
  if (!draft_.empty()) std::remove(draft_.c_str());
}

void OutputFile::write(std::string_view text) {
  if (const auto& output = current_caller().output; output && file_ == stdout) return output(text);
  if (!text.empty() && std::fwrite(text.data(), text.size(), 1, file_) != 1) fail();
}

void OutputFile::commit() {
  if ((file_ == stdout ? std::fflush(file_) : std::fclose(std::exchange(file_, nullptr))) != 0)
    fail();
  if (!draft_.empty() && std::rename(draft_.c_str(), path_.c_str()) != 0) fail();
  draft_.clear();
}

std::streamsize OutputFile::xsputn(const char* text, std::streamsize size) {
  write({text, static_cast<std::size_t>(size)});
  return size;
}

OutputFile::int_type OutputFile::overflow(int_type character) {
  write(std::string(1, traits_type::to_char_type(character)));
  return character;
}

void OutputFile::fail() const {
  const int code = errno;
  throw std::system_error(code, std::generic_category(), "cannot write " + path_.string());
}

void refuse_to_overwrite_users_file(const fs::path& file) {
  throw InputError({file.string()},
                   "would be overwritten, but is not as sunmesh wrote it. Move it away, or choose "
                   "another output folder");
}

void require_replaceable(const fs::path& file, std::string_view mark) {
  refuse_to_overwrite_input(file);
  if (fs::exists(file) && !fs::is_empty(file) && !has_mark(file, mark))
    refuse_to_overwrite_users_file(file);
}

void write_into_folder(const fs::path& folder, std::span<const NamedOutput> files) {
  if (fs::exists(folder) && !fs::is_directory(folder)) {
    throw InputError({folder.string()}, "is a file, but --output must name a folder here");
  }
  require_folder_name(folder);
  for (const auto& [name, content, mark] : files) {
    require_replaceable(folder / name, mark.empty() ? content.substr(0, content.find('\n')) : mark);
  }
  for (const NamedOutput& file : files) write_file(folder / file.name, file.content);
}

}  // namespace sunmesh
