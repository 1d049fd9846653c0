// Draws each chart when it first becomes visible, since one drawn while hidden gets the wrong
// width. Plotly is fetched only after the page has loaded.

const PLOTLY_ADDRESS = document.currentScript.dataset.plotly;
const NARROW = 480;
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["toImage"]],
  toImageButtonOptions: { filename: "flexdx-chart", scale: 2 },
};

function layOut(figure, width) {
  const { data, layout } = structuredClone(figure);
  layout.width = width;
  const labelled = data.filter((trace) => trace.meta?.label);
  // Where names would not fit beside their points, the points get numbers and a legend.
  const numbersOnly = width < NARROW || labelled.length > 13;
  if (labelled.length) layout.showlegend = numbersOnly;
  if (width < NARROW) {
    layout.font.size = 11;
    if (layout.yaxis.tickfont) layout.yaxis.tickfont.size = 10;
    if (labelled.length) layout.height = 300;
  }
  if (layout.showlegend) makeRoomForLegend(data, layout, width);
  return { data, layout, numbersOnly };
}

// The legend goes under the chart at its full height, rather than squeezing it or scrolling.
function makeRoomForLegend(data, layout, width) {
  const size = layout.font.size - 1;
  const names = data.filter((trace) => trace.showlegend !== false).map((trace) => trace.name);
  const lines = names.map((name) => name.split("<br>"));
  const widest = Math.max(...lines.flat().map((line) => textWidth(line, size))) + 48;
  const columns = Math.max(1, Math.floor((width - 8) / widest));
  const tallest = Math.max(...lines.map((name) => name.length));
  const height = Math.ceil(names.length / columns) * Math.max(19, tallest * size * 1.3 + 4) + 12;
  layout.height += height;
  Object.assign(layout.legend, { font: { size }, xref: "container", x: 0, maxheight: height + 40 });
}

async function draw(box, figure, width) {
  const { data, layout, numbersOnly } = layOut(figure, width);
  await Plotly.newPlot(box, data, layout, CONFIG);
  if (data.some((trace) => trace.meta?.label)) await labelPoints(box, numbersOnly);
  box.dataset.drawn = width;
}

function drawWhenVisible(box) {
  const figure = JSON.parse(box.querySelector("script").textContent);
  let drawnAt = 0;
  let drawing = Promise.resolve();
  const update = () => {
    const width = box.clientWidth;
    if (!width || width === drawnAt || box.closest("details:not([open])")) return;
    drawnAt = width;
    drawing = drawing.then(() => draw(box, figure, width));
  };
  new ResizeObserver(update).observe(box);
  document.addEventListener("toggle", update, true);
}

addEventListener("load", () => {
  const script = document.createElement("script");
  script.src = PLOTLY_ADDRESS;
  script.addEventListener("load", () => document.querySelectorAll(".plot").forEach(drawWhenVisible));
  document.head.append(script);
});
