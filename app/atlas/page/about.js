"use strict";
// The run's method, error figures and data credit.

/** @param {number | null} value */
function percent(value) {
  return value === null ? "–" : `${value.toFixed(1).replace("-0.0", "0.0")}\u00a0%`;
}

/** @param {ErrorFigure[]} errors */
function errorSection(errors) {
  if (errors.length === 0) return [remark(word("noErrors"))];
  const lines = errors.map(({ quantity, scope, reference, n, bias_percent, rmse_percent }) => [
    `${word(quantity)}, ${word({ year: "byYear", overall: "byMonth" }[scope] || scope)}`,
    word(reference === "sunshine" ? "fromSunshine" : reference),
    `${n}`,
    percent(bias_percent),
    percent(rmse_percent),
  ]);
  const heads = ["", ...["against", "count", "bias", "rmse"].map(word)];
  return [remark(word("errorsHow")), table("errors", heads, lines)];
}

/** @param {Run} run */
function drawAbout(run) {
  const heading = (/** @type {string} */ key) => element("h3", {}, word(key));
  const list = (/** @type {string[]} */ items) =>
    element("ul", { className: "quiet" }, ...items.map((item) => element("li", {}, item)));
  const method = run.method.flatMap(([key, ...parts]) => [
    element("dt", {}, word(key)),
    element("dd", {}, phrase(parts)),
  ]);
  const notes = run.notes.length > 0 ? [heading("notes"), list(run.notes)] : [];
  refill(
    byId("about"),
    element("div", {}, heading("method"), element("dl", {}, ...method)),
    element("div", {}, heading("errors"), ...errorSection(run.errors), list(run.remarks)),
    element("div", {}, heading("data"), element("p", {}, run.credit), list(run.inputs), ...notes)
  );
  const credits = [run.credit, `${word("madeWith")} ${run.version}`].filter(Boolean);
  const licence = element("a", { href: "leaflet/LICENSE.txt" }, "Leaflet");
  refill(byId("credit"), `${credits.join(" · ")} · `, licence);
}
