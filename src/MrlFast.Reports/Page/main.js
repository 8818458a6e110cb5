/* global EffectModel, Explorer, Plotly, Surfaces, add, drawAverage, drawOverlap, drawPopulation, drawSurvival, drawTargeting, offerCopy, offerTables */

async function showReport() {
  const packed = Uint8Array.from(atob(document.getElementById("plotly").textContent), (character) => character.charCodeAt(0));
  const library = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  add(document.head, "script", { textContent: library });

  const data = JSON.parse(document.getElementById("data").textContent);
  const model = new EffectModel(data.model, data.start);
  const figures = [drawPopulation, drawAverage, drawTargeting, drawSurvival, drawOverlap].map((drawFigure) => drawFigure(data));
  const surfaces = new Surfaces(data, model);
  await Promise.all([...figures, surfaces.render(), new Explorer(data, model).render()]);
  offerTables(data.tables);
  offerCopy(document.getElementById("methods-text"));

  // A browser lays the page out for paper without waiting for figures to follow, so they take the paper's width first.
  const resize = (width) => {
    document.body.style.width = width;
    surfaces.setPrinting(Boolean(width));
    document.querySelectorAll(".figure").forEach((plot) => Plotly.relayout(plot, { width: width ? plot.clientWidth : null, autosize: !width }));
  };
  window.addEventListener("beforeprint", () => resize("18cm"));
  window.addEventListener("afterprint", () => resize(""));
  document.body.dataset.ready = "true";
}

showReport();
