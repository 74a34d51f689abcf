#include <fmt/format.h>

#include "io/exports/formats.hpp"
#include "io/geo/gdal.hpp"

namespace sunmesh {
namespace {

std::string class_renderer(const ColourScale& scale) {
  std::string entries;
  for (std::size_t i = 0; i < scale.classes.size(); ++i) {
    entries += fmt::format(R"(        <paletteEntry value="{}" color="{}" alpha="255" label="{}"/>
)",
                           i + 1, hex_colour(scale.stops[i]), xml_escaped(scale.classes[i]));
  }
  return fmt::format(R"(    <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
      <colorPalette>
{}      </colorPalette>
    </rasterrenderer>)",
                     entries);
}

std::string ramp_renderer(const ColourScale& scale, std::size_t band) {
  const std::string& unit = scale.unit;
  const std::string suffix = xml_escaped(unit.empty() || unit == "°" ? unit : " " + unit);
  std::string items;
  std::string inner_stops;
  const std::size_t last = scale.stops.size() - 1;
  for (std::size_t i = 0; i <= last; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(last);
    const std::string colour = hex_colour(scale.stops[i]);
    items +=
        fmt::format(R"(          <item value="{0:.9g}" color="{1}" alpha="255" label="{0:.5g}{2}"/>
)",
                    std::lerp(scale.low, scale.high, share), colour, suffix);
    if (i > 0 && i < last) inner_stops += fmt::format("{}{};{}", i > 1 ? ":" : "", share, colour);
  }
  // With limits "None", QGIS keeps this scale when another band is chosen.
  return fmt::format(
      R"(    <rasterrenderer type="singlebandpseudocolor" band="{band}" opacity="1" alphaBand="-1"
                    classificationMin="{low:.9g}" classificationMax="{high:.9g}">
      <minMaxOrigin><limits>None</limits><extent>WholeRaster</extent></minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0"
                         minimumValue="{low:.9g}" maximumValue="{high:.9g}">
          <colorramp type="gradient" name="[source]">
            <Option type="Map">
              <Option type="QString" name="color1" value="{first}"/>
              <Option type="QString" name="color2" value="{last}"/>
              <Option type="QString" name="stops" value="{inner}"/>
            </Option>
          </colorramp>
{items}          <rampLegendSettings useContinuousLegend="1" orientation="2" direction="0"
                              minimumLabel="{below}" maximumLabel="{above}" suffix="{suffix}"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>)",
      fmt::arg("band", band), fmt::arg("low", scale.low), fmt::arg("high", scale.high),
      fmt::arg("first", hex_colour(scale.stops.front())),
      fmt::arg("last", hex_colour(scale.stops.back())), fmt::arg("inner", inner_stops),
      fmt::arg("items", items), fmt::arg("suffix", suffix),
      fmt::arg("below", scale.open_below ? fmt::format("≤ {:.5g}", scale.low) : ""),
      fmt::arg("above", scale.open_above ? fmt::format("≥ {:.5g}", scale.high) : ""));
}

}  // namespace

std::string qgis_style(const ColourScale& scale, std::size_t band) {
  return fmt::format(
      R"(<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
{}
  </pipe>
</qgis>
)",
      scale.classes.empty() ? ramp_renderer(scale, band) : class_renderer(scale));
}

}  // namespace sunmesh
