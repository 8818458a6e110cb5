/* global ARM_COLOURS, add, draw, drawBand, onAxis, quantities */
/* exported drawAverage, drawOverlap, drawSurvival */

function drawAverage(data) {
  if (data.population || !data.average.length) return null;
  const quantity = quantities(data).at(-1);
  const start = { value: quantity.neutral, lower: quantity.neutral, upper: quantity.neutral };
  const plot = add(document.getElementById("average"), "div", { className: "figure" });
  return drawBand(plot, data, quantity, [data.start, ...data.average.map((point) => point.time)], [start, ...data.average.map((point) => point.estimate)]);
}

/** The arms differ in dashes as well as in colour, for print. */
function armLine(data, arm, times, y, shape) {
  return { x: onAxis(data, times), y, name: data.arms[arm], mode: "lines", line: { color: ARM_COLOURS[arm], dash: arm ? "solid" : "dash", shape } };
}

function drawSurvival(data) {
  if (!data.survival) return null;
  const { times, curves } = data.survival;
  const values = curves.flat().filter((value) => value !== null);
  const range = data.isCauseSpecific ? [0, 1.05 * Math.max(0, ...values)] : [Math.max(0, 1 - 1.05 * (1 - Math.min(1, ...values))), 1];
  const row = add(document.getElementById("survival"), "div", { className: "panels" });
  const plots = [0, 1].map(() => add(row, "div", { className: "figure" }));
  return Promise.all(["Crude", "Weighted"].map((text, weighted) => draw(
    plots[weighted],
    [0, 1].map((arm) => armLine(data, arm, times, curves[2 * weighted + arm], "hv")),
    { title: { text, font: { size: 13 }, y: 0.97 }, margin: { l: 10, r: 10, t: 60, b: 10 }, showlegend: true, yaxis: { range } },
    data.axis.title, data.isCauseSpecific ? "Cumulative hazard" : "Share free of the event")));
}

function drawOverlap(data) {
  const row = add(document.getElementById("overlap"), "div", { className: "panels" });
  const [entry, later] = [0, 1].map(() => add(row, "div", { className: "figure" }));
  const bars = data.propensities.map((shares, arm) => ({
    type: "bar", name: data.arms[arm], x: shares.map((_, bin) => (bin + 0.5) / shares.length), y: shares,
    marker: { color: ARM_COLOURS[arm], pattern: { shape: arm ? "" : "/", fillmode: "overlay", fgcolor: "#fff", size: 5 } },
  }));
  const lines = data.atRisk.arms.map((counts, arm) => armLine(data, arm, data.atRisk.times, counts.map((count) => count || null), "linear"));
  return Promise.all([
    draw(entry, bars, { showlegend: true, xaxis: { range: [0, 1] } }, data.isDose ? "Expected dose, from lowest to highest" : "Propensity at entry", "Per cent of the arm"),
    draw(later, lines, { showlegend: true, yaxis: { type: "log", dtick: 1 } }, data.axis.title, "Number at risk"),
  ]);
}
