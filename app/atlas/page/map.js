"use strict";
// The Leaflet map. It is drawn in the grid's own projection, so that a cell stays a rectangle:
// Leaflet's longitude counts columns and its latitude rows.

const SCREEN_TILE = 256;
const SHADES = 256;

/**
 * The ramp as red, green and blue for each of SHADES steps.
 * @param {string[]} colours
 */
function shadesOf(colours) {
  const stops = colours.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  return Array.from({ length: SHADES }, (_, shade) => {
    const along = (shade / (SHADES - 1)) * (stops.length - 1);
    const stop = Math.min(Math.floor(along), stops.length - 2);
    return stops[stop].map((part, at) =>
      Math.round(part + (along - stop) * (stops[stop + 1][at] - part))
    );
  });
}

/** The chosen band's number in the chosen layer. */
function chosenBand() {
  const found = view.layer.bands.findIndex((band) => band.name === view.band);
  return Math.max(found, 0);
}

function chosenRange() {
  return view.layer.bands[chosenBand()][view.stretch ? "own" : "shared"];
}

/**
 * One band's value at each pixel of a square of the screen, row by row.
 * @param {Run} run
 * @param {Pyramid} pyramid
 * @param {number} band
 * @param {{from: any, to: any, size: number}} square Its corners on the grid, and its pixels.
 */
async function sampleSquare(run, pyramid, band, { from, to, size }) {
  const { tile: side, levels } = run.grid;
  const fitting = Math.round(Math.log2((to.lat - from.lat) / size));
  const level = clamp(fitting, pyramid.firstLevel, levels - 1);
  const cellsAlong = (/** @type {number} */ first, /** @type {number} */ last) =>
    Int32Array.from({ length: size }, (_, at) =>
      Math.floor((first + ((at + 0.5) / size) * (last - first)) / 2 ** level)
    );
  const columns = cellsAlong(from.lng, to.lng);
  const rows = cellsAlong(from.lat, to.lat);
  const tilesAlong = (/** @type {Int32Array} */ cells) => [
    ...new Set(cells.map((cell) => Math.floor(cell / side))),
  ];

  const values = new Float32Array(size * size).fill(NaN);
  const samplePart = async (/** @type {number} */ x, /** @type {number} */ y) => {
    const tile = await loadTile(run, pyramid, level - pyramid.firstLevel, x, y);
    const top = rows.findIndex((row) => row >= y * side);
    const left = columns.findIndex((column) => column >= x * side);
    for (let down = top; tile && rows[down] < (y + 1) * side; down++) {
      for (let across = left; columns[across] < (x + 1) * side; across++) {
        values[down * size + across] = tile.at(band, columns[across], rows[down]);
      }
    }
  };
  await Promise.all(
    tilesAlong(rows).flatMap((y) => tilesAlong(columns).map((x) => samplePart(x, y)))
  );
  return values;
}

/**
 * @param {Run} run
 * @param {HTMLCanvasElement} canvas
 * @param {any} from The point of the grid at its top left corner.
 * @param {any} to Likewise, at the bottom right.
 */
async function paintTile(run, canvas, from, to) {
  const square = { from, to, size: canvas.width };
  const shades = shadesOf(view.layer.colours);
  const [low, high] = chosenRange();
  const [values, relief] = await Promise.all([
    sampleSquare(run, view.layer, chosenBand(), square),
    run.relief && view.relief ? sampleSquare(run, run.relief, 0, square) : null,
  ]);
  const image = new ImageData(square.size, square.size);
  values.forEach((value, at) => {
    if (Number.isNaN(value)) return;
    const share = clamp((value - low) / (high - low), 0, 1);
    const shade = shades[Math.round(share * (SHADES - 1))];
    const light = (relief && relief[at]) || 1;
    for (let part = 0; part < 3; part++) image.data[4 * at + part] = light * shade[part];
    image.data[4 * at + 3] = 255;
  });
  /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")).putImageData(image, 0, 0);
}

/** What the tiles depend on. */
function paintedView() {
  return [view.layer.name, view.band, view.stretch, view.relief].join();
}

/**
 * Zoom 0 fits the grid to the window, and two steps double the scale.
 * @param {Grid} grid
 * @param {number} pixelsPerRow At zoom 0.
 */
function gridCrs(grid, pixelsPerRow) {
  return L.extend({}, L.CRS.Simple, {
    transformation: new L.Transformation(grid.cellWidthM / grid.cellHeightM, 0, 1, 0),
    scale: (/** @type {number} */ zoom) => pixelsPerRow * 2 ** (zoom / 2),
    zoom: (/** @type {number} */ scale) => 2 * Math.log2(scale / pixelsPerRow),
    distance(/** @type {any} */ from, /** @type {any} */ to) {
      const [a, b] = [from, to].map((point) => placeAt(grid, point.lng, point.lat));
      return L.latLng(a.latitude, a.longitude).distanceTo([b.latitude, b.longitude]);
    },
  });
}

class AtlasMap {
  /**
   * @param {Run} run
   * @param {(cell: Cell | null, station: Station | null) => void} select
   */
  constructor(run, select) {
    const { grid } = run;
    const box = byId("map").getBoundingClientRect();
    const wide = (grid.width * grid.cellWidthM) / grid.cellHeightM;
    const fit = 0.97 * Math.min((box.width || 800) / wide, (box.height || 600) / grid.height);
    const zoomFor = (/** @type {number} */ pixelsPerRow) =>
      Math.max(Math.round(2 * Math.log2(pixelsPerRow / fit)), 0);
    const bounds = L.latLngBounds([0, 0], [grid.height, grid.width]);
    this.run = run;
    this.zoomFor = zoomFor;
    this.closeZoom = zoomFor(4);
    this.leaflet = L.map("map", {
      crs: gridCrs(grid, fit),
      minZoom: -1,
      maxZoom: zoomFor(48) + 1,
      maxBounds: bounds.pad(1),
      attributionControl: false,
      fadeAnimation: false,
      preferCanvas: true,
    });
    this.leaflet.setView(bounds.getCenter(), 0);
    L.control.scale({ imperial: false }).addTo(this.leaflet);

    this.tiles = L.gridLayer({ tileSize: SCREEN_TILE, bounds, minZoom: -1, maxZoom: 99 });
    this.tiles.createTile = this.createTile.bind(this);
    this.tiles.on("loading", () => (byId("map").dataset.drawn = "false"));
    this.tiles.on("load", () => (byId("map").dataset.drawn = "true"));
    this.tiles.addTo(this.leaflet);
    this.painted = paintedView();

    this.dots = L.layerGroup(run.stations.map((station) => this.dotOf(station, select)));
    this.marks = L.layerGroup().addTo(this.leaflet);
    this.names = L.layerGroup().addTo(this.leaflet);
    drawBoundaries(run, this.leaflet).catch(showFault);
    this.leaflet.on("moveend", () => this.writeNames());
    this.leaflet.on("zoomend", () => this.sizeDots());
    this.leaflet.on("click", (/** @type {any} */ { latlng }) =>
      select(cellAt(grid, { x: latlng.lng, y: latlng.lat }), null)
    );
    this.sizeDots();
  }

  /**
   * @param {any} position
   * @param {(fault: null, tile: HTMLElement) => void} done
   */
  createTile(position, done) {
    const size = SCREEN_TILE * (devicePixelRatio > 1.4 ? 2 : 1);
    const canvas = element("canvas", { width: size, height: size });
    const [from, to] = [position, position.add([1, 1])].map((corner) =>
      this.leaflet.unproject(corner.multiplyBy(SCREEN_TILE), position.z)
    );
    paintTile(this.run, canvas, from, to)
      .catch(showFault)
      .then(() => done(null, canvas));
    return canvas;
  }

  /** @param {Place} place */
  onMap(place) {
    const { x, y } = pointOf(this.run.grid, place);
    return Number.isFinite(x + y) ? [y, x] : [-1e6, -1e6];
  }

  /**
   * @param {Station} station
   * @param {(cell: null, station: Station) => void} select
   */
  dotOf(station, select) {
    // Leaflet would take a string for markup.
    const name = element("span", {}, station.name || station.id);
    const style = { color: "#222", fillColor: "#fff", fillOpacity: 1, bubblingMouseEvents: false };
    return L.circleMarker(this.onMap(station), style)
      .bindTooltip(name, { direction: "top" })
      .on("click", () => select(null, station));
  }

  /** Dots shrink where they would hide the map. */
  sizeDots() {
    const crowd = Math.sqrt(this.run.stations.length) / 2 ** (this.leaflet.getZoom() / 2);
    const radius = clamp(this.leaflet.getSize().x / crowd / 30, 0.7, 4.5);
    this.dots.eachLayer((/** @type {any} */ dot) =>
      dot.setRadius(radius).setStyle({ weight: Math.min(radius / 3.5, 1) })
    );
  }

  /** Large areas come first, and stations only once few are in view. */
  writeNames() {
    const areas = [...this.run.areas]
      .sort((a, b) => b.cells - a.cells)
      .map(({ name, x, y }) => ({ name, at: [y, x], kind: "area" }));
    const inView = this.leaflet.getBounds();
    const stations = this.run.stations
      .map((station) => ({ name: station.name, at: this.onMap(station), kind: "station" }))
      .filter(({ at }) => view.stations && inView.contains(at));
    const names = [...areas, ...(stations.length <= 2 * MOST_NAMES ? stations : [])];
    drawNames(this.leaflet, this.names, view.names ? names : []);
  }

  /** @param {Found} found */
  goTo({ place, area }) {
    const zoom = area
      ? this.zoomFor(Math.min(this.leaflet.getSize().y / 2.5 / Math.sqrt(area.cells), 48))
      : Math.max(this.leaflet.getZoom(), this.closeZoom);
    this.leaflet.setView(this.onMap(place), zoom, { animate: false });
  }

  /** Brings the map in line with `view`. */
  update() {
    if (paintedView() !== this.painted) this.tiles.redraw();
    this.painted = paintedView();
    this.writeNames();
    if (view.stations) this.dots.addTo(this.leaflet);
    else this.dots.remove();

    this.marks.clearLayers();
    const { cell, station } = view;
    const centre = cell ? [cell.row + 0.5, cell.column + 0.5] : station && this.onMap(station);
    if (!centre) return;
    const ring = { radius: 9, fill: false, interactive: false };
    L.circleMarker(centre, { ...ring, color: "#fff", weight: 5 }).addTo(this.marks);
    L.circleMarker(centre, { ...ring, color: "#111", weight: 2 }).addTo(this.marks);
  }
}

/** @param {() => void} toggleStretch */
function drawLegend(toggleStretch) {
  const { layer } = view;
  const band = layer.bands[chosenBand()];
  const { unit, factor } = chosenUnit(band.unit);
  const [low, high] = chosenRange().map((end) => end * factor);
  const bar = element("div", { className: "ramp" });
  const count = layer.classes.length;
  const stops = layer.colours.map((colour, at) =>
    count === 0 ? colour : `${colour} ${(100 * at) / count}% ${(100 * (at + 1)) / count}%`
  );
  bar.style.background = `linear-gradient(to right, ${stops.join(",")})`;
  const labels = count > 0 ? layer.classes : multiples(low, high, roundStep(high - low, 6));
  const ticks = labels.map((label, at) => {
    const tick = element("span", {}, label);
    tick.style.left = `${100 * (count > 0 ? (at + 0.5) / count : (+label - low) / (high - low))}%`;
    return tick;
  });
  const caption = [layer.bands.length > 1 && word(band.name), unitLabel(unit)].filter(Boolean);
  refill(
    byId("legend"),
    element("strong", {}, layer.title[view.language]),
    element("small", {}, caption.join(" · ")),
    bar,
    element("div", { className: "ticks" }, ...ticks),
    ...(band.name === "Year" ? [] : [checkbox("stretch", view.stretch, toggleStretch)])
  );
}
