#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/stations/read_stations.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {

struct InputPath {
  std::filesystem::path path;
  bool named = false;  ///< By the user, as against found in a folder or by a glob.
};

/// The files that paths, folders and globs stand for, sorted, each once.
std::vector<InputPath> find_files(const std::vector<std::filesystem::path>& paths);

/// A file's content with all packing taken off.
struct Member {
  std::string name;  ///< "archive.zip/member.csv"
  std::string head;  ///< The first bytes, which `bytes` gives again.
  ByteSource bytes;  ///< Valid until the next member.
  bool in_archive = false;
  bool packed = false;  ///< Not as it lies on disk.
};

/// Walks through a file that may be compressed, or an archive, or archives within archives.
class Unpacker {
 public:
  explicit Unpacker(const std::filesystem::path& file);
  ~Unpacker();
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;

  std::optional<Member> next();
  /// Once next() has given nothing.
  InputFile checksum();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sunmesh
