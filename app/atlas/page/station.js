"use strict";
// The panel for a station: its months, and graphs for a plane that sliders turn.

/** These outlast the choice of station, so that stations can be compared. */
const graph = {
  span: "months",
  day: NaN,
  tilt: 30,
  azimuth: NaN,
  compare: "horizontal",
  weather: "temperature",
};

/**
 * @typedef {object} StationData
 * @property {Row[]} months
 * @property {Plane} steps Of the sliders.
 * @property {Float32Array | null} planes
 * @property {Hours | null} hours
 */

/**
 * @param {Hours} hours
 * @returns {[number, number]} The first midnight of the record, and the last.
 */
function recordDays(hours) {
  const last = hours.start + (hours.series.up.length - 1) * hours.step;
  return [Math.floor(hours.start / DAY_S) * DAY_S, Math.floor(last / DAY_S) * DAY_S];
}

/**
 * The start and end of the graph.
 * @returns {[number, number]}
 */
function graphWindow() {
  if (graph.span !== "month")
    return [graph.day, graph.day + (graph.span === "day" ? 1 : 10) * DAY_S];
  const [year, month] = [dateOf(graph.day).getUTCFullYear(), dateOf(graph.day).getUTCMonth()];
  return [Date.UTC(year, month) / 1000, Date.UTC(year, month + 1) / 1000];
}

/**
 * The points of the graph: its steps, or in a month its days.
 * @param {Hours} hours
 * @param {Float32Array} values
 */
function graphPoints(hours, values) {
  const [start, end] = graphWindow();
  if (graph.span !== "month") return stepsBetween(hours, values, start, end);
  return Array.from({ length: (end - start) / DAY_S }, (_, day) =>
    meanOf(stepsBetween(hours, values, start + day * DAY_S, start + (day + 1) * DAY_S))
  );
}

/**
 * @param {Hours} hours
 * @param {string} name
 * @param {Float32Array} watts
 * @returns {Row}
 */
function irradiationRow(hours, name, watts) {
  if (graph.span === "months")
    return { name, unit: "kWh/m2/day", values: monthlyMeans(hours, watts) };
  const [unit, factor] =
    graph.span === "month" ? ["kWh/m2/day", KWH_PER_DAY_PER_WATT] : ["kWh/m2/h", 1e-3];
  return { name, unit, values: graphPoints(hours, watts).map((value) => value * factor) };
}

/**
 * @param {Hours} hours
 * @param {{name: string, unit: string}} column
 * @returns {Row}
 */
function weatherRow(hours, { name, unit }) {
  const adds = graph.span === "month" && (unit === "h" || unit === "mm");
  const points = graphPoints(hours, hours.series[name]);
  return { name, unit, values: points.map((mean) => (adds ? (mean * DAY_S) / hours.step : mean)) };
}

/**
 * What the graph shows.
 * @param {StationData} data
 */
function graphRows({ months, steps, planes, hours }) {
  const planeRow = (/** @type {string} */ name, /** @type {Plane} */ plane) =>
    hours
      ? irradiationRow(hours, name, onPlane(hours, plane))
      : { name, unit: "kWh/m2/day", values: planes ? planeMonths(planes, steps, plane) : [] };
  const { tilt, azimuth } = graph;
  const flat = hours
    ? ["ghi", "dhi"].map((name) => irradiationRow(hours, name, hours.series[name]))
    : months.filter((row) => ["ghi", "dhi"].includes(row.name));
  if (!hours && !planes) return flat;
  if (graph.compare === "horizontal") return [planeRow("plane", graph), ...flat];
  return graph.compare === "tilts"
    ? multiples(0, 90, 10).map((angle) => planeRow(`${angle}°`, { tilt: +angle, azimuth }))
    : multiples(0, 330, 30).map((angle) => planeRow(`${angle}°`, { tilt, azimuth: +angle }));
}

/**
 * @param {Hours} hours
 * @param {number} seconds
 */
function timeStamp(hours, seconds) {
  return dateOf(seconds).toISOString().slice(0, 16) + hours.offset;
}

/**
 * The names of the graph's points, for the reader and for a file, and its ticks.
 * @param {Hours} hours
 */
function timeAxis(hours) {
  const [start, end] = graphWindow();
  const step = graph.span === "month" ? DAY_S : hours.step;
  const length = Math.round((end - start) / step);
  const starts = Array.from({ length }, (_, at) => start + at * step);
  const day = (/** @type {number} */ at) =>
    `${dateOf(at).getUTCMonth() + 1}/${dateOf(at).getUTCDate()}`;
  const clock = (/** @type {number} */ at) => dateOf(at).toISOString().slice(11, 16);
  const daily = step === DAY_S;
  /** @type {[number, string][]} */
  const ticks =
    graph.span === "day"
      ? multiples(0, 24, 3).map((hour) => [(+hour * 3600) / step, hour])
      : multiples(0, (end - start) / DAY_S - 1, daily ? 5 : 1).map((n) => [
          ((+n + 0.5) * DAY_S) / step,
          day(start + +n * DAY_S),
        ]);
  return {
    ticks,
    labels: starts.map((at) => (daily ? day(at) : `${day(at)} ${clock(at)}–${clock(at + step)}`)),
    head: daily ? "date" : "time_end",
    stamps: starts.map((at) =>
      daily ? timeStamp(hours, at).slice(0, 10) : timeStamp(hours, at + step)
    ),
  };
}

/**
 * @param {Run} run
 * @param {Row[]} rows
 */
function graphLines(run, rows) {
  if (rows.length <= 3) return rows.map(lineOf);
  const shades = shadesOf(run.layers[0].colours);
  return rows.map(({ name, values }, at) => ({
    name,
    values,
    colour: `rgb(${shades[Math.round((0.88 * at * SHADES) / rows.length)]})`,
  }));
}

/**
 * Everything that the sliders redraw.
 * @param {Run} run
 * @param {Station} station
 * @param {StationData} data
 * @returns {Node[]}
 */
function stationGraphs(run, station, data) {
  const { hours, planes, steps } = data;
  const rows = graphRows(data).map(inChosenUnit);
  const file = `station_${station.id}_tilt${graph.tilt}_azimuth${graph.azimuth}`;
  const actions = (/** @type {() => void} */ download) => {
    const row = element("p", { className: "actions" }, button("csv", word("csv"), download));
    const allPlanes = () => planes && downloadPlanes(planes, steps, `station_${station.id}_planes`);
    if (hours) row.append(button("csv-all", word("csvAllHours"), () => downloadHours(hours, file)));
    if (planes) row.append(button("csv-all", word("csvAllPlanes"), allPlanes));
    return row;
  };
  if (!hours || graph.span === "months") {
    const periods = [...MONTHS, "Year"];
    const all = [
      ...rows.filter((row) => !["ghi", "dhi"].includes(row.name)),
      ...data.months.map(inChosenUnit),
    ];
    return [
      drawMonths(rows[0].unit, graphLines(run, rows)),
      periodTable("station-table", periods, all),
      actions(() => downloadRows(file, "period", periods, all)),
    ];
  }
  const { labels, ticks, head, stamps } = timeAxis(hours);
  // Directions have no daily mean.
  const weather = hours.weather
    .filter(({ name }) => graph.span !== "month" || name !== "wind_direction")
    .map((column) => weatherRow(hours, column));
  const charts = [drawChart({ unit: rows[0].unit, lines: graphLines(run, rows), labels, ticks })];
  const chosen = weather.find((row) => row.name === graph.weather);
  if (chosen) {
    const line = { ...lineOf(chosen), bars: !["temperature", "wind_speed"].includes(chosen.name) };
    charts.push(drawChart({ unit: chosen.unit, lines: [line], labels, ticks }));
  }
  const dated = `${file}_${stamps[0].slice(0, 10)}`;
  return [...charts, actions(() => downloadRows(dated, head, stamps, [...rows, ...weather]))];
}

/**
 * @param {Hours} hours
 * @param {string} file
 */
function downloadHours(hours, file) {
  /** @type {Record<string, Float32Array>} */
  const all = { plane: onPlane(hours, graph), ...hours.series };
  const light = ["plane", "ghi", "dhi"].map((name) => ({ name, unit: "W/m2" }));
  const rows = light.concat(hours.weather).map((row) => ({ ...row, values: [...all[row.name]] }));
  const ends = rows[0].values.map((_, at) => timeStamp(hours, hours.start + (at + 1) * hours.step));
  downloadRows(`${file}_hours`, "time_end", ends, rows);
}

/**
 * @param {Float32Array} planes
 * @param {Plane} steps
 * @param {string} file
 */
function downloadPlanes(planes, steps, file) {
  const { unit, factor } = chosenUnit("kWh/m2/day");
  const lines = multiples(0, 359, steps.azimuth).flatMap((azimuth) =>
    multiples(0, 90, steps.tilt).map((tilt) => {
      const months = planeMonths(planes, steps, { tilt: +tilt, azimuth: +azimuth });
      return [azimuth, tilt, unit, ...months.map((value) => value * factor)];
    })
  );
  downloadCsv(file, [["azimuth", "tilt", "unit", ...MONTHS, "Year"], ...lines]);
}

/**
 * @param {"tilt" | "azimuth"} angle
 * @param {number} step
 * @param {() => void} redraw
 */
function slider(angle, step, redraw) {
  graph[angle] = Math.round(graph[angle] / step) * step;
  const shown = element("output");
  const show = () =>
    (shown.value =
      angle === "tilt"
        ? `${graph.tilt}°`
        : `${graph.azimuth}° ${word("compass").split(" ")[Math.round(graph.azimuth / 45) % 8]}`);
  const input = element("input", {
    id: angle,
    type: "range",
    min: "0",
    max: angle === "tilt" ? "90" : "360",
    step: `${step}`,
    value: `${graph[angle]}`,
    oninput() {
      graph[angle] = +input.value;
      show();
      redraw();
    },
  });
  show();
  return element("label", { className: "slider" }, word(angle), input, shown);
}

/**
 * The choice of span, day and weather element.
 * @param {Hours} hours
 * @param {() => void} rebuild
 */
function timeControls(hours, rebuild) {
  const [first, last] = recordDays(hours);
  graph.day = clamp(graph.day || first, first, last);
  const change = (/** @type {Partial<typeof graph>} */ to) => {
    Object.assign(graph, to);
    rebuild();
  };
  const lengths = ["months", "month", "tenDays", "day"];
  const spans = switches("span", lengths, graph.span, (span) => change({ span }));
  if (graph.span === "months") return [spans];

  const [start, end] = graphWindow();
  const monthly = graph.span === "month";
  const names = new Intl.DateTimeFormat(view.language, {
    timeZone: "UTC",
    month: "short",
    year: hours.typical ? undefined : "numeric",
    day: monthly ? undefined : "numeric",
  });
  const days = multiples(first, last, DAY_S).filter(
    (day) => !monthly || +day === first || dateOf(+day).getUTCDate() === 1
  );
  const back = button("previous", "‹", () =>
    change({ day: monthly ? start - DAY_S : 2 * start - end })
  );
  const on = button("next", "›", () => change({ day: end }));
  Object.assign(back, { title: word("previous"), disabled: start <= first });
  Object.assign(on, { title: word("next"), disabled: end > last });
  const choose = (/** @type {string} */ day) => change({ day: +day });
  const label = (/** @type {string} */ day) => names.format(dateOf(+day));
  const dates = menu("day", days, `${Math.max(start, first)}`, choose, label);
  const controls = [spans, element("span", { className: "dates" }, back, dates, on)];
  const elements = hours.weather.map(({ name }) => name);
  if (elements.length === 0) return controls;
  if (!elements.includes(graph.weather)) graph.weather = elements[0];
  return [...controls, menu("weather", elements, graph.weather, (weather) => change({ weather }))];
}

/** @param {StationData} data */
function stationNotes({ months, hours }) {
  const sources = months
    .map(({ name, sources: all = [] }) => [word(name), ...new Set(all.filter(Boolean))])
    .filter((words) => words.length > 1)
    .map(([name, ...kinds]) => `${name}: ${kinds.join(", ")}`);
  const notes = [`${word("sources")} – ${sources.join("; ")}`];
  if (hours && !hours.typical) {
    const days = recordDays(hours).map((day) => timeStamp(hours, day).slice(0, 10));
    notes.unshift(`${word("plane")}: ${days.join(" – ")} (UTC${hours.offset})`);
  }
  if (hours && hours.departure >= 0.1)
    notes.unshift(`${word("departure")} ${hours.departure.toFixed(1)} %`);
  return notes.map((text) => remark(text));
}

/**
 * @param {Run} run
 * @param {Station} station
 * @param {() => void} rebuild
 * @returns {Promise<Node[]>}
 */
async function stationPanel(run, station, rebuild) {
  const data = await loadStation(run, station);
  const { hours, planes } = data;
  if (Number.isNaN(graph.azimuth)) graph.azimuth = station.latitude < 0 ? 0 : 180;
  const graphs = element("div", { id: "graphs" });
  const redraw = () => graphs.replaceChildren(...stationGraphs(run, station, data));
  const controls = [];
  if (hours || planes) {
    const choices = ["horizontal", "tilts", "azimuths"];
    const comparisons = menu("compare", choices, graph.compare, (compare) => {
      graph.compare = compare;
      redraw();
    });
    const times = hours ? timeControls(hours, rebuild) : [];
    controls.push(
      element("div", { className: "controls" }, ...times, comparisons),
      slider("tilt", data.steps.tilt, redraw),
      slider("azimuth", data.steps.azimuth, redraw)
    );
  }
  redraw();
  const facts = [`${word("station")} ${station.id}`, positionLabel(station)];
  if (station.elevation !== null) facts.push(`${station.elevation} m`);
  return [
    element("h2", {}, station.name || station.id),
    remark(facts.join(" · "), "position"),
    ...controls,
    graphs,
    ...stationNotes(data),
  ];
}
