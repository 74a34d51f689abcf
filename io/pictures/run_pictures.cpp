// The styles and pictures that lie beside the maps of a run.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "base/parallel.hpp"
#include "base/version.hpp"
#include "io/exports/formats.hpp"
#include "io/files.hpp"
#include "io/pictures/map_picture.hpp"
#include "io/pictures/words.hpp"

namespace sunmesh {

void write_styles_and_pictures(const MapFolder& folder, const Config& config, const RunFacts& run) {
  const PictureConfig& asked = config.picture;
  const WhichMaps which = config.exports.pictures;
  // A PDF's map has 200 dots to the inch, or more if the width asks for it.
  constexpr double least_pdf_detail = 1.85;
  const double detail = asked.width / page_width;
  std::map<PictureFormat, BaseMap> bases;
  for (const PictureFormat format : asked.formats) {
    if (which == WhichMaps::none) break;
    bases.try_emplace(format, folder, config,
                      format == PictureFormat::pdf ? std::max(detail, least_pdf_detail) : detail);
  }
  const std::string credits = fmt::format("{}{}sunmesh {} · {}", run.credit,
                                          run.credit.empty() ? "" : "\n", version(), run.grid);
  std::mutex one_poster_at_a_time;  // Each takes hundreds of megabytes.
  parallel_for(folder.maps.size(), [&](std::size_t index) {
    const MapSpec& map = folder.maps[index];
    const bool pictured =
        which == WhichMaps::all || (which == WhichMaps::yearly && map.bands.size() == 1);
    if (!pictured && !config.exports.styles) return;
    const MapFile file = folder.open(map);
    const ColourScale scale = colour_scale(file, config);
    if (config.exports.styles) write_file(folder.path / (map.name + ".qml"), qgis_style(scale));
    if (!pictured) return;
    std::unique_lock turn(one_poster_at_a_time, std::defer_lock);
    if (detail > 3) turn.lock();
    const auto years = map.metadata.find("YEARS");
    const std::string period = years == map.metadata.end()
                                   ? run.period
                                   : say(asked.language, "The years {}", years->second);
    const MapPicture picture{title_of(map, asked.language), period, credits, asked.language, scale};
    for (const auto& [format, base] : bases) {
      write_file(folder.path / (map.name + (format == PictureFormat::pdf ? ".pdf" : ".png")),
                 draw_map(base, file, picture, format, asked.width));
    }
  });
}

}  // namespace sunmesh
