#include "io/stations/unpack.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>
#include <glob.h>
#include <xxhash.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <exception>
#include <map>
#include <regex>
#include <utility>

#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

// A file may unpack to the larger of these: real station data shrink 5 to 30 times.
constexpr std::uint64_t free_expansion = std::uint64_t{64} << 20;
constexpr std::uint64_t most_expansion = 200;
constexpr std::size_t largest_inner_zip = std::size_t{1} << 30;
constexpr int deepest_packing = 6;
constexpr std::size_t most_members = 1'000'000;
constexpr std::size_t head_bytes = std::size_t{32} << 10;

enum class Container { none, compression, tar, zip };

Container container_of(std::string_view head) {
  if (head.starts_with("\x1F\x8B") || head.starts_with("\3757zXZ") ||
      head.starts_with("\x28\xB5\x2F\xFD") ||
      (head.starts_with("BZh") && head.find("1AY&SY") == 4)) {
    return Container::compression;
  }
  if (head.size() > 262 && head.substr(257, 5) == "ustar") return Container::tar;
  const bool zip =
      head.starts_with("7z\xBC\xAF") || head.starts_with("PK\5\6") || head.starts_with("PK\3\4");
  return zip ? Container::zip : Container::none;
}

void peek(Member& member) {
  member.head = read_bytes(member.bytes, head_bytes);
  member.bytes = [held = std::make_shared<std::string>(member.head),
                  rest = std::move(member.bytes)](char* buffer, std::size_t size) {
    const std::size_t count = held->copy(buffer, size);
    held->erase(0, count);
    return count == size ? count : count + rest(buffer + count, size - count);
  };
}

void drain(const ByteSource& source) {
  std::vector<char> buffer(std::size_t{64} << 10);
  while (source(buffer.data(), buffer.size()) > 0) continue;
}

/// libarchive checks every checksum but gzip's, without which a damaged file can unpack to other
/// numbers. This compares the content with the CRC-32 and length that end the file (RFC 1952).
class GzipTrailer {
 public:
  void add_packed(std::string_view bytes) {
    const std::string_view header = "\x1F\x8B\x08";
    joined_ = joined_ || bytes.find(header, tail_.empty() ? 1 : 0) != bytes.npos;
    tail_.append(bytes).erase(0, std::max(tail_.size(), longest_padding) - longest_padding);
  }
  void add_content(std::string_view bytes) {
    crc_ = crc32_z(crc_, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
    length_ += bytes.size();
  }
  /// The trailer of files joined end to end covers only the last, so those pass.
  bool fits() const {
    std::string trailer;
    for (const std::uint32_t word : {crc_, length_}) {
      for (int shift = 0; shift < 32; shift += 8) trailer += static_cast<char>(word >> shift);
    }
    return tail_.find(trailer) != tail_.npos || (joined_ && !tail_.ends_with(trailer.substr(4)));
  }

 private:
  static constexpr std::size_t longest_padding = std::size_t{128} << 10;
  std::string tail_;
  bool joined_ = false;
  std::uint32_t crc_ = 0;
  std::uint32_t length_ = 0;
};

/// One open archive, or one compressed file.
class Archive {
 public:
  Archive(Member packed, Container container, bool on_disk, int depth)
      : packed_(std::move(packed)), container_(container), depth_(depth) {
    archive* handle = handle_.get();
    if (container == Container::zip) {
      // Only the directory at its end tells a whole zip file from a cut one.
      archive_read_support_format_zip_seekable(handle);
      archive_read_support_format_7zip(handle);
      if (!on_disk) buffer_ = read_bytes(packed_.bytes, largest_inner_zip);
      check(on_disk ? archive_read_open_filename(handle, packed_.name.c_str(), 1 << 16)
                    : archive_read_open_memory(handle, buffer_.data(), buffer_.size()));
      return;
    }
    if (container == Container::tar) {
      archive_read_support_format_tar(handle);
    } else {
      archive_read_support_filter_gzip(handle);
      archive_read_support_filter_xz(handle);
      archive_read_support_filter_bzip2(handle);
      archive_read_support_filter_zstd(handle);
      archive_read_support_format_raw(handle);
    }
    if (packed_.head.starts_with("\x1F\x8B")) gzip_.emplace();
    buffer_.resize(std::size_t{256} << 10);
    check(archive_read_open(handle, this, nullptr, supply, nullptr));
    // libarchive takes off compression within compression at once.
    const int further_layers = std::max(0, archive_filter_count(handle) - 2);
    if (further_layers > 0) gzip_.reset();
    depth_ += further_layers;
  }

  int depth() const { return depth_; }
  bool compresses() const { return container_ != Container::tar; }

  /// Also gives the size that the archive declares.
  std::optional<Member> next(std::uint64_t& size) {
    archive_entry* entry = nullptr;
    std::string name;
    do {
      // libarchive drops a name that the locale cannot spell.
      static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
      const locale_t before = uselocale(utf8);
      const int status = archive_read_next_header(handle_.get(), &entry);
      const bool read = status == ARCHIVE_OK || status == ARCHIVE_WARN;
      const char* path = read ? archive_entry_pathname(entry) : nullptr;
      name = path != nullptr ? path : "unnamed";
      uselocale(before);
      if (status == ARCHIVE_EOF) {
        if (container_ == Container::tar) finish_tar();
        return std::nullopt;
      }
      check(read ? ARCHIVE_OK : ARCHIVE_FATAL);
    } while (archive_entry_filetype(entry) != AE_IFREG || archive_entry_hardlink(entry) != nullptr);
    size = std::max<la_int64_t>(archive_entry_size(entry), 0);
    const ByteSource bytes = [this](char* buffer, std::size_t wanted) {
      return read(buffer, wanted);
    };
    if (container_ == Container::compression)
      return Member{packed_.name, "", bytes, packed_.in_archive};
    return Member{packed_.name + "/" + to_utf8(name.substr(name.starts_with("./") ? 2 : 0)).text,
                  "", bytes, true};
  }

 private:
  static la_ssize_t supply(archive* /*handle*/, void* self, const void** buffer) {
    Archive& reader = *static_cast<Archive*>(self);
    try {
      *buffer = reader.buffer_.data();
      const std::size_t count = reader.packed_.bytes(reader.buffer_.data(), reader.buffer_.size());
      if (count > 0) reader.zeros_at_end_ = reader.count_zeros(count);
      if (reader.gzip_) reader.gzip_->add_packed({reader.buffer_.data(), count});
      return static_cast<la_ssize_t>(count);
    } catch (...) {
      reader.failure_ = std::current_exception();
      return -1;
    }
  }

  std::size_t count_zeros(std::size_t count) const {
    const std::size_t last = std::string_view(buffer_.data(), count).find_last_not_of('\0');
    return last == std::string_view::npos ? zeros_at_end_ + count : count - last - 1;
  }

  void finish_tar() const {
    // A tar file ends in blocks of zeros; one cut between two members does not.
    constexpr std::size_t block = 512;
    if (zeros_at_end_ < block && read_bytes(packed_.bytes, 1).empty()) {
      throw InputError({packed_.name}, "the archive has no end mark: it is cut short");
    }
    drain(packed_.bytes);  // reaches the checksum of the compression around it
  }

  std::size_t read(char* buffer, std::size_t size) {
    std::size_t have = 0;
    while (have < size) {
      const la_ssize_t count = archive_read_data(handle_.get(), buffer + have, size - have);
      if (count == 0) break;
      check(count < 0 ? ARCHIVE_FATAL : ARCHIVE_OK);
      have += count;
    }
    if (gzip_) gzip_->add_content({buffer, have});
    if (gzip_ && have < size && !gzip_->fits()) {
      throw InputError({packed_.name}, "the compressed data are damaged or cut short");
    }
    return have;
  }

  void check(int status) const {
    if (failure_) std::rethrow_exception(failure_);
    if (status >= ARCHIVE_WARN) return;
    const char* cause = archive_error_string(handle_.get());
    throw InputError({packed_.name},
                     fmt::format("cannot be read: the archive is damaged or cut short ({})",
                                 cause != nullptr ? cause : "no cause given"));
  }

  Member packed_;
  Container container_;
  int depth_;
  std::string buffer_;
  std::size_t zeros_at_end_ = 0;
  std::optional<GzipTrailer> gzip_;
  std::exception_ptr failure_;
  std::unique_ptr<archive, int (*)(archive*)> handle_{archive_read_new(), archive_read_free};
};

void add_path(const fs::path& path, bool named, std::vector<InputPath>& files) {
  if (!fs::is_directory(path)) {
    files.push_back({path, named});
    // A shapefile's values are in its .dbf, which therefore counts among the inputs.
    const fs::path table = fs::path(path).replace_extension(".dbf");
    if (path.extension() == ".shp" && fs::exists(table)) files.push_back({table, false});
    return;
  }
  std::error_code error;
  fs::recursive_directory_iterator entry(path, error);
  for (; !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file() || !entry->exists()) {
      files.push_back({entry->path(), false});
    }
  }
  if (error) throw InputError({path.string()}, "cannot be read: " + error.message());
}

std::vector<fs::path> glob_matches(const fs::path& pattern) {
  // The folders that exist under their very names, brackets and all, are no pattern.
  fs::path folder = pattern.parent_path();
  std::error_code absent;
  while (folder.has_relative_path() && !fs::exists(folder, absent)) folder = folder.parent_path();
  static const std::regex special(R"([\[\]*?\\])");
  const std::string text = std::regex_replace(folder.string(), special, R"(\$&)") +
                           pattern.string().substr(folder.string().size());
  glob_t found{};
  glob(text.c_str(), GLOB_TILDE, nullptr, &found);
  std::vector<fs::path> matches(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  return matches;
}

}  // namespace

bool has_ending(const std::string& file, std::initializer_list<std::string_view> endings) {
  const std::size_t dot = file.rfind('.');
  return dot != std::string::npos && std::ranges::count(endings, folded(file.substr(dot))) > 0;
}

bool is_zipped_workbook(const std::string& name, std::string_view head) {
  // The name of a zip file's first member begins at its byte 30.
  const std::string_view first = head.substr(std::min<std::size_t>(head.size(), 30));
  return head.starts_with("PK\3\4") &&
         (has_ending(name, {"xlsx", "xlsm", "ods"}) ||
          std::ranges::any_of(
              std::array{"[Content_Types]"sv, "_rels/"sv, "docProps/"sv, "xl/"sv, "mimetype"sv},
              [&](std::string_view part) { return first.starts_with(part); }));
}

bool is_paperwork(const std::string& path) {
  const std::string name = folded(path.substr(path.rfind('/') + 1));
  return name.starts_with("readme") || name.starts_with("licen") ||
         has_ending(path, {"md", "pdf", "html", "toml", "py", "sh", "log"});
}

bool is_litter(const std::string& path) {
  const std::string name = path.substr(path.rfind('/') + 1);
  return name.starts_with('.') || name.starts_with("~$") || path.find("__MACOSX/") != path.npos;
}

std::vector<InputPath> find_files(const std::vector<fs::path>& paths) {
  std::vector<InputPath> files;
  for (const fs::path& path : paths) {
    const std::size_t before = files.size();
    std::error_code error;
    if (fs::exists(path, error)) {
      add_path(path, true, files);
    } else {
      for (const fs::path& match : glob_matches(path)) add_path(match, false, files);
    }
    if (files.size() == before) {
      throw InputError({path.string()}, fs::is_directory(path, error) ? "the folder has no files"
                                                                      : "no such file or folder");
    }
  }
  std::map<fs::path, InputPath> by_place;
  for (const InputPath& file : files) {
    InputPath& kept =
        by_place.try_emplace(fs::absolute(file.path).lexically_normal(), file).first->second;
    kept = {std::min(kept.path, file.path), kept.named || file.named};
  }
  files.clear();
  for (auto& entry : by_place) files.push_back(std::move(entry.second));
  return files;
}

struct Unpacker::State {
  std::string name;
  ByteSource file;
  std::unique_ptr<XXH3_state_t, XXH_errorcode (*)(XXH3_state_t*)> hash{XXH3_createState(),
                                                                       XXH3_freeState};
  std::uint64_t file_size = 0;  ///< 0 for a pipe.
  std::uint64_t bytes_read = 0;
  std::uint64_t unpacked = 0;
  std::uint64_t declared = 0;
  std::size_t members = 0;
  bool begun = false;
  bool opens_workbook = false;
  std::vector<std::unique_ptr<Archive>> open;

  void limit(std::uint64_t size) const {
    if (size > std::max(free_expansion, most_expansion * std::max(file_size, bytes_read))) {
      throw InputError({name},
                       fmt::format("unpacks to more than the limit of {} MiB and {} times its "
                                   "size. If that is right, unpack it first",
                                   free_expansion >> 20, most_expansion));
    }
  }

  ByteSource counted(ByteSource source) {
    return [this, from = std::move(source)](char* buffer, std::size_t size) {
      const std::size_t count = from(buffer, size);
      limit(unpacked += count);
      return count;
    };
  }

  /// The member itself if it is content; nothing if it is an archive, which is then open.
  std::optional<Member> unwrap(Member member, int depth) {
    if (depth > deepest_packing) {
      throw InputError({member.name}, fmt::format("is packed deeper than the limit of {} layers",
                                                  deepest_packing));
    }
    peek(member);
    member.packed = depth > 0;
    const Container container = container_of(member.head);
    const bool content =
        opens_workbook ? member.packed : is_zipped_workbook(member.name, member.head);
    if (container == Container::none || content) return member;
    const bool on_disk = depth == 0 && file_size > 0;
    open.push_back(std::make_unique<Archive>(std::move(member), container, on_disk, depth + 1));
    return std::nullopt;
  }
};

Unpacker::Unpacker(const fs::path& file) : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.name = file.string();
  XXH3_64bits_reset(state.hash.get());
  state.file = [&state, source = file_source(file)](char* buffer, std::size_t size) {
    const std::size_t count = source(buffer, size);
    XXH3_64bits_update(state.hash.get(), buffer, count);
    state.bytes_read += count;
    return count;
  };
  if (fs::is_regular_file(file)) state.file_size = fs::file_size(file);
}

Unpacker::Unpacker(const std::string& name, std::string_view workbook)
    : state_(std::make_unique<State>()) {
  state_->name = name;
  state_->opens_workbook = true;
  state_->bytes_read = workbook.size();
  state_->file = [workbook](char* buffer, std::size_t size) mutable {
    const std::size_t count = workbook.copy(buffer, size);
    workbook.remove_prefix(count);
    return count;
  };
}

Unpacker::~Unpacker() {
  while (!state_->open.empty()) state_->open.pop_back();
}

std::optional<Member> Unpacker::next() {
  State& state = *state_;
  if (!std::exchange(state.begun, true)) {
    if (auto member = state.unwrap({state.name, "", state.file}, 0)) return member;
  }
  while (!state.open.empty()) {
    Archive& archive = *state.open.back();
    std::uint64_t size = 0;
    std::optional<Member> packed = archive.next(size);
    if (!packed) {
      state.open.pop_back();
      continue;
    }
    state.limit(state.declared += size);
    if (++state.members > most_members) {
      throw InputError({state.name},
                       fmt::format("has more members than the limit of {}", most_members));
    }
    if (archive.compresses()) packed->bytes = state.counted(packed->bytes);
    if (auto member = state.unwrap(std::move(*packed), archive.depth())) return member;
  }
  return std::nullopt;
}

InputFile Unpacker::checksum() {
  drain(state_->file);
  return {state_->name, state_->bytes_read,
          fmt::format("xxh3:{:016x}", XXH3_64bits_digest(state_->hash.get()))};
}

}  // namespace sunmesh
