// Names a chart's points and lines so that no label covers another label or a point, however close
// they are. Each label takes the nearest free place, with a line back to its point if that is far.

const DIRECTIONS = 24;
const ON_A_CURVE = 70;
const SIDES = { above: [0, -1], below: [0, 1], right: [1, 0] };
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(markup, size, weight = 400) {
  ruler.font = `${weight} ${size}px system-ui, sans-serif`;
  return ruler.measureText(markup.replace(/&[#\w]+;/g, "m")).width;
}

function sizeOf(label, size) {
  const lines = label.text.split("<br>");
  return { width: Math.max(...lines.map((line) => textWidth(line, size, 600))) + 10, height: lines.length * size * 1.3 + 4 };
}

const boxAround = (x, y, width, height) => ({
  left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2,
});
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const holds = (box, x, y) => box.left < x && x < box.right && box.top < y && y < box.bottom;

function crossings(line, boxes) {
  const count = Math.max(7, Math.ceil(Math.hypot(line.dx, line.dy) / 12));
  const steps = Array.from({ length: count - 1 }, (_, n) => (n + 1) / count);
  const along = steps.map((t) => [line.x + t * line.dx, line.y + t * line.dy]);
  return boxes.filter((box) => along.some(([x, y]) => holds(box, x, y))).length;
}

const side = (value) => (Math.abs(value) < 0.3 ? 0 : Math.sign(value));

// The cheapest free place. Distance costs most; lying on a line, or on the wrong side, costs too.
function bestPlace(point, area, { markers, lines }, placed) {
  let best = null;
  const others = [...markers.filter((marker) => !holds(marker, point.x, point.y)), ...placed.map((p) => p.box)];
  const [wantedX, wantedY] = SIDES[point.side] ?? [0, 0];
  for (let gap = 9; gap < (point.is_optional ? 60 : 320) && !(best?.cost < gap - 20); gap += 6) {
    for (let turn = 0; turn < DIRECTIONS; turn++) {
      const [cos, sin] = [Math.cos, Math.sin].map((f) => f((2 * Math.PI * turn) / DIRECTIONS));
      const line = { x: point.x, y: point.y, dx: gap * cos, dy: gap * sin };
      const [across, down] = [side(cos), side(sin)];
      const middle = [line.x + line.dx + (across * point.width) / 2, line.y + line.dy + (down * point.height) / 2];
      const box = boxAround(...middle, point.width, point.height);
      const inside = box.left >= area.left && box.right <= area.right && box.top >= area.top && box.bottom <= area.bottom;
      if (!inside || markers.some((m) => overlap(m, box)) || placed.some((p) => overlap(p.box, box))) continue;
      const crossed = crossings(line, others) + placed.filter((p) => crossings(p.line, [box])).length;
      const onLines = lines.reduce((sum, { dots, cost }) => sum + cost * dots.some(([x, y]) => holds(box, x, y)), 0);
      const cost = gap + 120 * crossed + onLines - 20 * (wantedX * cos + wantedY * sin);
      if (!best || cost < best.cost) best = { cost, box, line, across, down, gap, isHemmedIn: crossed > 0 || onLines >= ON_A_CURVE };
    }
  }
  if (best || point.is_optional) return best;
  return { box: boxAround(point.x, point.y, 0, 0), line: { ...point, dx: 0, dy: -20 }, across: 0, down: 0, gap: 20 };
}

// The first free place straight under a point. Below the axis a label has left its own shading, so it
// hangs to the right of a line from its point. It is left out if that line would cross another label.
function placeUnder(point, area, { markers, lines, zero }, placed) {
  const boxes = placed.map((p) => p.box);
  for (let gap = 6; point.y + gap + point.height < area.bottom; gap += 3) {
    const hangs = point.y + gap + point.height > zero;
    const across = hangs && point.x + point.width < area.right ? 1 : 0;
    const x = Math.min(Math.max(point.x + (across * point.width) / 2, area.left + point.width / 2), area.right - point.width / 2);
    const box = boxAround(x, point.y + gap + point.height / 2, point.width, point.height);
    const isTaken = [...markers, ...boxes].some((other) => overlap(other, box)) || placed.some((p) => crossings(p.line, [box]));
    if (isTaken || lines.some(({ dots }) => dots.some((dot) => holds(box, ...dot)))) continue;
    const line = { x: point.x, y: point.y, dx: across ? 0 : x - point.x, dy: gap };
    if (!hangs || !crossings(line, boxes)) return { box, line, across, down: 1, hasLine: hangs };
  }
  return null;
}

// A dot every few pixels along a line through these points.
function dotsAlong(points) {
  return points.slice(1).flatMap(([x, y], n) => {
    const [fromX, fromY] = points[n];
    const count = Math.min(Math.ceil(Math.hypot(x - fromX, y - fromY) / 5), 400) || 1;
    return Array.from({ length: count + 1 }, (_, k) => [fromX + ((x - fromX) * k) / count, fromY + ((y - fromY) * k) / count]);
  });
}

function obstacles(chart, pixel) {
  const [markers, lines] = [[], []];
  for (const trace of chart.data) {
    const points = trace.x.map((x, n) => pixel(x, trace.y[n]));
    if (trace.mode === "lines") lines.push({ dots: dotsAlong(points), cost: ON_A_CURVE });
    if (trace.mode !== "markers" || points.length > 1) continue;
    const size = (trace.marker?.size ?? 6) + 2;
    markers.push(boxAround(...points[0], size, size));
    const [x, y] = [trace.x[0], trace.y[0]];
    const ends = (value, error) => [value - error.arrayminus[0], value + error.array[0]];
    if (trace.error_x) lines.push({ dots: dotsAlong(ends(x, trace.error_x).map((end) => pixel(end, y))), cost: 8 });
    if (trace.error_y) lines.push({ dots: dotsAlong(ends(y, trace.error_y).map((end) => pixel(x, end))), cost: 8 });
  }
  const zero = pixel(0, 0)[1];
  lines.push({ dots: dotsAlong([[0, zero], [chart._fullLayout.xaxis._length, zero]]), cost: 25 });
  return { markers, lines, zero };
}

function placeLabels(chart) {
  const { xaxis, yaxis, margin, font } = chart._fullLayout;
  const pixel = (x, y) => [xaxis.c2p(x), yaxis.c2p(y)];
  const area = { left: 0, right: xaxis._length + margin.r, top: -margin.t, bottom: yaxis._length };
  const inTheWay = obstacles(chart, pixel);
  const size = Math.min(font.size, chart.layout.meta.labels.length > 6 ? 12 : 13);
  const placeAll = (labels) => labels.reduce((placed, label) => {
    const [x, y] = pixel(label.x, label.y);
    const place = (label.side === "under" ? placeUnder : bestPlace)({ ...label, ...sizeOf(label, size), x, y }, area, inTheWay, placed);
    return place ? [...placed, { ...place, label }] : placed;
  }, []);
  // A label on a line, or whose own crosses another, was hemmed in. It chooses first in the next try.
  const crossing = (placed) => placed.filter((place) => place.isHemmedIn).map((place) => place.label);
  let [order, best, latest] = [chart.layout.meta.labels, null, []];
  for (let tries = 0; tries < 4 && (!best || crossing(best).length); tries++) {
    order = [...new Set([...crossing(latest), ...order])];
    latest = placeAll(order);
    if (!best || crossing(latest).length < crossing(best).length) best = latest;
  }
  const annotations = chart.layout.meta.labels.flatMap((label) => {
    const place = best.find((one) => one.label === label);
    if (!place) return [];
    return {
      x: xaxis.c2l(label.x),
      y: yaxis.c2l(label.y),
      ax: place.line.dx,
      ay: place.line.dy,
      xanchor: ["right", "center", "left"][place.across + 1],
      yanchor: ["bottom", "middle", "top"][place.down + 1],
      align: "left",
      text: label.text,
      font: { size, color: label.colour, weight: 600 },
      borderpad: 0,
      bgcolor: label.short ? "#fff" : undefined,
      arrowhead: 0,
      arrowwidth: 0.8,
      arrowcolor: (place.hasLine ?? place.gap > (label.short ? 14 : label.is_optional ? 70 : 24)) ? label.colour : "rgba(0,0,0,0)",
      standoff: 5,
    };
  });
  // Fixed ranges, or Plotly would rescale the axes around the labels and move the points.
  return Plotly.relayout(chart, { annotations, "xaxis.range": xaxis.range, "yaxis.range": yaxis.range });
}
