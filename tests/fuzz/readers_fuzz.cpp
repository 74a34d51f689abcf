// A libFuzzer target for each reader: the program fuzz_NAME reads the sample format NAME, or
// "archive" or "layer". An input goes the whole way, from bytes to the plain table.
// Usage: fuzz_NAME [libFuzzer options] CORPUS_FOLDER

#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "io/config/read_config.hpp"
#include "io/config/settings_toml.hpp"
#include "io/stations/place_table.hpp"
#include "io/stations/read_stations.hpp"
#include "io/stations/write_table.hpp"
#include "tests/support/station_samples.hpp"

namespace sunmesh::test {
namespace {

namespace fs = std::filesystem;

void put(const fs::path& file, std::string_view bytes) {
  std::ofstream(file, std::ios::binary) << bytes;
}

class Target {
 public:
  explicit Target(const std::string& name)
      : folder_(fs::temp_directory_path() / ("sunmesh_fuzz_" + std::to_string(getpid()))),
        text_(name != "archive" && name != "layer"),
        sample_(make_sample(text_ ? name : "monthly_table", 1)) {
    fs::create_directories(folder_);
    Settings given;
    for (const std::string& setting : sample_.settings) {
      assign(given, setting.substr(0, setting.find('=')), setting.substr(setting.find('=') + 1));
    }
    config_ = read_config(given);
    config_.stations.paths = {folder_};
    if (!text_) sample_.files.front().name = "input";
  }
  ~Target() { fs::remove_all(folder_); }
  Target(const Target&) = delete;
  Target& operator=(const Target&) = delete;

  void seed(const fs::path& corpus) const {
    for (std::size_t file = 0; text_ && file < sample_.files.size(); ++file) {
      for (const int rest : {0, whole_bits}) {
        const char mode = static_cast<char>(rest | (file > 0 ? list_bit : 0));
        put(corpus / ("seed" + std::to_string(mode)),
            sample_.files[file].text.substr(0, head_of(file)) + mode);
      }
    }
  }

  /// The last byte of text chooses the file that it replaces, and how it is read.
  void run(std::string_view input) {
    const int mode = input.empty() ? 0 : input.back();
    if (text_ && !input.empty()) input.remove_suffix(1);
    const std::size_t chosen = (mode & list_bit) != 0 ? sample_.files.size() - 1 : 0;
    for (std::size_t file = 0; file < sample_.files.size(); ++file) {
      const std::string& text = sample_.files[file].text;
      // A year is too long to mutate, so now and then the rest of one follows the input.
      const bool whole = (mode & whole_bits) == whole_bits && text_;
      put(folder_ / sample_.files[file].name,
          file != chosen ? text : std::string(input) + (whole ? text.substr(head_of(file)) : ""));
    }
    config_.stations.on_error = (mode & skip_bit) != 0 ? OnError::skip : OnError::stop;
    try {
      const StationSet set =
          read_stations(config_, (mode & raw_bit) != 0 ? ReadScope::raw : ReadScope::everything);
      std::ostringstream out;
      if (std::ranges::all_of(set.stations, is_short))
        write_table(out, set.stations, finest_resolution(set.stations));
    } catch (const InputError& error) {
      if (*error.what() == '\0') std::abort();
    }
    if (!text_) read_as_places(folder_ / sample_.files.front().name);
    clear_warnings();
  }

 private:
  static constexpr int list_bit = 1;
  static constexpr int skip_bit = 2;
  static constexpr int raw_bit = 4;
  static constexpr int whole_bits = 0x78;

  static void read_as_places(const fs::path& file) {
    for (const TableKind kind : {TableKind::points, TableKind::meshes}) {
      try {
        read_place_tables(file, kind, ReadOptions{}, [](TableRows& row) {
          row.elevation_m();
          row.position();
        });
      } catch (const InputError& error) {
        if (*error.what() == '\0') std::abort();
      }
    }
  }
  static bool is_short(const Station& station) {
    return (!station.series || station.series->size < 1000) &&
           (!station.daily || station.daily->size < 1000);
  }
  std::size_t head_of(std::size_t file) const {
    const std::string& text = sample_.files[file].text;
    return std::min(text.find('\n', 1800), text.size() - 1) + 1;
  }

  fs::path folder_;
  bool text_;
  StationSample sample_;
  Config config_;
};

Target& target(const std::string& name = "") {
  static Target only(name);
  return only;
}

}  // namespace
}  // namespace sunmesh::test

extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  sunmesh::silence_log();
  sunmesh::set_thread_count(1);
  const std::string program = (*arguments)[0];
  const auto& target = sunmesh::test::target(program.substr(program.rfind("fuzz_") + 5));
  const std::filesystem::path corpus = (*arguments)[*count - 1];
  if (std::filesystem::is_directory(corpus)) target.seed(corpus);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  sunmesh::test::target().run({reinterpret_cast<const char*>(data), size});
  return 0;
}
