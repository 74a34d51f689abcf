"use strict";
// Between cells, latitude and longitude, JIS X 0410 mesh codes and what the reader types.

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/**
 * @param {Grid} grid
 * @param {number} x In cells from the left edge.
 * @param {number} y In cells from the top.
 * @returns {Place}
 */
function placeAt({ knots, width, height, latitudes, longitudes }, x, y) {
  const across = (x / width) * (knots - 1);
  const down = (y / height) * (knots - 1);
  const column = clamp(Math.floor(across), 0, knots - 2);
  const row = clamp(Math.floor(down), 0, knots - 2);
  const blend = (/** @type {number[]} */ values) => {
    const along = (/** @type {number} */ at) =>
      values[at] + (across - column) * (values[at + 1] - values[at]);
    const top = along(row * knots + column);
    return top + (down - row) * (along((row + 1) * knots + column) - top);
  };
  return { latitude: blend(latitudes), longitude: blend(longitudes) };
}

/** @param {number} degrees */
function wrapLongitude(degrees) {
  return degrees - 360 * Math.round(degrees / 360);
}

/**
 * The inverse of placeAt(), by Newton's method.
 * @param {Grid} grid
 * @param {Place} place
 */
function pointOf(grid, place) {
  let x = grid.width / 2;
  let y = grid.height / 2;
  for (let pass = 0; pass < 8; pass++) {
    const here = placeAt(grid, x, y);
    const offset = (/** @type {Place} */ to) => [
      wrapLongitude(to.longitude - here.longitude),
      to.latitude - here.latitude,
    ];
    const [a, c] = offset(placeAt(grid, x + 1, y));
    const [b, d] = offset(placeAt(grid, x, y + 1));
    const [east, north] = offset(place);
    x += (d * east - b * north) / (a * d - b * c);
    y += (a * north - c * east) / (a * d - b * c);
  }
  return { x, y };
}

/**
 * @param {Grid} grid
 * @param {{x: number, y: number}} point
 * @returns {Cell | null}
 */
function cellAt(grid, { x, y }) {
  // As in the mesh codes, a cell owns its south and west edges.
  const column = Math.floor(x + 1e-7);
  const row = Math.floor(y - 1e-7);
  const inside = column >= 0 && column < grid.width && row >= 0 && row < grid.height;
  return inside ? { column, row } : null;
}

/**
 * @param {Grid} grid
 * @param {Cell} cell
 */
function centreOf(grid, { column, row }) {
  return placeAt(grid, column + 0.5, row + 0.5);
}

/** @param {Place} place */
function positionLabel({ latitude, longitude }) {
  const east = wrapLongitude(longitude);
  return (
    `${Math.abs(latitude).toFixed(4)}°${latitude < 0 ? "S" : "N"} ` +
    `${Math.abs(east).toFixed(4)}°${east < 0 ? "W" : "E"}`
  );
}

/**
 * @param {Place} centre Of a cell, so never on an edge.
 * @param {number} digits
 */
function meshCodeOf(centre, digits) {
  let north = centre.latitude * 1.5;
  let east = centre.longitude - 100;
  let code = [north, east].map((part) => `${Math.floor(part)}`.padStart(2, "0")).join("");
  for (const parts of [8, 10, 2, 2, 2]) {
    north = (north % 1) * parts;
    east = (east % 1) * parts;
    const [row, column] = [Math.floor(north), Math.floor(east)];
    code += parts === 2 ? `${2 * row + column + 1}` : `${row}${column}`;
  }
  return code.slice(0, digits);
}

/**
 * @param {string} code
 * @returns {Place | null}
 */
function centreOfMesh(code) {
  if (!/^\d{4}([0-7]{2}(\d\d[1-4]{0,3})?)?$/.test(code)) return null;
  let north = +code.slice(0, 2);
  let east = +code.slice(2, 4);
  let size = 1;
  for (let at = 4; at < code.length; at += at < 8 ? 2 : 1) {
    size /= at === 4 ? 8 : at === 6 ? 10 : 2;
    north += size * (at < 8 ? +code[at] : (+code[at] - 1) >> 1);
    east += size * (at < 8 ? +code[at + 1] : (+code[at] - 1) & 1);
  }
  return { latitude: (north + size / 2) / 1.5, longitude: 100 + east + size / 2 };
}

/**
 * "35.69, 139.75" or "33.9S 151.2E".
 * @param {string} text In lower case.
 * @returns {Place | null}
 */
function parsePosition(text) {
  const parts = /^([+-]?[\d.]+)°?\s*([ns]?)[\s,、;]+([+-]?[\d.]+)°?\s*([ew]?)$/.exec(text);
  if (!parts) return null;
  const latitude = +parts[1] * (parts[2] === "s" ? -1 : 1);
  const longitude = +parts[3] * (parts[4] === "w" ? -1 : 1);
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 360 ? { latitude, longitude } : null;
}

/**
 * Full-width letters and digits count as plain ones.
 * @param {string} text
 */
function plainText(text) {
  return text.normalize("NFKC").toLowerCase().trim();
}

/**
 * What a query may mean, likeliest first.
 * @param {Run} run
 * @param {string} query
 * @returns {Found[]}
 */
function findPlaces(run, query) {
  const text = plainText(query);
  if (!text) return [];
  const entry = (/** @type {Station} */ station) => ({
    label: `${station.name} (${station.id})`,
    place: station,
    station,
  });
  const names = (/** @type {Station} */ station) => [station.name, station.id].map(plainText);
  const exact = run.stations.filter((station) => names(station).includes(text));
  const partial = run.stations.filter(
    (station) => !exact.includes(station) && names(station).some((name) => name.includes(text))
  );
  const areas = (/** @type {(name: string) => boolean} */ matches) =>
    run.areas
      .filter((area) => matches(plainText(area.name)))
      .map((area) => ({ label: area.name, place: placeAt(run.grid, area.x, area.y), area }));
  const mesh = centreOfMesh(text.replace(/-/g, ""));
  const position = parsePosition(text);
  return [
    ...exact.map(entry),
    ...areas((name) => name === text),
    ...(position ? [{ label: positionLabel(position), place: position }] : []),
    ...(mesh ? [{ label: `${word("mesh")} ${text}`, place: mesh }] : []),
    ...areas((name) => name !== text && name.includes(text)),
    ...partial.map(entry),
  ];
}

/**
 * @param {Run} run
 * @param {Place} place
 */
function nearestStation(run, place) {
  const from = L.latLng(place.latitude, place.longitude);
  const km = (/** @type {Place} */ to) => from.distanceTo([to.latitude, to.longitude]) / 1e3;
  const all = run.stations.map((station) => ({ station, km: km(station) }));
  return all.sort((a, b) => a.km - b.km)[0];
}
