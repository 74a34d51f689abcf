"use strict";
// Boundaries and names on the map: those of the run's polygons, and of its stations when near.

const MOST_NAMES = 60;

/**
 * @param {Run} run
 * @param {any} leaflet
 */
async function drawBoundaries(run, leaflet) {
  if (run.areas.length === 0) return;
  const [columns, rows] = await loadData("boundaries", (file) =>
    Promise.all([file.columns, file.rows].map(unpackFloats))
  );
  /** @type {number[][][]} */
  const rings = [[]];
  columns.forEach((column, at) =>
    Number.isNaN(column) ? rings.push([]) : rings[rings.length - 1].push([rows[at], column])
  );
  const style = { color: "#fff", opacity: 0.65, weight: 1, interactive: false };
  L.polyline(rings, style).addTo(leaflet).bringToBack();
  byId("map").dataset.boundaries = `${rings.length - 1}`;
}

/**
 * Writes as many names as have room, in the order given.
 * @param {any} leaflet
 * @param {any} layer
 * @param {{name: string, at: number[], kind: string}[]} names
 */
function drawNames(leaflet, layer, names) {
  layer.clearLayers();
  const inView = leaflet.getBounds();
  /** @type {any[]} */
  const taken = [];
  for (const { name, at, kind } of names) {
    if (taken.length === MOST_NAMES) break;
    if (!name || !inView.contains(at)) continue;
    const middle = leaflet.latLngToContainerPoint(at);
    // Letters beyond Latin, Greek and Cyrillic are twice as wide.
    const half = [10 + 3.6 * name.replace(/[\u1100-\uffff]/g, "xx").length, 14];
    const box = L.bounds(middle.subtract(half), middle.add(half));
    if (taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    // Leaflet would take a string for markup.
    const html = element("span", {}, name);
    const icon = L.divIcon({ html, className: `name ${kind}`, iconSize: [0, 0] });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(layer);
  }
}
