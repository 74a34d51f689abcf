#pragma once

// One call from Python: its settings, its messages, and the work that it asks for.

#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/caller.hpp"
#include "base/log.hpp"
#include "host/background/cube.hpp"
#include "host/config/config.hpp"
#include "host/products/map_set.hpp"

namespace sunmesh {

/// The work needs a thread of its own, whose GDAL messages it silences for good. stop() and
/// progress() are for other threads meanwhile.
class Call {
 public:
  using Options = std::map<std::string, std::vector<std::string>>;
  using Cubes = std::vector<std::shared_ptr<const Cube>>;

  /// `values` are JSON texts by key, laid over the configuration `file`.
  Call(std::optional<Path> file, std::map<std::string, std::string> values, Cubes background);

  /// What the command of this name prints.
  std::string command(const std::string& name, const Options& options);
  /// The text of run.json, and the maps. Nothing is written.
  std::pair<std::string, CellValues> compute_maps();
  void write_maps(bool resume);

  void stop() { caller_.wants_stop = true; }
  /// The activity, and the fraction of it that is done.
  std::pair<std::string, double> progress();
  /// Each with whether it is a warning. Once the work has ended.
  const std::vector<std::pair<bool, std::string>>& messages() const { return messages_; }

 private:
  void perform(const std::function<void(Config&)>& work);

  std::optional<Path> file_;
  std::map<std::string, std::string> values_;
  Cubes background_;
  Caller caller_;
  std::vector<std::pair<bool, std::string>> messages_;
  std::mutex progress_mutex_;
  std::pair<std::string, double> progress_;
};

}  // namespace sunmesh
