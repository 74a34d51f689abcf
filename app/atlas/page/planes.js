"use strict";
// A station's irradiation on any plane, from what the engine worked out beforehand.

const DAY_S = 86400;
const KWH_PER_DAY_PER_WATT = 0.024;

/**
 * @param {Run} run
 * @param {Station} station
 */
function loadStation(run, station) {
  const name = `stations/${run.stations.indexOf(station)}`;
  const orNaN = (/** @type {number | null} */ value) => (value === null ? NaN : value);
  return loadData(name, async (/** @type {StationFile} */ file) => ({
    months: file.months.map((row) => ({ ...row, values: row.values.map(orNaN) })),
    steps: file.steps,
    planes: file.planes ? await unpackFloats(file.planes) : null,
    hours: file.hours ? await unpackHours(file.hours) : null,
  }));
}

/**
 * @param {NonNullable<StationFile["hours"]>} packed
 * @returns {Promise<Hours>}
 */
async function unpackHours(packed) {
  const series = await Promise.all(
    packed.series.map(async ({ name, values }) => [name, await unpackFloats(values)])
  );
  /** @type {Record<string, Float32Array>} */
  const named = Object.fromEntries(series);
  // The file holds global and diffuse without these parts.
  named.ghi = named.ghi.map((rest, at) => rest + named.up[at] + named.dome[at]);
  named.dhi = named.dhi.map((rest, at) => rest + named.dome[at]);
  return { ...packed, series: named, weather: packed.series.filter(({ unit }) => unit !== "W/m2") };
}

/**
 * Twelve months and the year in kWh/m2/day, at a station without hours.
 * @param {Float32Array} planes Every plane that its sliders can reach.
 * @param {Plane} steps Of the sliders.
 * @param {Plane} plane
 */
function planeMonths(planes, steps, { tilt, azimuth }) {
  const at = (tilt / steps.tilt) * (360 / steps.azimuth) + (azimuth % 360) / steps.azimuth;
  return Array.from(planes.slice(13 * at, 13 * (at + 1)), (watts) => watts * KWH_PER_DAY_PER_WATT);
}

/**
 * Mean W/m2 in each step. The sky model has been applied already; only geometry is left: light
 * from the sun's direction, from the dome, from the horizon and from the ground.
 * @param {Hours} hours
 * @param {Plane} plane
 */
function onPlane({ series }, { tilt, azimuth }) {
  const [cos, sin] = [Math.cos, Math.sin].map((of) => of((tilt * Math.PI) / 180));
  const [north, east] = [Math.cos, Math.sin].map((of) => sin * of((azimuth * Math.PI) / 180));
  return series.up.map(
    (up, at) =>
      Math.max(series.east[at] * east + series.north[at] * north + up * cos, 0) +
      (series.dome[at] * (1 + cos)) / 2 +
      series.horizon[at] * sin +
      (series.ground[at] * (1 - cos)) / 2
  );
}

/**
 * The run's clock is kept as if it were UTC.
 * @param {number} seconds
 */
function dateOf(seconds) {
  return new Date(seconds * 1000);
}

/**
 * The values of the steps that begin from `start` to `end`; NaN beyond the record.
 * @param {Hours} hours
 * @param {Float32Array} values
 * @param {number} start
 * @param {number} end
 */
function stepsBetween(hours, values, start, end) {
  const first = Math.ceil((start - hours.start) / hours.step);
  const length = Math.round((end - start) / hours.step);
  return Array.from({ length }, (_, at) => values[first + at] + 0);
}

/** @param {number[]} values */
function meanOf(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/**
 * Twelve months and the whole, in kWh/m2/day.
 * @param {Hours} hours
 * @param {Float32Array} watts
 */
function monthlyMeans(hours, watts) {
  /** @type {number[][]} */
  const months = MONTHS.map(() => []);
  const date = dateOf(0);
  watts.forEach((value, at) => {
    date.setTime((hours.start + at * hours.step) * 1000);
    if (!Number.isNaN(value)) months[date.getUTCMonth()].push(value);
  });
  return [...months, months.flat()].map((values) => meanOf(values) * KWH_PER_DAY_PER_WATT);
}
