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
 * @param {[string, string][]} options Values and labels.
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
function menu(id, options, chosen, choose) {
  /** @type {HTMLSelectElement} */
  const select = element(
    "select",
    { id, title: word(id), onchange: () => choose(select.value) },
    ...options.map(([value, label]) => element("option", { value }, label))
  );
  select.value = chosen;
  return select;
}

/**
 * @param {string} id Also the key of its name.
 * @param {boolean} checked
 * @param {() => void} onchange
 */
function checkbox(id, checked, onchange) {
  return element(
    "label",
    {},
    element("input", { id, type: "checkbox", checked, onchange }),
    word(id)
  );
}

/**
 * A row of buttons, one of them pressed.
 * @param {string} id
 * @param {[string, string][]} options Values and labels.
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
function switches(id, options, chosen, choose) {
  return element(
    "span",
    { className: "switches" },
    ...options.map(([value, label]) => {
      const made = button(`${id}-${value}`, label, () => choose(value));
      made.setAttribute("aria-pressed", String(value === chosen));
      return made;
    })
  );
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
  const body = lines.map(([first, ...rest]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, first),
      ...rest.map((text) => element("td", {}, text))
    )
  );
  return element(
    "div",
    { className: "scrolls" },
    element("table", { id }, element("thead", {}, head), element("tbody", {}, ...body))
  );
}

/**
 * One column for each row of values, one line for each period.
 * @param {string} id
 * @param {string[]} periods
 * @param {Row[]} rows
 */
function periodTable(id, periods, rows) {
  const heads = rows.map(({ name, unit }) =>
    element(
      "span",
      {},
      word(name),
      element("small", {}, unitLabel(unit).replace("²/", "²\u200b/") || "\u00a0")
    )
  );
  return table(
    id,
    ["", ...heads],
    periods.map((period, at) => [
      shortPeriod(period),
      ...rows.map(({ values, unit }) => figure(values[at], unit)),
    ])
  );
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
