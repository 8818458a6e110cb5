/* global ARM_COLOURS, FIXED_LEGEND, add, bandTraces, draw, lineTrace, onAxis, plain */
/* exported drawPopulation, drawTargeting */

const PER_CENT = 100;
const NEUTRAL_LINE = { color: "#444", width: 1 };
const LABEL = { showarrow: false, bgcolor: "rgba(255,255,255,.8)" };

function figureIn(id, kind = "") {
  return add(document.getElementById(id), "div", { className: `figure ${kind}` });
}

/** A line across the whole figure. */
function levelLine(y, line) {
  return { type: "line", layer: "below", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line };
}

/** A curve in per cent with its band. A dotted line joins it to 0 at time zero, and a dot marks the headline's time. */
function populationTraces(data, estimates, arm, name) {
  const { times, headline } = data.population;
  const x = onAxis(data, times);
  const color = ARM_COLOURS[arm];
  const leadIn = lineTrace([...onAxis(data, [data.start]), x[0]], [0, PER_CENT * estimates[0].value], { line: { color, dash: "dot", width: 2 } });
  const dot = lineTrace([x[headline]], [PER_CENT * estimates[headline].value], { mode: "markers", marker: { color, size: 9 } });
  return [...bandTraces(x, estimates, x.map(() => true), { scale: PER_CENT, arm, name }), leadIn, dot];
}

function drawPopulation(data) {
  if (!data.population) return null;
  const { times, headline, headlineWords, risks, difference } = data.population;
  const [start, marked, end] = onAxis(data, [data.start, times[headline], times.at(-1)]);
  const xaxis = { range: [start, end + (end - start) / 100] };
  const higherArm = Number(risks[1][headline].value > risks[0][headline].value);
  const above = { xanchor: "right", yanchor: "bottom", yshift: 6 };
  const below = { xanchor: marked < start + 0.85 * (end - start) ? "left" : "right", yanchor: "top", yshift: -6 };
  const labels = risks.map((estimates, arm) => ({
    ...LABEL, ...(arm === higherArm ? above : below),
    x: marked, y: PER_CENT * estimates[headline].value, text: headlineWords[arm], font: { color: ARM_COLOURS[arm], size: 14 },
  }));
  const curves = risks.flatMap((estimates, arm) => populationTraces(data, estimates, arm, ["Untreated", "Treated"][arm]));
  const layout = { xaxis, yaxis: { rangemode: "tozero" }, showlegend: true, legend: FIXED_LEGEND, annotations: labels };
  return Promise.all([
    draw(figureIn("population-risks", "leading"), curves, layout, data.axis.title, data.isCauseSpecific ? "Cumulative incidence, %" : "Risk, %"),
    draw(figureIn("population-difference"), populationTraces(data, difference, 1), { xaxis, shapes: [levelLine(0, NEUTRAL_LINE)] }, data.axis.title, "Risk difference, % points"),
  ]);
}

function drawFifths(fifths) {
  const x = fifths.map((_, k) => k);
  const series = (read) => fifths.map((fifth) => (fifth.observed ? PER_CENT * read(fifth) : null));
  const above = series(({ observed }) => observed.upper - observed.value);
  const below = series(({ observed }) => observed.value - observed.lower);
  const errors = { array: above, arrayminus: below, thickness: 1.5, width: 0 };
  const traces = [
    { x, y: series(({ observed }) => observed.value), name: "Observed", mode: "markers", marker: { color: ARM_COLOURS[1], size: 10 }, error_y: errors, hoverinfo: "y+name" },
    {
      x,
      y: series(({ predicted }) => predicted),
      name: "Predicted",
      mode: "lines+markers",
      marker: { color: "#1a1a1a", symbol: "diamond-open", size: 10 },
      line: { dash: "dash", width: 1 },
      hoverinfo: "y+name",
    },
  ];
  const xaxis = { tickvals: x, ticktext: fifths.map(({ label }) => plain(label).replace(" ", "<br>")), tickangle: 0, range: [-0.5, x.length - 0.5], showgrid: false };
  const layout = { xaxis, yaxis: { rangemode: "tozero" }, showlegend: true, shapes: [levelLine(0, NEUTRAL_LINE)] };
  return draw(figureIn("fifths"), traces, layout, "Fifth of predicted benefit", "Risk difference, % points");
}

function drawTargetingCurve({ curve, area, pValue }) {
  const shares = curve.map((point) => PER_CENT * point.share);
  const traces = bandTraces(shares, curve.map((point) => point.gain), shares.map(() => true), { scale: PER_CENT, arm: 1 });
  const test = pValue < 0.001 ? "p < 0.001" : `p = ${Number(pValue.toPrecision(2))}`;
  const corner = { xref: "paper", yref: "paper", x: 1, y: 1, xanchor: "right", yanchor: "top", align: "right" };
  const note = { ...corner, ...LABEL, text: `Area ${plain(area)}<br>${plain(test)}` };
  const layout = { xaxis: { range: [0, PER_CENT] }, shapes: [levelLine(0, NEUTRAL_LINE)], annotations: [note] };
  return draw(figureIn("targeting-curve"), traces, layout, "Share treated, most benefit first, %", "Extra fall in risk, % points");
}

function drawTargeting({ targeting }) {
  return targeting && Promise.all([drawFifths(targeting.fifths), drawTargetingCurve(targeting)]);
}
