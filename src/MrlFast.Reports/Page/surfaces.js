/* global add, addSelect, clear, draw, drawBand, onAxis, plain, quantities, spaced */
/* exported Surfaces */

/** The effect over time and one continuous modifier, with a row of panels for each stratum. */
class Surfaces {
  /** Browsers allow only a few WebGL canvases at once. */
  static STRATA_PER_PAGE = 3;
  static DIVERGING = ["#2166ac", "#92c5de", "#f7f7f7", "#fdb863", "#b35806"];
  static GREY = "#8f8f8f";

  constructor(data, model) {
    Object.assign(this, { data, model, axis: 0, page: 0 });
    this.continuous = data.modifiers.filter((modifier) => !modifier.levels.length);
    this.factors = data.modifiers.filter((modifier) => modifier.levels.length);
    const few = this.factors.reduce((count, factor) => count * factor.levels.length, 1) <= 6;
    this.stratified = new Set(few ? this.factors : this.factors.slice(0, 1));
    this.times = model.drawnTimes(data.start, data.end, 41);
    this.x = onAxis(data, this.times);
    this.points = this.times.map((time) => model.point(time));
    this.hasWebGl = Boolean(document.createElement("canvas").getContext("webgl"));
    this.flat = !this.hasWebGl;
    this.addControls(add(document.getElementById("surface-controls"), "div", { className: "controls" }));
  }

  addControls(controls) {
    const change = (update) => {
      Object.assign(this, update);
      this.render();
    };
    if (this.continuous.length) {
      addSelect(controls, "Modifier", this.continuous.map((modifier) => modifier.name), 0, (axis) => change({ axis }));
      const views = this.hasWebGl ? ["Surfaces", "Heat maps"] : ["Heat maps (this browser has no WebGL)"];
      addSelect(controls, "View", views, 0, (view) => change({ flat: view === 1 })).id = "surface-view";
    }

    const strata = this.factors.length ? add(controls, "fieldset") : null;
    if (strata) add(strata, "legend", { textContent: "A panel for each level of" });
    for (const factor of this.factors) {
      const label = add(strata, "label");
      const box = add(label, "input", { type: "checkbox", checked: this.stratified.has(factor) });
      label.append(` ${factor.name}`);
      box.onchange = () => {
        this.stratified[box.checked ? "add" : "delete"](factor);
        change({ page: 0 });
      };
    }

    this.more = add(controls, "button", { onclick: () => change({ page: this.page + 1 }) });
  }

  /** The stratum with this number, counting through the chosen factors' levels. */
  stratum(number) {
    const patient = [];
    const names = [];
    this.data.modifiers.forEach((modifier) => { patient[modifier.index] = modifier.mean; });
    for (const factor of this.stratified) {
      patient[factor.index] = factor.order[number % factor.levels.length];
      number = Math.floor(number / factor.levels.length);
      names.push(`${factor.name}: ${factor.levels[patient[factor.index]]}`);
    }

    return { patient, name: names.join(", ") };
  }

  /** A browser prints a resized WebGL canvas blank, so paper gets the heat maps. */
  setPrinting(isPrinting) {
    this.isPrinting = isPrinting;
    if (!this.flat && this.continuous.length) this.render();
  }

  render() {
    const flat = this.flat || this.isPrinting;
    const count = [...this.stratified].reduce((product, factor) => product * factor.levels.length, 1);
    const pages = Math.ceil(count / Surfaces.STRATA_PER_PAGE);
    const first = (this.page % pages) * Surfaces.STRATA_PER_PAGE;
    const strata = Array.from({ length: Math.min(Surfaces.STRATA_PER_PAGE, count - first) }, (_, k) => this.stratum(first + k));
    Object.assign(this.more, { hidden: pages === 1, textContent: `Strata ${first + 1} to ${first + strata.length} of ${count}: show the next` });

    const modifier = this.continuous[this.axis];
    const values = modifier ? spaced(modifier.low, modifier.high, 31) : [null];
    const grids = strata.map(({ patient }) => values.map((value) => {
      const varied = modifier ? Object.assign([...patient], { [modifier.index]: value }) : patient;
      const prepared = this.model.prepare(varied, { withIntervals: !modifier, withRisks: false });
      return this.points.map((point) => this.model.at(prepared, point));
    }));

    const panels = clear(document.getElementById("surface-panels"));
    const jobs = strata.flatMap(({ name }, s) => {
      if (name) add(panels, "h4", { textContent: name });
      const row = add(panels, "div", { className: "panels" });
      return quantities(this.data).slice(0, 2).map((quantity) => [add(row, "div", { className: modifier && !flat ? "figure tall" : "figure" }), quantity, grids[s]]);
    });
    return Promise.all(jobs.map(([plot, quantity, grid]) => {
      if (!modifier) return drawBand(plot, this.data, quantity, this.times, grid[0].map((effect) => effect[quantity.key]), grid[0].map((effect) => effect.supported));

      // All panels of a quantity share one scale, which is even about zero.
      const all = grids.flat(2).map((effect) => effect[quantity.key].value * quantity.scale);
      const range = [Math.min(0, ...all), Math.max(0, ...all)];
      const panel = { plot, quantity, modifier, values, grid, range, limit: Math.max(-range[0], range[1]) || 1 };
      panel.z = grid.map((effects) => effects.map((effect) => effect[quantity.key].value * quantity.scale));
      return flat ? this.drawHeatMap(panel) : this.drawSurface(panel);
    }));
  }

  drawHeatMap({ plot, quantity, modifier, values, grid, z, limit }) {
    const common = { type: "heatmap", x: this.x, y: values };
    return draw(plot, [
      { ...common, z, zmin: -limit, zmax: limit, colorscale: Surfaces.DIVERGING.map((colour, k) => [k / 4, colour]), colorbar: { thickness: 12 }, hoverinfo: "x+y+z" },
      {
        ...common, z: grid.map((effects) => effects.map((effect) => (effect.supported ? null : 1))),
        colorscale: [[0, Surfaces.GREY], [1, Surfaces.GREY]], opacity: 0.85, showscale: false, hoverinfo: "skip",
      },
    ], { title: { text: quantity.name, font: { size: 13 } } }, this.data.axis.title, modifier.name);
  }

  drawSurface({ plot, quantity, modifier, values, grid, z, range, limit }) {
    const common = { type: "surface", x: this.x, y: values, showscale: false, lighting: { ambient: 0.95, diffuse: 0.1, specular: 0 } };
    const grey = [[0, Surfaces.GREY], [1, Surfaces.GREY]];

    // A point is drawn grey if it or a neighbour is unsupported, so that the two sheets meet.
    const near = (j, k) => [-1, 0, 1].some((dj) => [-1, 0, 1].some((dk) => grid[j + dj]?.[k + dk]?.supported === false));
    const sheet = (keep) => z.map((row, j) => row.map((value, k) => (keep(j, k) ? value : null)));
    const lines = values.flatMap((value, j) => (j % 5 ? [] : [{
      type: "scatter3d", mode: "lines", x: this.x, y: this.times.map(() => value), z: z[j], line: { color: "#222", width: 2 }, hoverinfo: "skip",
    }]));
    const sheets = [
      { ...common, z: sheet((j, k) => grid[j][k].supported), cmin: -limit, cmax: limit, colorscale: Surfaces.DIVERGING.map((colour, k) => [k / 4, colour]), hoverinfo: "x+y+z" },
      { ...common, z: sheet(near), colorscale: grey, hoverinfo: "skip" },
    ].filter((trace) => trace.z.flat().some((value) => value !== null));
    const plane = { ...common, x: [this.x[0], this.x.at(-1)], y: [values[0], values.at(-1)], z: [[0, 0], [0, 0]], colorscale: grey, opacity: 0.25, hoverinfo: "skip" };
    const axis = (text, more) => ({ title: { text: plain(text), font: { size: 12 } }, tickfont: { size: 10 }, nticks: 5, ...more });
    return draw(plot, [...sheets, plane, ...lines], {
      title: { text: quantity.name, font: { size: 13 } },
      margin: { l: 0, r: 0, t: 30, b: 0 },
      scene: {
        xaxis: axis(this.data.axis.title), yaxis: axis(modifier.name), zaxis: axis("", { range }), aspectmode: "manual", aspectratio: { x: 1, y: 1, z: 0.75 },
        camera: { eye: { x: 1.1, y: -1.55, z: 0.6 }, center: { x: 0, y: 0, z: -0.15 } },
      },
    });
  }
}
