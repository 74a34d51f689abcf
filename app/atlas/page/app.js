"use strict";
// Ties the controls, the map and the panel together.

const MOST_MATCHES = 8;

class Atlas {
  /** @param {Run} run */
  constructor(run) {
    this.run = run;
    this.updates = 0;
    this.select = this.select.bind(this);
    const link = new URLSearchParams(location.hash.slice(1));
    const linked = (/** @type {string} */ key, /** @type {string[]} */ choices) =>
      choices.find((choice) => choice === link.get(key));
    view.layer = run.layers.find((layer) => layer.name === link.get("layer")) || run.layers[0];
    view.band = link.get("period") || view.layer.bands[0].name;
    view.language = linked("lang", ["en", "ja"]) || view.language;
    view.energy =
      linked("unit", ["kWh", "MJ"]) ||
      (run.layers[0].bands[0].unit.startsWith("MJ") ? "MJ" : "kWh");
    // The map is fitted to the room that these leave.
    this.drawToolbar();
    drawAbout(run);
    this.map = new AtlasMap(run, this.select);
    this.wireSearch();
    addEventListener("beforeprint", () => {
      const { width, height } = byId("map").getBoundingClientRect();
      document.body.style.setProperty("--map-width", `${width}`);
      document.body.style.setProperty("--map-height", `${height}`);
    });
    const [found] = findPlaces(run, link.get("at") || "");
    this.update();
    if (found) this.goTo(found);
  }

  /**
   * @param {Cell | null} cell
   * @param {Station | null} station
   */
  async select(cell, station) {
    await this.change({ cell, station });
    byId("panel").scrollTop = 0;
    // On a phone the panel lies below the map.
    if (cell || station) byId("position").scrollIntoView({ block: "nearest" });
  }

  /** @param {Partial<typeof view>} to */
  change(to) {
    Object.assign(view, to);
    return this.update();
  }

  /** @param {Found} found */
  goTo(found) {
    const { place, station } = found;
    const cell = cellAt(this.run.grid, pointOf(this.run.grid, place));
    refill(byId("matches"), ...(cell || station ? [] : [element("p", {}, word("outside"))]));
    if (cell) this.map.goTo(found);
    if (cell || station) this.select(station ? null : cell, station || null);
  }

  wireSearch() {
    const query = /** @type {HTMLInputElement} */ (byId("query"));
    query.oninput = () => {
      const best = findPlaces(this.run, query.value).slice(0, MOST_MATCHES);
      refill(byId("matches"), ...best.map((one) => button("", one.label, () => this.goTo(one))));
    };
    byId("search").onsubmit = (event) => {
      event.preventDefault();
      const [found] = findPlaces(this.run, query.value);
      if (found) this.goTo(found);
      else refill(byId("matches"), element("p", {}, word("notFound")));
    };
    addEventListener("pointerdown", ({ target }) => {
      if (!byId("search").contains(/** @type {Node} */ (target))) refill(byId("matches"));
    });
  }

  drawToolbar() {
    const { layers, title } = this.run;
    document.documentElement.lang = view.language;
    document.title = byId("title").textContent = title || word("atlas");
    for (const name of ["placeholder", "aria-label"])
      byId("query").setAttribute(name, word("search"));
    const setter = (/** @type {string} */ key) => (/** @type {string} */ value) =>
      this.change({ [key]: value });
    const toggle = (/** @type {"stations" | "names" | "relief"} */ key) =>
      checkbox(key, view[key], () => this.change({ [key]: !view[key] }));
    const byName = Object.fromEntries(layers.map((layer) => [layer.name, layer]));
    const periods = view.layer.bands.map(({ name }) => name);
    refill(byId("language"), switches("language", ["en", "ja"], view.language, setter("language")));
    refill(
      byId("toolbar"),
      menu(
        "layer",
        Object.keys(byName),
        view.layer.name,
        (name) => this.change({ layer: byName[name] }),
        (name) => byName[name].title[view.language]
      ),
      menu("period", periods, periods[chosenBand()], setter("band")),
      switches("energy", ["kWh", "MJ"], view.energy, setter("energy")),
      toggle("stations"),
      toggle("names"),
      ...(this.run.relief ? [toggle("relief")] : []),
      button("print", word("print"), () => print())
    );
  }

  /** The address keeps the view, so that it can be passed on. */
  saveLink() {
    const link = new URLSearchParams({
      layer: view.layer.name,
      period: view.band,
      unit: view.energy,
      lang: view.language,
    });
    const centre = view.cell && centreOf(this.run.grid, view.cell);
    if (centre)
      link.set("at", [centre.latitude, centre.longitude].map((part) => part.toFixed(7)).join());
    if (view.station) link.set("at", view.station.id);
    history.replaceState(null, "", `#${link}`);
  }

  async selectionPanel() {
    if (view.cell) return cellPanel(this.run, view.cell, this.select);
    if (view.station) return stationPanel(this.run, view.station, () => this.update());
    return [element("p", { className: "hint" }, word("hint"))];
  }

  async update() {
    const turn = ++this.updates;
    byId("selection").setAttribute("aria-busy", "true");
    this.drawToolbar();
    drawLegend(() => this.change({ stretch: !view.stretch }));
    drawAbout(this.run);
    this.map.update();
    this.saveLink();
    const panel = await this.selectionPanel().catch(showFault);
    if (turn !== this.updates) return; // A later choice has overtaken this one.
    refill(byId("selection"), ...(panel || [element("p", { id: "position" })]));
    byId("selection").setAttribute("aria-busy", "false");
  }
}

/** @type {Promise<Atlas | void>} */
const atlas = loadData("run", (run) => new Atlas(run)).catch(showFault);
