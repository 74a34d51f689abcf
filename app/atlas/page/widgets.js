"use strict";
// Elements, tables and downloads. Text enters the page only as text nodes, never as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * A paragraph in small print.
 * @param {string} text
 */
function remark(text, id = "") {
  return element("p", { id, className: "quiet" }, text);
}

/** @param {Error} fault */
function showFault(fault) {
  byId("fault").hidden = false;
  byId("fault").textContent = `${word("loadFailed")} ${fault.message}`;
}

/**
 * @param {string} id
 * @param {string} label
 * @param {() => void} onclick
 */
function button(id, label, onclick) {
  return element("button", { id, type: "button", onclick }, label);
}

/**
 * @param {string} id Also the key of its name.
 * @param {string[]} values
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
function menu(id, values, chosen, choose, label = word) {
  const options = values.map((value) => element("option", { value }, label(value)));
  const select = element("select", { id, title: word(id) }, ...options);
  select.onchange = () => choose(select.value);
  select.value = chosen;
  return select;
}

/**
 * @param {string} id Also the key of its name.
 * @param {boolean} checked
 * @param {() => void} onchange
 */
function checkbox(id, checked, onchange) {
  const box = element("input", { id, type: "checkbox", checked, onchange });
  return element("label", {}, box, word(id));
}

/**
 * A row of buttons, one of them pressed.
 * @param {string} id
 * @param {string[]} values
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
function switches(id, values, chosen, choose) {
  const buttons = values.map((value) => {
    const made = button(`${id}-${value}`, word(value), () => choose(value));
    made.setAttribute("aria-pressed", String(value === chosen));
    return made;
  });
  return element("span", { className: "switches" }, ...buttons);
}

/**
 * Replaces what an element holds, and gives the keyboard's focus back to the control that had it.
 * @param {HTMLElement} parent
 * @param {(Node | string)[]} children
 */
function refill(parent, ...children) {
  const focused = document.activeElement ? document.activeElement.id : "";
  parent.replaceChildren(...children);
  if (focused && byId(focused)) byId(focused).focus({ preventScroll: true });
}

/**
 * @param {string} id
 * @param {(Node | string)[]} heads
 * @param {string[][]} lines Each begins with its own head.
 */
function table(id, heads, lines) {
  const head = element("tr", {}, ...heads.map((text) => element("th", { scope: "col" }, text)));
  const body = element("tbody");
  for (const [first, ...rest] of lines) {
    const cells = rest.map((text) => element("td", {}, text));
    body.append(element("tr", {}, element("th", { scope: "row" }, first), ...cells));
  }
  const whole = element("table", { id }, element("thead", {}, head), body);
  return element("div", { className: "scrolls" }, whole);
}

/**
 * One column for each row of values, one line for each period.
 * @param {string} id
 * @param {string[]} periods
 * @param {Row[]} rows
 */
function periodTable(id, periods, rows) {
  const heads = rows.map(({ name, unit }) => {
    const breakable = unitLabel(unit).replace("²/", "²\u200b/");
    return element("span", {}, word(name), element("small", {}, breakable || "\u00a0"));
  });
  const figures = (/** @type {number} */ at) => rows.map((row) => figure(row.values[at], row.unit));
  const lines = periods.map((period, at) => [shortPeriod(period), ...figures(at)]);
  return table(id, ["", ...heads], lines);
}

/** @param {string | number} value */
function csvField(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : `${+value.toPrecision(7)}`;
  // A spreadsheet would take these for formulas.
  const text = /^[=+\-@]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
}

/**
 * @param {string} name
 * @param {(string | number)[][]} lines
 */
function downloadCsv(name, lines) {
  const text = lines.map((line) => `${line.map(csvField).join(",")}\r\n`).join("");
  // Without the byte-order mark, Excel reads Japanese as Shift_JIS.
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  element("a", { href, download: `${name.replace(/[^\w.-]/g, "_")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/**
 * @param {string} name
 * @param {string} head Of the first column.
 * @param {string[]} periods
 * @param {Row[]} rows
 */
function downloadRows(name, head, periods, rows) {
  downloadCsv(name, [
    [head, ...rows.map((row) => `${row.name} [${row.unit}]`)],
    ...periods.map((period, at) => [period, ...rows.map((row) => row.values[at])]),
  ]);
}
