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
      const values = await loadCell(run, layer, cell);
      return inChosenUnit({
        name: layer.name,
        unit: layer.bands[0].unit,
        values: periods.map(
          (period) => values[layer.bands.findIndex((band) => band.name === period)] + 0
        ),
      });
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
  const wanted = [
    ["ghi", "Year"],
    ["gti_opt", "Year"],
    ["opt_tilt", "Year"],
  ];
  const shown = [view.layer.name, view.layer.bands[chosenBand()].name];
  if (!wanted.some((pair) => pair.join() === shown.join())) wanted.push(shown);
  return element(
    "div",
    { id: "headlines" },
    ...wanted.flatMap(([name, period]) =>
      rows
        .filter((row) => row.name === name)
        .map(({ values, unit }) => {
          const value = values[periods.indexOf(period)];
          const named = name === view.layer.name && view.layer.classes[value - 1];
          return element(
            "div",
            {},
            element(
              "small",
              {},
              period === "Year" ? word(name) : `${word(name)}, ${shortPeriod(period)}`
            ),
            element("b", {}, named || figure(value, unit)),
            element("small", {}, unitLabel(unit))
          );
        })
    )
  );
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
 * @param {Run} run
 * @param {Cell} cell
 * @param {(cell: null, station: Station) => void} select
 * @returns {Promise<Node[]>}
 */
async function cellPanel(run, cell, select) {
  const centre = centreOf(run.grid, cell);
  const code = meshCodeOf(centre, run.grid.meshDigits);
  const heading = [
    element(
      "h2",
      {},
      code ? `${word("mesh")} ${code}` : `${word("cell")} ${cell.column}, ${cell.row}`
    ),
    element("p", { id: "position", className: "quiet" }, positionLabel(centre)),
  ];
  const { periods, rows } = await cellRows(run, cell);
  if (!rows.some((row) => row.values.some(Number.isFinite))) {
    return [...heading, element("p", {}, word("noValue"))];
  }
  const actions = [
    button("csv", word("csv"), () =>
      downloadRows(
        code ? `mesh_${code}` : `cell_${cell.column}_${cell.row}`,
        "period",
        periods,
        rows
      )
    ),
  ];
  const near = nearestStation(run, centre);
  if (near) {
    const { station, km } = near;
    actions.push(
      button(
        "nearest",
        `${word("nearest")}: ${station.name || station.id}, ${km.toFixed(0)} km`,
        () => select(null, station)
      )
    );
  }
  return [
    ...heading,
    headlines(periods, rows),
    ...cellCharts(rows),
    periodTable("cell-table", periods, rows),
    element("p", { className: "actions" }, ...actions),
  ];
}
