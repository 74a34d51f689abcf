#pragma once

// The pieces of a page that stands alone and prints well. Every argument is plain text, which
// stays text, unless its name ends in `_html`.

#include <string>
#include <string_view>
#include <vector>

namespace sunmesh {

std::string html_escaped(std::string_view text);

/// <name>text</name>.
std::string html_tag(std::string_view name, std::string_view text);
/// Empty without items.
std::string html_list(const std::vector<std::string>& items);

/// A number for a table, or a dash if it is missing.
std::string figure(double value, int decimals);

using TableRow = std::vector<std::string>;
/// The first row is the heading, and the first `text_columns` are not numbers. Empty without
/// further rows.
std::string html_table(const std::vector<TableRow>& rows, std::size_t text_columns = 1);

/// Figures side by side.
inline std::string html_panels(const std::string& figures_html) {
  return "<div class=\"panels\">" + figures_html + "</div>\n";
}
/// `png` is a picture's bytes, which go into the page itself.
std::string html_picture(std::string_view png, std::string_view caption);

/// `command` is the one that makes the page, and `language` a code such as "en".
std::string html_page(std::string_view command, std::string_view title, std::string_view language,
                      std::string_view body_html);

std::string base64(std::string_view bytes);

}  // namespace sunmesh
