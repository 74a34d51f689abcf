"use strict";
// The run's method, error figures and data credit.

/** @param {number | null} value */
function percent(value) {
  return value === null ? "–" : `${value.toFixed(1).replace("-0.0", "0.0")} %`;
}

/** @param {ErrorFigure[]} errors */
function errorSection(errors) {
  if (errors.length === 0) return [element("p", { className: "quiet" }, word("noErrors"))];
  const lines = errors.map(({ quantity, scope, reference, count, bias, rmse }) => [
    `${word(quantity)}, ${word({ year: "byYear", overall: "byMonth" }[scope] || scope)}`,
    word(reference === "sunshine" ? "fromSunshine" : reference),
    `${count}`,
    percent(bias),
    percent(rmse),
  ]);
  return [
    element("p", { className: "quiet" }, word("errorsHow")),
    table("errors", ["", ...["against", "count", "bias", "rmse"].map(word)], lines),
  ];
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
  refill(
    byId("credit"),
    `${credits.join(" · ")} · `,
    element("a", { href: "leaflet/LICENSE.txt" }, "Leaflet")
  );
}
