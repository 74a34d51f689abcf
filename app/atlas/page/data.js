"use strict";
// Loads the files under data/. They are scripts, since a page opened from disk may not fetch.

/** @type {Map<string, (content: any) => void>} */
const awaitedFiles = new Map();
/** @type {Map<string, Promise<any>>} */
const recentFiles = new Map();
const MOST_RECENT_FILES = 160;

/**
 * Each data file is one call of this.
 * @param {string} name
 * @param {unknown} content
 */
function sunmeshData(name, content) {
  const receive = awaitedFiles.get(name);
  awaitedFiles.delete(name);
  if (receive) receive(content);
}

/**
 * @param {string} name
 * @returns {Promise<any>}
 */
function runDataScript(name) {
  return new Promise((resolve, reject) => {
    const script = document.createElement("script");
    awaitedFiles.set(name, resolve);
    script.src = `data/${name}.js`;
    // After a good file the promise is settled already.
    script.onload = script.onerror = () => {
      script.remove();
      reject(new Error(`data/${name}.js`));
    };
    document.head.append(script);
  });
}

/**
 * @template Content
 * @param {string} name
 * @param {(content: any) => Content | Promise<Content>} decode
 * @returns {Promise<Content>}
 */
function loadData(name, decode) {
  const file = recentFiles.get(name) || runDataScript(name).then(decode);
  file.catch(() => recentFiles.delete(name));
  recentFiles.delete(name);
  recentFiles.set(name, file);
  if (recentFiles.size > MOST_RECENT_FILES) recentFiles.delete(recentFiles.keys().next().value);
  return file;
}

/**
 * Undoes pack_floats(): base64, zlib, four planes of bytes, differences of whole steps.
 * @param {string} text
 */
async function unpackFloats(text) {
  const [stepsPerUnit, lags, base64] = text.split(":");
  const letters = atob(base64);
  const packed = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) packed[i] = letters.charCodeAt(i);
  const stream = /** @type {any} */ (new Response(packed).body);
  const inflated = new Response(stream.pipeThrough(new DecompressionStream("deflate")));
  const bytes = new Uint8Array(await inflated.arrayBuffer());
  const count = bytes.length / 4;
  const steps = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    const low = bytes[i] | (bytes[count + i] << 8);
    const zigzag = low | (bytes[2 * count + i] << 16) | (bytes[3 * count + i] << 24);
    steps[i] = (zigzag >>> 1) ^ -(zigzag & 1);
  }
  for (const lag of lags.split(",").map(Number).filter(Boolean)) {
    for (let i = lag; i < count; i++) steps[i] += steps[i - lag];
  }
  const values = new Float32Array(count);
  const perUnit = +stepsPerUnit;
  for (let i = 0; i < count; i++) {
    values[i] = steps[i] === 0 ? NaN : (steps[i] > 0 ? steps[i] - 1 : steps[i]) / perUnit;
  }
  return values;
}

/** A square of one layer, with all its bands. */
class Tile {
  /**
   * @param {number} side
   * @param {Float32Array} cells The positions that hold values.
   * @param {Float32Array} values Band by band.
   */
  constructor(side, cells, values) {
    this.side = side;
    this.count = cells.length;
    this.values = values;
    this.slots = new Int16Array(side * side).fill(-1);
    cells.forEach((cell, slot) => (this.slots[cell] = slot));
  }

  /**
   * @param {number} band
   * @param {number} column Counted from the grid's edge, in this tile's level.
   * @param {number} row
   */
  at(band, column, row) {
    const slot = this.slots[(row % this.side) * this.side + (column % this.side)];
    return slot < 0 ? NaN : this.values[band * this.count + slot];
  }
}

/**
 * Level 0 holds the GeoTIFF's own cells; each further level halves the resolution.
 * @param {Run} run
 * @param {Pyramid} layer
 * @param {number} level
 * @param {number} x
 * @param {number} y
 * @returns {Promise<Tile | null>}
 */
async function loadTile(run, layer, level, x, y) {
  const key = `${level}_${x}_${y}`;
  if (x < 0 || y < 0 || !layer.tiles.includes(key)) return null;
  return loadData(`maps/${layer.folder}/${key}`, async (file) => {
    const [cells, values] = await Promise.all([file.cells, file.values].map(unpackFloats));
    return new Tile(run.grid.tile, cells, values);
  });
}

/**
 * A cell's value in each band of a layer.
 * @param {Run} run
 * @param {Layer} layer
 * @param {Cell} cell
 */
async function loadCell(run, layer, { column, row }) {
  const side = run.grid.tile;
  const tile = await loadTile(run, layer, 0, Math.floor(column / side), Math.floor(row / side));
  return layer.bands.map((_, band) => (tile ? tile.at(band, column, row) : NaN));
}
