"use strict";
// Line and bar charts, as SVG.

// Okabe and Ito's colours, which stay apart under colour blindness.
/** @type {Record<string, string>} */
const COLOURS = {
  plane: "#d55e00",
  gti_opt: "#d55e00",
  ghi: "#333333",
  dhi: "#0072b2",
  other: "#009e73",
};
const FRAME = { width: 400, height: 210, left: 36, right: 8, top: 22, bottom: 22 };

/**
 * The names of the lines that the reader has switched off.
 * @type {Set<string>}
 */
const hiddenLines = new Set();

/**
 * A round step that divides a span into at most `parts`.
 * @param {number} span
 * @param {number} parts
 */
function roundStep(span, parts) {
  const power = Math.pow(10, Math.floor(Math.log10(span / parts)));
  return power * ([1, 2, 5].find((factor) => factor * power * parts >= span) || 10);
}

/**
 * The multiples of `step` from `low` to `high`, as text.
 * @param {number} low
 * @param {number} high
 * @param {number} step
 */
function multiples(low, high, step) {
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const found = [];
  for (let n = Math.ceil(low / step - 1e-6); n <= high / step + 1e-6; n++) {
    found.push((n * step + 0).toFixed(decimals));
  }
  return found;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.append(...children);
  return made;
}

/**
 * Where a chart puts things.
 * @param {Chart} chart
 * @param {Line[]} lines
 */
function chartAxes(chart, lines) {
  const values = lines.flatMap((line) => line.values).filter(Number.isFinite);
  const least = values.reduce((a, b) => Math.min(a, b), 0);
  const most = values.reduce((a, b) => Math.max(a, b), 0) || 1;
  const step = roundStep(most - least, 6);
  const low = Math.floor(least / step + 1e-6) * step;
  const high = Math.ceil(most / step) * step;
  const pitch = (FRAME.width - FRAME.left - FRAME.right) / chart.labels.length;
  const tall = FRAME.height - FRAME.top - FRAME.bottom;
  return {
    pitch,
    levels: multiples(low, high, step),
    x: (/** @type {number} */ position) => FRAME.left + position * pitch,
    y: (/** @type {number} */ value) => FRAME.top + (tall * (high - value)) / (high - low),
  };
}

/**
 * Missing values leave gaps.
 * @param {Line} line
 * @param {ReturnType<typeof chartAxes>} axes
 */
function lineShape({ values, colour, bars }, { x, y, pitch }) {
  const strokes = values.map((value, at) => {
    if (Number.isNaN(value)) return "";
    if (bars) return `M${x(at + 0.15)} ${y(0)}V${y(value)}h${0.7 * pitch}V${y(0)}z`;
    const point = `${x(at + 0.5).toFixed(1)} ${y(value).toFixed(1)}`;
    return at > 0 && !Number.isNaN(values[at - 1]) ? `L${point}` : `M${point}h0`;
  });
  const paint = bars ? { fill: colour, stroke: "none" } : { fill: "none", stroke: colour };
  const width = values.length > 100 ? 1.2 : 2;
  return shape("path", { ...paint, d: strokes.join(""), "stroke-width": width });
}

/**
 * @param {Line} line
 * @param {() => void} redraw
 */
function keyEntry({ name, colour }, redraw) {
  const entry = button("", name, () => {
    if (!hiddenLines.delete(name)) hiddenLines.add(name);
    redraw();
  });
  entry.style.setProperty("--colour", colour);
  entry.setAttribute("aria-pressed", String(!hiddenLines.has(name)));
  return entry;
}

/**
 * @param {Chart} chart
 * @returns {HTMLElement}
 */
function drawChart(chart) {
  const lines = chart.lines.filter((line) => !hiddenLines.has(line.name));
  const axes = chartAxes(chart, lines);
  const { x, y } = axes;
  const right = FRAME.width - FRAME.right;
  const floor = FRAME.height - FRAME.bottom;
  const readOut = shape("text", { x: right, y: 11, "text-anchor": "end", class: "read-out" });
  const names = lines.map((line) => line.name).join(", ");
  const picture = shape(
    "svg",
    { viewBox: `0 0 ${FRAME.width} ${FRAME.height}`, role: "img", "aria-label": names },
    shape("text", { x: 0, y: 11 }, unitLabel(chart.unit)),
    ...axes.levels.flatMap((level) => [
      shape("path", { d: `M${FRAME.left} ${y(+level)}H${right}`, class: "rule" }),
      shape("text", { x: FRAME.left - 5, y: y(+level) + 4, "text-anchor": "end" }, level),
    ]),
    ...chart.ticks.flatMap(([at, label]) => [
      shape("path", { d: `M${x(at)} ${floor}v4`, class: "rule" }),
      shape("text", { x: x(at), y: floor + 16, "text-anchor": "middle" }, label),
    ]),
    ...lines.map((line) => lineShape(line, axes)),
    readOut
  );

  picture.onpointermove = (event) => {
    const box = picture.getBoundingClientRect();
    const across = ((event.clientX - box.left) / box.width) * FRAME.width;
    const at = Math.floor((across - FRAME.left) / axes.pitch);
    const values = (lines.length > 4 ? [] : lines).map((line) =>
      shape("tspan", { dx: 8, fill: line.colour }, figure(line.values[at] + 0, chart.unit))
    );
    readOut.replaceChildren(...(at in chart.labels ? [chart.labels[at], ...values] : []));
  };
  picture.onpointerleave = () => readOut.replaceChildren();

  const drawn = element("figure", {}, picture);
  const redraw = () => drawn.replaceWith(drawChart(chart));
  drawn.append(element("figcaption", {}, ...chart.lines.map((line) => keyEntry(line, redraw))));
  return drawn;
}

/**
 * @param {string} unit
 * @param {Line[]} lines Each begins with its twelve months.
 */
function drawMonths(unit, lines) {
  return drawChart({
    unit,
    lines: lines.map((line) => ({ ...line, values: line.values.slice(0, 12) })),
    labels: MONTHS.map(word),
    ticks: MONTHS.map((month, at) => [at + 0.5, shortPeriod(month)]),
  });
}

/**
 * @param {Row} row
 * @returns {Line}
 */
function lineOf({ name, values }) {
  return { name: word(name), colour: COLOURS[name] || COLOURS.other, values };
}
