#!/usr/bin/python3
"""Opens every map of a run in headless QGIS and checks that its style took hold.

Needs Debian's python3-qgis. For each map it checks the renderer, the unit in the legend and the
rendered colours of sample cells, in two bands. It saves each render with its legend.
"""

import argparse
import os
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from osgeo import gdal  # noqa: E402
from qgis import core  # noqa: E402
from qgis.PyQt import QtCore, QtGui  # noqa: E402

SIDE = 700
LEGEND_WIDTH = 260


def render(layer: Any, extent: Any, side: int) -> Any:
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(extent)
    settings.setOutputSize(QtCore.QSize(side, side))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def with_legend(layer: Any, picture: Any) -> Any:
    tree = core.QgsLayerTree()
    tree.addLayer(layer)
    model = core.QgsLayerTreeModel(tree)
    sheet = QtGui.QImage(SIDE + LEGEND_WIDTH, SIDE, QtGui.QImage.Format_RGB32)
    sheet.fill(QtGui.QColor("white"))
    painter = QtGui.QPainter(sheet)
    painter.drawImage(0, 0, picture)
    painter.translate(SIDE, 0)
    context = core.QgsRenderContext.fromQPainter(painter)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    core.QgsLegendRenderer(model, core.QgsLegendSettings()).drawLegend(context)
    painter.end()
    return sheet


def promised_colour(style: Path, value: float) -> list[float]:
    """Straight from the .qml, without QGIS."""
    items = [*ElementTree.parse(style).iter("item"), *ElementTree.parse(style).iter("paletteEntry")]
    stops = [(float(i.attrib["value"]), bytes.fromhex(i.attrib["color"][1:])) for i in items]
    value = min(max(value, stops[0][0]), stops[-1][0])
    (low, below), (high, above) = next(
        pair for pair in zip(stops, stops[1:], strict=False) if pair[1][0] >= value
    )
    return [a + (b - a) * (value - low) / (high - low) for a, b in zip(below, above, strict=True)]


def colour_faults(layer: Any, file: Path, band: int) -> list[str]:
    dataset = gdal.Open(str(file))
    west, width, _, north, _, height = dataset.GetGeoTransform()
    values = dataset.GetRasterBand(band).ReadAsArray()
    rows, columns = (values != dataset.GetRasterBand(band).GetNoDataValue()).nonzero()
    faults = []
    for row, column in list(zip(rows, columns, strict=True))[:: max(len(rows) // 5, 1)]:
        x, y = west + column * width, north + row * height
        drawn = render(layer, core.QgsRectangle(x, y + height, x + width, y), 9).pixelColor(4, 4)
        promised = promised_colour(file.with_suffix(".qml"), values[row, column])
        if any(abs(a - b) > 2 for a, b in zip(drawn.getRgb(), promised, strict=False)):
            faults.append(f"band {band}, cell {column}, {row} is {drawn.name()}, not {promised}")
    return faults


def check(file: Path, pictures: Path) -> list[str]:
    layer = core.QgsRasterLayer(str(file), file.stem)
    renderer = layer.renderer()
    if renderer.type() not in ("singlebandpseudocolor", "paletted"):
        return [f"the style was not applied: the renderer is {renderer.type()}"]
    with_legend(layer, render(layer, layer.extent(), SIDE)).save(str(pictures / f"{file.stem}.png"))
    faults = colour_faults(layer, file, renderer.usesBands()[0])
    if renderer.type() == "paletted":
        return faults
    dataset = gdal.Open(str(file))
    unit = dataset.GetRasterBand(1).GetUnitType()
    unit = {"1": "", "degree": "°", "degC": "°C"}.get(unit, unit.replace("m2", "m²"))
    legend = renderer.shader().rasterShaderFunction().legendSettings()
    if legend.suffix().strip() != unit:
        faults.append(f"the legend has the unit '{legend.suffix()}', not '{unit}'")
    renderer.setBand(layer.bandCount())
    return faults + colour_faults(layer, file, layer.bandCount())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a run's output")
    parser.add_argument("pictures", type=Path, help="a folder for the renders")
    arguments = parser.parse_args()
    files = sorted(arguments.folder.rglob("*.tif"))
    if not files:
        parser.error(f"{arguments.folder} has no maps")
    arguments.pictures.mkdir(parents=True, exist_ok=True)
    gdal.SetConfigOption("GDAL_PAM_ENABLED", "NO")
    application = core.QgsApplication([], False)
    application.initQgis()
    faults = [f"{f.name}: {fault}" for f in files for fault in check(f, arguments.pictures)]
    print(*faults, f"QGIS {core.Qgis.version()}: {len(files)} maps, {len(faults)} faults", sep="\n")
    application.exitQgis()
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
