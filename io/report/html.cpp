#include "io/report/html.hpp"

#include <fmt/format.h>
#include <glib.h>

#include <cmath>
#include <memory>

namespace sunmesh {
namespace {

constexpr std::string_view style = R"(
body{font:15px/1.55 system-ui,sans-serif;color:#1d2330;max-width:920px;margin:2em auto;padding:0 1em;overflow-wrap:anywhere}
h2{margin-top:2em;border-bottom:1px solid #ccc}h3{margin:1.8em 0 .4em}h2,h3,figcaption{break-after:avoid}
figure{margin:1.2em 0}figure,tr{break-inside:avoid}figcaption{font-weight:600;font-size:14px}
svg,img{max-width:100%;height:auto;display:block}
.legend{font-size:13px}.legend span{margin-right:1.2em;white-space:nowrap}
.legend i{display:inline-block;width:.8em;height:.8em;margin-right:.35em;print-color-adjust:exact}
.panels{display:flex;flex-wrap:wrap;gap:0 1px}.panels figure{margin:.3em 0}
table{border-collapse:collapse;font-size:13px;margin:1em 0}th{border-bottom:1px solid #777;vertical-align:bottom}
td,th{padding:.15em .6em;text-align:left;overflow-wrap:break-word}td{border-bottom:1px solid #e6e6e6}
.number{text-align:right;font-variant-numeric:tabular-nums}
@page{size:A4;margin:16mm}
@media print{body{font-size:10.5pt;margin:0;padding:0}table{font-size:8pt;line-height:1.1}img{max-height:225mm}.panels figure{flex:0 1 49%}})";

}  // namespace

std::string html_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const bool special = c == '&' || c == '<' || c == '>' || c == '"';
    escaped += special ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return escaped;
}

std::string html_tag(std::string_view name, std::string_view text) {
  return fmt::format("<{0}>{1}</{0}>\n", name, html_escaped(text));
}

std::string html_list(const std::vector<std::string>& items) {
  std::string html;
  for (const std::string& item : items) html += html_tag("li", item);
  return items.empty() ? "" : "<ul>" + html + "</ul>\n";
}

std::string figure(double value, int decimals) {
  if (!std::isfinite(value)) return "–";
  return fmt::format("{:.{}f}", std::abs(value) < 0.5 * std::pow(10, -decimals) ? 0 : value,
                     decimals);
}

std::string html_table(const std::vector<TableRow>& rows, std::size_t text_columns) {
  if (rows.size() < 2) return "";
  std::string html = "<table><thead>";
  for (const TableRow& row : rows) {
    const bool heading = &row == rows.data();
    html += "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column) {
      html +=
          fmt::format("<{0}{1}>{2}</{0}>", heading ? "th" : "td",
                      column < text_columns ? "" : " class=\"number\"", html_escaped(row[column]));
    }
    html += heading ? "</tr></thead>\n" : "</tr>\n";
  }
  return html + "</table>\n";
}

std::string html_picture(std::string_view png, std::string_view caption) {
  return fmt::format(
      "<figure><figcaption>{0}</figcaption><img alt=\"{0}\" src=\"data:image/png;base64,{1}\">"
      "</figure>\n",
      html_escaped(caption), base64(png));
}

std::string html_page(std::string_view command, std::string_view title, std::string_view language,
                      std::string_view body_html) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"{}\"><head><meta charset=\"utf-8\">"
      "<meta name=\"generator\" content=\"sunmesh {}\">{}"
      "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">"
      "<style>{}</style></head>\n<body>{}{}</body></html>\n",
      language, command, html_tag("title", title), style, html_tag("h1", title), body_html);
}

std::string base64(std::string_view bytes) {
  const std::unique_ptr<char, decltype(&g_free)> text(
      g_base64_encode(reinterpret_cast<const guchar*>(bytes.data()), bytes.size()), g_free);
  return text.get();
}

}  // namespace sunmesh
