#pragma once

// Puts a new set of outputs in the place of the earlier one, and touches no other file.

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace sunmesh {

/// Files by their names within an output folder, with their checksums; "" where none is known.
using FileChecksums = std::map<std::string, std::string>;

/// Throws an InputError if a run could not put a file `name` into `output`, since an input or a
/// file of the user's is in the way. Staging::publish() has the last word; this tells of most cases
/// before the work is done. `content` is the new file's, if it is known.
void require_room_for(const std::filesystem::path& output, const std::string& name,
                      const FileChecksums& earlier, std::string_view content = {});

/// `number` is Staging::number().
std::filesystem::path staging_folder(const std::filesystem::path& output, std::uint64_t number);

/// A hidden folder in which a set of outputs is made. Hold the lock on the whole folder first.
class Staging {
 public:
  explicit Staging(std::filesystem::path output);
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;
  ~Staging();

  /// 0, unless the file system has no locks: then each process needs a folder of its own.
  std::uint64_t number() const { return number_; }
  const std::filesystem::path& path() const { return path_; }
  /// What it holds, relative to path() and sorted.
  std::vector<std::string> files() const;
  /// Waits until those files are on the disk, so that not even a power cut leaves half a map.
  FileChecksums seal() const;

  /// Removes the `earlier` files and their atlas, then moves the new ones in. run.json goes first
  /// and comes last, so a kill never leaves files of two runs, and leaves run.json only beside a
  /// whole set. An input, or a file that the user has changed, stays; if it is in the way, an
  /// InputError is thrown before anything moves.
  void publish(FileChecksums earlier) const;
  /// The same for the files under atlas/.
  void publish_atlas() const;

 private:
  std::vector<std::string> files_to_remove(const FileChecksums& earlier) const;
  void replace(const std::vector<std::string>& old, const std::string& keystone) const;

  std::filesystem::path output_;
  std::uint64_t number_;
  std::filesystem::path path_;
};

}  // namespace sunmesh
