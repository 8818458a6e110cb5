/* global add, addSelect, drawBand, drawRisks, quantities, riskQuantities, round */
/* exported Explorer */

/** One patient's curves, and tables of them at a few times. */
class Explorer {
  constructor(data, model) {
    Object.assign(this, { data, model, patient: [] });
    this.times = model.drawnTimes(data.start, data.end, 81);
    this.points = this.times.map((time) => model.point(time));
    const controls = document.getElementById("explorer-controls");
    this.addControls(controls, data.modifiers);
    if (data.otherCovariates.length) {
      add(controls, "p", { textContent: "The risks also depend on these covariates. The hazard difference and the support do not." });
      this.addControls(controls, data.otherCovariates);
    }

    this.differences = Explorer.addPart("explorer-plots", "explorer-values", "patient_differences", quantities(data).length);
    this.risks = model.pair && Explorer.addPart("explorer-risk-plots", "explorer-risk-values", "patient_risks", 4);
  }

  /** Empty figures and an empty table, in the elements with these ids. */
  static addPart(plotsId, tableId, csvName, figures) {
    const panels = add(document.getElementById(plotsId), "div", { className: "panels" });
    const holder = add(document.getElementById(tableId), "div", { className: "scrolls" });
    holder.dataset.csv = csvName;
    return {
      plots: Array.from({ length: figures }, () => add(panels, "div", { className: "figure" })),
      table: add(holder, "table"),
    };
  }

  addControls(parent, covariates) {
    const controls = add(parent, "div", { className: "controls" });
    covariates.forEach((covariate) => this.addControl(controls, covariate));
  }

  addControl(controls, covariate) {
    const set = (value) => {
      this.patient[covariate.index] = value;
      this.render();
    };
    this.patient[covariate.index] = covariate.typical;
    if (covariate.levels.length) {
      const { name, levels, order, typical } = covariate;
      addSelect(controls, name, order.map((level) => levels[level]), order.indexOf(typical), (place) => set(order[place])).name = name;
      return;
    }

    const label = add(controls, "label", { textContent: covariate.isDate ? `${covariate.name}, as a year` : covariate.name });
    const inputs = [
      add(label, "input", { type: "number", step: "any", name: covariate.name }),
      add(label, "input", { type: "range", min: covariate.low, max: covariate.high, step: covariate.step, ariaLabel: covariate.name }),
    ];
    inputs.forEach((input, k) => {
      input.value = covariate.typical;
      input.oninput = () => {
        if (!Number.isFinite(input.valueAsNumber)) return;
        inputs[1 - k].value = input.value;
        set(input.valueAsNumber);
      };
    });
  }

  render() {
    const { data, model, times } = this;
    const prepared = model.prepare(this.patient, { withIntervals: true, withRisks: true });
    const rows = data.times.map((time) => model.at(prepared, model.point(time)));
    const effects = this.points.map((point) => model.at(prepared, point));
    const supported = effects.map((effect) => effect.supported);
    const series = (quantity) => effects.map((effect) => effect[quantity.key]);
    const band = (plot, quantity) => drawBand(plot, data, quantity, times, series(quantity), supported);

    this.fillTable(this.differences.table, quantities(data), rows);
    const drawn = quantities(data).map((quantity, k) => band(this.differences.plots[k], quantity));
    if (this.risks) {
      const [control, treated, ...contrasts] = riskQuantities(data);
      this.fillTable(this.risks.table, [control, treated, ...contrasts], rows);
      drawn.push(drawRisks(this.risks.plots[0], data, times, [series(control), series(treated)], supported));
      drawn.push(...contrasts.map((quantity, k) => band(this.risks.plots[k + 1], quantity)));
    }

    return Promise.all(drawn);
  }

  fillTable(table, shown, effects) {
    table.replaceChildren();
    const header = add(table, "tr");
    [this.data.unit ? "Time" : this.data.time, ...shown.map((quantity) => quantity.name), "Supported"].forEach((textContent) => add(header, "th", { textContent }));
    effects.forEach((effect, k) => {
      const row = add(table, "tr");
      add(row, "td", { textContent: this.data.timeWords[k] }).dataset.exact = this.data.times[k];
      for (const { key, scale } of shown) {
        const { value, lower, upper } = effect[key];
        add(row, "td", { textContent: `${round(value * scale)} (${round(lower * scale)} to ${round(upper * scale)})` }).dataset.exact = `${value} ${lower} ${upper}`;
      }

      add(row, "td", { textContent: effect.supported ? "yes" : "no" });
    });
  }
}
