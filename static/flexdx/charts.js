// Draws each chart when it first becomes visible, since one drawn while hidden gets the wrong
// width. Plotly is fetched only after the page has loaded.

const PLOTLY_ADDRESS = document.currentScript.dataset.plotly;
const NARROW = 480;
const IN_BRIEF = Boolean(document.querySelector(".brief"));
// The inside of an A4 page's margins, with a line to spare.
const PAGE = { width: 680, height: 1025 };
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["toImage"]],
  toImageButtonOptions: { filename: "flexdx-chart", scale: 2 },
};

function layOut(figure, width) {
  const { data, layout } = structuredClone(figure);
  layout.width = width;
  const { labels } = layout.meta;
  // Where names would not fit beside their points, the points get the numbers of the table below.
  const numbersOnly = width < NARROW || labels.length > 13;
  labels.forEach((label) => (label.text = (numbersOnly && label.short) || label.text));
  if (IN_BRIEF) layout.height = Math.min(layout.height, width < NARROW ? 210 : 250);
  if (IN_BRIEF) layout.font.size = 11;
  if (width < NARROW) {
    layout.font.size = 11;
    if (layout.yaxis.tickfont) layout.yaxis.tickfont.size = 11;
    if (labels.length) layout.height = Math.min(layout.height, 330);
    layout.margin.t = 14;
    staggerTicks(layout.xaxis, width - 100, layout.font.size);
  }
  // Narrow labels find room where points crowd together.
  for (const label of labels) if (label.short) label.text = wrap(label.text, 12, 110).join("<br>");
  for (const label of labels) if (label.side === "under") label.text = wrap(label.text, layout.font.size, width / 5.5).join("<br>");
  const atEnds = labels.filter((label) => label.side === "right");
  for (const label of atEnds) label.text = wrap(label.text, layout.font.size, width / 4.5).join("<br>");
  layout.margin.r = Math.max(layout.margin.r, ...atEnds.map((label) => sizeOf(label, layout.font.size).width + 14));
  if (layout.yaxis.tickfont) fitRowNames(layout, width);
  fitTitle(layout.yaxis.title, layout.height - 40);
  fitTitle(layout.xaxis.title, width - 130);
  spaceLogTicks(layout.xaxis, data.flatMap((trace) => trace.x), (width - 80) / 48);
  spaceLogTicks(layout.yaxis, data.flatMap((trace) => trace.y), (layout.height - 90) / 24);
  if (layout.showlegend) makeRoomForLegend(data, layout, width);
  return { data, layout };
}

// Ticks in words would touch or turn sideways, so every second one goes on a lower line.
function staggerTicks(axis, room, size) {
  const texts = axis.ticktext ?? [];
  if (!texts.some((text) => textWidth(text, size) * texts.length > room)) return;
  axis.ticktext = texts.map((text, n) => (n % 2 ? ` <br>${text}` : text));
  axis.tickangle = 0;
}

// Plotly's own ticks on a log axis run into each other.
function spaceLogTicks(axis, values, roomForTicks) {
  if (axis.type !== "log") return;
  const powers = values.filter((value) => value > 0).map(Math.log10);
  const [low, high] = [Math.min(...powers), Math.max(...powers)];
  if (!(high - low > 0.6)) return;
  const perDecade = roomForTicks / (high - low);
  const digits = perDecade > 3.4 ? [1, 2, 5] : perDecade > 2.1 ? [1, 3] : [1];
  axis.tickvals = [];
  for (let power = Math.floor(low); power <= high + 1; power += Math.ceil(1 / perDecade)) {
    axis.tickvals.push(...digits.map((digit) => Number(`${digit}e${power}`)));
  }
  axis.ticktext = axis.tickvals.map((value) => value.toLocaleString(document.documentElement.lang, { maximumSignificantDigits: 1 }));
}

function wrap(text, size, room) {
  const lines = [];
  for (const word of text.replaceAll("-<br>", "-").split(/ |<br>/)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && textWidth(longer, size) < room) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

// Plotly clips a title that is longer than its chart.
function fitTitle(title, room) {
  if (title?.text) title.text = wrap(title.text, title.font.size, room).join("<br>");
}

// Bars' names take at most half of the width, and each row is as tall as the longest needs.
function fitRowNames(layout, width) {
  const { size } = layout.yaxis.tickfont;
  const names = layout.yaxis.ticktext.map((name) => wrap(name, size, width * 0.46));
  const tallest = Math.max(...names.map((lines) => lines.length));
  layout.yaxis.ticktext = names.map((lines) => lines.join("<br>"));
  layout.height = Math.max(layout.height, 100 + names.length * (6 + 1.3 * size * tallest));
}

// The legend goes under the chart at its full height, rather than squeezing it or scrolling.
function makeRoomForLegend(data, layout, width) {
  const size = Math.max(11, layout.font.size - 1);
  const names = data.filter((trace) => trace.showlegend !== false).map((trace) => trace.name);
  const lines = names.map((name) => name.split("<br>"));
  const widest = Math.max(...lines.flat().map((line) => textWidth(line, size))) + 48;
  const columns = Math.max(1, Math.floor((width - 8) / widest));
  const tallest = Math.max(...lines.map((name) => name.length));
  const height = Math.ceil(names.length / columns) * Math.max(19, tallest * size * 1.3 + 4) + 12;
  layout.height += height;
  Object.assign(layout.legend, { font: { size }, xref: "container", x: 0, maxheight: height + 40 });
}

// Marks a brief that would not print on two pages. On a phone its printed height is not known.
function fitBrief() {
  const sheet = document.querySelector(".sheet")?.getBoundingClientRect();
  if (!(sheet?.width > PAGE.width)) return;
  const pageEnd = sheet.top + PAGE.height;
  const unbroken = [...document.querySelectorAll(".sheet :is(.chart, .table, .places-map)")].map((one) => one.getBoundingClientRect());
  const secondPageTop = unbroken.find((box) => box.top < pageEnd && box.bottom > pageEnd)?.top ?? pageEnd;
  document.body.classList.toggle("crowded", sheet.bottom - secondPageTop > PAGE.height);
}

async function draw(box, figure, width) {
  const { data, layout } = layOut(figure, width);
  const locales = { xx: { dictionary: { "Download plot as a PNG": box.dataset.download } } };
  await Plotly.newPlot(box, data, layout, { ...CONFIG, locale: "xx", locales });
  if (layout.meta.labels.length) await placeLabels(box);
  box.style.minHeight = 0;
  fitBrief();
  box.dataset.drawn = width;
}

const redraws = new Map();
const resizes = new ResizeObserver((changes) => changes.forEach(({ target }) => redraws.get(target)?.()));

// Starts on every chart that is new to the page, and lets go of those that have left it.
function drawCharts() {
  if (!window.Plotly) return;
  for (const box of redraws.keys()) {
    if (box.isConnected) continue;
    redraws.delete(box);
    resizes.unobserve(box);
    Plotly.purge(box);
  }
  for (const box of document.querySelectorAll(".plot")) {
    if (redraws.has(box)) continue;
    const figure = JSON.parse(box.querySelector("script").textContent);
    let drawnAt = 0;
    let drawing = Promise.resolve();
    redraws.set(box, () => {
      const width = box.clientWidth;
      if (!width || width === drawnAt || box.closest("details:not([open])")) return;
      drawnAt = width;
      drawing = drawing.then(() => box.isConnected && draw(box, figure, width));
    });
    resizes.observe(box);
  }
}

document.addEventListener("toggle", () => redraws.forEach((redraw) => redraw()), true);
addEventListener("load", () => {
  fitBrief();
  if (!document.querySelector(".plot, #question")) return;
  const script = document.createElement("script");
  script.src = PLOTLY_ADDRESS;
  script.addEventListener("load", drawCharts);
  document.head.append(script);
});
