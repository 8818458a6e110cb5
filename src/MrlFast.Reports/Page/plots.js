/* global Plotly */
/* exported ARM_COLOURS, FIXED_LEGEND, add, clear, addSelect, plain, round, spaced, quantities, riskQuantities, onAxis, lineTrace, bandTraces, draw, drawBand, drawRisks */

/** From Okabe and Ito's palette for colour-blind readers. */
const ARM_COLOURS = ["#d55e00", "#0072b2"];
const ARM_SHADES = ["rgba(213,94,0,.2)", "rgba(0,114,178,.2)"];

const LEGEND = { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" };

/** For curves with bands, where a click would hide a curve and leave its band. */
const FIXED_LEGEND = { ...LEGEND, itemclick: false, itemdoubleclick: false };

/** Makes a child element. Text goes in as textContent, so it is never markup. */
function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function clear(element) {
  element.querySelectorAll(".figure").forEach((plot) => Plotly.purge(plot));
  element.replaceChildren();
  return element;
}

function addSelect(parent, label, options, chosen, onChange) {
  const select = add(add(parent, "label", { textContent: label }), "select", { onchange: () => onChange(select.selectedIndex) });
  options.forEach((text, index) => add(select, "option", { textContent: text, selected: index === chosen }));
  return select;
}

/** Plotly reads tags and entities in its labels. */
function plain(text) {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function round(value) {
  return String(Math.abs(value) >= 1000 && Math.abs(value) < 1e9 ? Math.round(value) : Number(value.toPrecision(3)));
}

function spaced(low, high, count) {
  return Array.from({ length: count }, (_, k) => (k === count - 1 ? high : low + (high - low) * k / (count - 1)));
}

/** What can be drawn: its key in an effect, its name, its display scale, and the value that means no effect. */
function quantities(data) {
  const perSubjects = data.rateScale > 1 ? ` per ${data.rateScale.toLocaleString("en")}` : "";
  const per = data.unit ? " per 1,000 person-years" : perSubjects;
  return [
    { key: "hazard", name: `Hazard difference${per}`, scale: data.rateScale, neutral: 0 },
    { key: "cumulative", name: "Cumulative hazard difference", scale: 1, neutral: 0 },
    ...(data.isCauseSpecific ? [] : [{ key: "ratio", name: "Survival ratio", scale: 1, neutral: 1 }]),
  ];
}

/** The same for a model with risks: each arm's, and then what compares them. */
function riskQuantities(data) {
  return [
    { key: "riskControl", name: `Risk ${data.compared[0]}, %`, scale: 100 },
    { key: "riskTreated", name: `Risk ${data.compared[1]}, %`, scale: 100 },
    { key: "riskDifference", name: "Risk difference, % points", scale: 100, neutral: 0 },
    { key: "hazardRatio", name: "Hazard ratio", scale: 1, neutral: 1, isLog: true },
    { key: "timeGained", name: data.unit ? `Time gained, ${data.unit}` : "Time gained", scale: 1, neutral: 0 },
  ];
}

/** Times in the unit of the figures' axis. */
function onAxis(data, times) {
  return times.map((time) => time / data.axis.step);
}

/** Flat figures are saved as SVG, and surfaces as large PNGs. */
function draw(element, traces, layout, xTitle, yTitle) {
  const wrapped = (title) => plain(title).replace(" per 1,000 person", "<br>per 1,000 person");
  const axis = (title, more) => ({
    title: { text: wrapped(title), standoff: 8 },
    automargin: true,
    zeroline: false,
    gridcolor: "#ececec",
    showline: true,
    ...more,
  });
  const flat = layout.scene ? {} : { xaxis: axis(xTitle, layout.xaxis), yaxis: axis(yTitle, layout.yaxis) };
  return Plotly.react(element, traces, {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1a1a1a" },
    margin: { l: 10, r: 10, t: 30, b: 10 },
    showlegend: false,
    legend: LEGEND,
    ...layout,
    ...flat,
  }, {
    responsive: true,
    displaylogo: false,
    displayModeBar: true,
    modeBarButtons: [["toImage"]],
    toImageButtonOptions: layout.scene ? { format: "png", scale: 4, filename: "surface" } : { format: "svg", filename: "figure" },
  });
}

/** Grey behind each run of unsupported times. */
function greyGaps(times, supported) {
  return times.flatMap((time, k) => (supported[k] || (k > 0 && !supported[k - 1]) ? [] : [{
    type: "rect", layer: "below", fillcolor: "#e2e2e2", line: { width: 0 }, yref: "paper", y0: 0, y1: 1,
    x0: times[Math.max(k - 1, 0)], x1: times.findLast((_, later) => later >= k && !supported.slice(k, later + 1).includes(true)),
  }]));
}

function lineTrace(x, y, more) {
  return { x, y, mode: "lines", hoverinfo: "skip", showlegend: false, ...more };
}

/** A shaded interval and its curve, which is dotted where it is unsupported. The arms differ in dashes too, for print. */
function bandTraces(times, estimates, supported, { scale, arm, name }) {
  const series = (part) => estimates.map((estimate) => estimate[part] * scale);
  const color = ARM_COLOURS[arm];
  const whereSupported = series("value").map((value, k) => (supported[k] ? value : null));
  const dotted = { color, dash: "dot", width: supported.includes(false) ? 1 + arm : 0 };
  return [
    lineTrace(times, series("lower"), { line: { width: 0 } }),
    lineTrace(times, series("upper"), { line: { width: 0 }, fill: "tonexty", fillcolor: ARM_SHADES[arm] }),
    lineTrace(times, series("value"), { line: dotted, hoverinfo: "x+y" }),
    lineTrace(times, whereSupported, { line: { color, dash: arm ? "solid" : "dash", width: 2.5 }, name, showlegend: Boolean(name) }),
  ];
}

/** An axis for a ratio. Where a hazard is near 0 its interval can span many orders of magnitude, so the axis may cut it off. */
function logAxis(estimates) {
  const logs = (part) => [0, ...estimates.map((estimate) => Math.log10(estimate[part]))];
  const reach = Math.log10(4);
  const padding = 0.05;
  const low = Math.max(Math.min(...logs("lower")), Math.min(...logs("value")) - reach);
  const high = Math.min(Math.max(...logs("upper")), Math.max(...logs("value")) + reach);
  return { type: "log", range: [low - padding, high + padding], tickformat: "~g", dtick: high - low < 3 ? "D2" : undefined };
}

/** A curve with its interval. Where it is unsupported it is dotted, on grey. */
function drawBand(element, data, quantity, times, estimates, supported = times.map(() => true)) {
  const x = onAxis(data, times);
  const neutral = lineTrace(x, x.map(() => quantity.neutral), { line: { color: "#444", width: 1 } });
  const band = bandTraces(x, estimates, supported, { scale: quantity.scale, arm: 1 });
  const yaxis = quantity.isLog ? logAxis(estimates) : {};
  return draw(element, [neutral, ...band], { shapes: greyGaps(x, supported), yaxis }, data.axis.title, quantity.name);
}

/** Both arms' risks in one figure. A risk never falls, so the axis need not go above the last intervals. */
function drawRisks(element, data, times, risks, supported) {
  const x = onAxis(data, times);
  const traces = risks.flatMap((estimates, arm) => bandTraces(x, estimates, supported, { scale: 100, arm, name: data.compared[arm] }));
  const highest = 100 * Math.max(...risks.map((estimates) => estimates.at(-1).upper));
  const layout = { shapes: greyGaps(x, supported), showlegend: true, legend: FIXED_LEGEND, yaxis: { range: [0, 1.05 * highest] } };
  return draw(element, traces, layout, data.axis.title, data.isCauseSpecific ? "Cumulative incidence, %" : "Risk, %");
}
