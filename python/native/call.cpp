#include "python/native/call.hpp"

#include <cpl_error.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "app/cli/command.hpp"
#include "base/parallel.hpp"
#include "io/config/read_config.hpp"
#include "io/config/settings_toml.hpp"
#include "io/inputs_read.hpp"
#include "io/run/assemble.hpp"
#include "io/run/manifest.hpp"
#include "io/run/progress.hpp"
#include "io/run/run.hpp"
#include "io/run/run_record.hpp"

namespace sunmesh {
namespace {

/// Messages quote the user's files, and Python takes only valid UTF-8.
std::string valid_text(const std::string& text) {
  return nlohmann::json::parse(json_string(text));
}

/// The process's own handler may be another package's, and stays.
void silence_gdal_on_thread() {
  thread_local bool silent = false;
  if (!std::exchange(silent, true)) CPLPushErrorHandler(CPLQuietErrorHandler);
}

}  // namespace

Call::Call(std::optional<Path> file, std::map<std::string, std::string> values, Cubes background)
    : file_(std::move(file)), values_(std::move(values)), background_(std::move(background)) {
  caller_.guest = true;
  caller_.on_thread = silence_gdal_on_thread;
  caller_.progress = [this](std::string_view activity, double fraction) {
    const std::scoped_lock lock(progress_mutex_);
    progress_ = {std::string(activity), fraction};
  };
}

void Call::perform(const std::function<void(Config&)>& work) {
  const CallerScope serving(caller_);
  Log log([this](Log::Level level, const std::string& message) {
    messages_.emplace_back(level == Log::Level::warning, valid_text(message));
  });
  const LogScope scope(&log);
  try {
    Settings given = file_ ? read_settings(*file_) : Settings();
    if (file_) note_input(*file_);
    for (const auto& [key, json] : values_) given.set_json(key, json, "keywords");
    Config config = read_config(given);
    if (!background_.empty()) config.background.open = [this] { return background_; };
    // The ranks of an MPI program each make their own calls.
    config.run.launcher = Launcher::none;
    set_thread_count(config.run.threads.value_or(0));
    work(config);
  } catch (const InputError& error) {
    throw InputError(valid_text(error.what()));
  }
}

std::string Call::command(const std::string& name, const Options& options) {
  std::string printed;
  caller_.output = [&](std::string_view text) { printed += text; };
  perform([&](Config& config) {
    const std::vector<Command> commands = all_commands();
    const auto found = std::ranges::find(commands, name, &Command::name);
    if (found == commands.end()) throw std::logic_error("there is no command " + name);
    found->run({std::move(config), {}, options});
  });
  return printed;
}

std::pair<std::string, CellValues> Call::compute_maps() {
  std::pair<std::string, CellValues> result;
  perform([&](const Config& config) {
    choose_threads(config, {});
    const Job job(config, {});
    nlohmann::json run = nlohmann::json::from_cbor(describe(job).encoded).at("run");
    Progress progress("computing", run.at("cells"));
    result.second = job.maps->by_cell([&](double cells) { progress.advance(cells); });
    record_far_cells(run, result.second.far_cells);
    run["backend"] = job.session->engine.backend();
    run["warnings"] = warnings();
    result.first = run_record_text(run);
  });
  return result;
}

void Call::write_maps(bool resume) {
  perform([&](const Config& config) { run_maps(config, {.resume = resume}); });
}

std::pair<std::string, double> Call::progress() {
  const std::scoped_lock lock(progress_mutex_);
  return progress_;
}

}  // namespace sunmesh
