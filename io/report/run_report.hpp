#pragma once

// `sunmesh report`: a finished run as one page, made from its folder alone.

#include <filesystem>
#include <optional>
#include <string>

#include "host/config/config.hpp"

namespace sunmesh {

/// In the run's folder.
inline constexpr const char* report_name = "report.html";
/// Near the start of a report, to tell it from any other file of that name.
inline constexpr const char* report_mark = "content=\"sunmesh report\"";

struct ReportOptions {
  std::optional<Language> language;  ///< Otherwise the run's picture.language.
  std::optional<std::string> title;
  std::optional<std::string> credit;  ///< Otherwise the run's output.credit.
};

/// The page's HTML. Throws an InputError if `folder` holds no finished run.
std::string run_report(const std::filesystem::path& folder, const ReportOptions& options);

}  // namespace sunmesh
