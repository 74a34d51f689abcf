"use strict";
// The panel for a cell of the map.

/**
 * Every layer's values at a cell, by period.
 * @param {Run} run
 * @param {Cell} cell
 */
async function cellRows(run, cell) {
  const names = run.layers.flatMap((layer) => layer.bands.map((band) => band.name));
  const periods = [...new Set([...MONTHS, ...names])].filter((name) => names.includes(name));
  const rows = await Promise.all(
    run.layers.map(async (layer) => {
      const byBand = await loadCell(run, layer, cell);
      const bands = layer.bands.map((band) => band.name);
      const values = periods.map((period) => byBand[bands.indexOf(period)] + 0);
      return inChosenUnit({ name: layer.name, unit: layer.bands[0].unit, values });
    })
  );
  return { periods, rows };
}

/**
 * The whole period's figures, and the one that the map shows.
 * @param {string[]} periods
 * @param {Row[]} rows
 */
function headlines(periods, rows) {
  const wanted = ["ghi", "gti_opt", "opt_tilt"].map((name) => [name, "Year"]);
  const shown = [view.layer.name, view.layer.bands[chosenBand()].name];
  if (!wanted.some((pair) => pair.join() === shown.join())) wanted.push(shown);
  const boxes = wanted.flatMap(([name, period]) => {
    const row = rows.find((one) => one.name === name);
    if (!row) return [];
    const value = row.values[periods.indexOf(period)];
    const unit = unitLabel(row.unit);
    const named = name === view.layer.name && view.layer.classes[value - 1];
    const title = period === "Year" ? word(name) : `${word(name)}, ${shortPeriod(period)}`;
    return element(
      "div",
      {},
      element("small", {}, title),
      element("b", {}, named || figure(value, row.unit) + (unit === "°" ? unit : "")),
      element("small", {}, unit === "°" ? "" : unit)
    );
  });
  return element("div", { id: "headlines" }, ...boxes);
}

/**
 * Irradiation, with the map's layer if it has the same unit, else a second chart for it.
 * @param {Row[]} rows
 */
function cellCharts(rows) {
  const charted = rows.filter(
    ({ name, values }) =>
      ["gti_opt", "ghi", "dhi", view.layer.name].includes(name) &&
      values.slice(0, 12).some(Number.isFinite)
  );
  return [...new Set(charted.map((row) => row.unit))].map((unit) =>
    drawMonths(unit, charted.filter((row) => row.unit === unit).map(lineOf))
  );
}

/**
 * A column for each layer with several periods, and a line for each other one.
 * @param {Run} run
 * @param {string[]} periods
 * @param {Row[]} rows One for each layer.
 */
function cellTables(run, periods, rows) {
  const singles = run.layers.flatMap((layer, at) => {
    if (layer.bands.length > 1) return [];
    const { values, unit } = rows[at];
    const value = values[periods.indexOf("Year")];
    const text = layer.classes[value - 1] || `${figure(value, unit)} ${unitLabel(unit)}`;
    const name = WORDS[layer.name] ? word(layer.name) : layer.title[view.language];
    return [element("dt", {}, name), element("dd", {}, text)];
  });
  const stacks = rows.filter((_, at) => run.layers[at].bands.length > 1);
  // Years have a table of their own, which would otherwise be mostly empty.
  const tableOf = (/** @type {string} */ id, /** @type {boolean} */ dated) => {
    const own = periods.filter((period) => /^\d{4}$/.test(period) === dated);
    const columns = stacks
      .filter(({ name }) => name.endsWith("_by_year") === dated)
      .map((row) => ({ ...row, values: own.map((period) => row.values[periods.indexOf(period)]) }));
    return columns.length === 0 ? [] : [periodTable(id, own, columns)];
  };
  return [
    ...tableOf("cell-table", false),
    element("dl", { id: "singles" }, ...singles),
    ...tableOf("year-table", true),
  ];
}

/**
 * @param {Run} run
 * @param {Cell} cell
 * @param {(cell: null, station: Station) => void} select
 * @returns {Promise<Node[]>}
 */
async function cellPanel(run, cell, select) {
  const centre = centreOf(run.grid, cell);
  const code = meshCodeOf(centre, run.grid.meshDigits);
  const title = code ? `${word("mesh")} ${code}` : `${word("cell")} ${cell.column}, ${cell.row}`;
  const heading = [element("h2", {}, title), remark(positionLabel(centre), "position")];
  const { periods, rows } = await cellRows(run, cell);
  if (!rows[0].values.some(Number.isFinite)) return [...heading, element("p", {}, word("noValue"))];
  const file = code ? `mesh_${code}` : `cell_${cell.column}_${cell.row}`;
  const actions = [button("csv", word("csv"), () => downloadRows(file, "period", periods, rows))];
  const near = nearestStation(run, centre);
  if (near) {
    const { station, km } = near;
    const label = `${word("nearest")}: ${station.name || station.id}, ${km.toFixed(0)} km`;
    actions.push(button("nearest", label, () => select(null, station)));
  }
  return [
    ...heading,
    headlines(periods, rows),
    ...(periods[0] === MONTHS[0] ? cellCharts(rows) : []),
    ...cellTables(run, periods, rows),
    element("p", { className: "actions" }, ...actions),
  ];
}
