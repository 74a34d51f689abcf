#include "tests/support/support.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "io/config/read_config.hpp"
#include "io/config/settings_toml.hpp"

namespace sunmesh::test {
namespace {

namespace fs = std::filesystem;

/// Test programs lie in BUILD/tests.
fs::path build_folder() {
  return fs::read_symlink("/proc/self/exe").parent_path().parent_path();
}

}  // namespace

TempDir::TempDir() {
  std::string pattern = fs::temp_directory_path() / "sunmesh-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = pattern;
}

TempDir::~TempDir() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string TempDir::write(const std::string& name, const std::string& content) const {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << content;
  return path_ / name;
}

std::string read_file(const fs::path& file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream) throw std::runtime_error("cannot open " + file.string());
  std::ostringstream content;
  content << stream.rdbuf();
  return content.str();
}

std::string source_file(const std::string& name) {
  return fs::path(read_file(build_folder() / "tests/source_folder.txt")) / name;
}

std::string data_file(const std::string& name) {
  const char* folder = std::getenv("SUNMESH_DATA");
  return fs::path(folder != nullptr ? folder : source_file("../shared/data")) / name;
}

bool have_data() {
  return fs::exists(data_file("jma/normals_1991_2020.csv"));
}

std::string sunmesh_binary() {
  return build_folder() / "sunmesh";
}

Outcome run_program(const std::vector<std::string>& command) {
  const TempDir streams;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, (streams / "out").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_addopen(&actions, 2, (streams / "err").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  std::vector<char*> argv(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) argv[i] = const_cast<char*>(command[i].c_str());
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return {.status = 127, .err = "cannot start " + command[0]};
  int status = 0;
  waitpid(child, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          read_file(streams / "out"), read_file(streams / "err")};
}

Outcome run_sunmesh(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), sunmesh_binary());
  return run_program(arguments);
}

Config config_of(const std::vector<std::string>& assignments) {
  Settings settings;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    assign(settings, assignment.substr(0, equals), assignment.substr(equals + 1));
  }
  return read_config(settings);
}

Config config_in(const std::string& toml_file) {
  return read_config(read_settings(toml_file));
}

std::string input_error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace sunmesh::test
