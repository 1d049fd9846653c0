// Labels a chart's points so that no label covers another label or a point, however close the
// points are. Each label takes the nearest free place, with a line back to its point.

const LABEL_SIZE = 12;
const DIRECTIONS = 24;
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(markup, size) {
  ruler.font = `${size}px system-ui, sans-serif`;
  return ruler.measureText(markup.replace(/&[#\w]+;/g, "m")).width;
}

const boxAround = (x, y, width, height) => ({
  left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2,
});
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const holds = (box, x, y) => box.left < x && x < box.right && box.top < y && y < box.bottom;

function crossings(line, boxes) {
  const steps = [0.15, 0.3, 0.45, 0.6, 0.75, 0.9];
  const along = steps.map((t) => [line.x + t * line.dx, line.y + t * line.dy]);
  return boxes.filter((box) => along.some(([x, y]) => holds(box, x, y))).length;
}

function bestPlace(point, area, markers, placed) {
  let best = null;
  const others = [...markers.filter((marker) => !holds(marker, point.x, point.y)), ...placed.map((p) => p.box)];
  for (let gap = 10; gap < 320 && !(best?.cost < gap); gap += 8) {
    for (let turn = 0; turn < DIRECTIONS; turn++) {
      const [cos, sin] = [Math.cos, Math.sin].map((f) => f((2 * Math.PI * turn) / DIRECTIONS));
      const clamp = (value) => Math.max(-1, Math.min(1, 2 * value));
      const dx = gap * cos + (clamp(cos) * point.width) / 2;
      const dy = gap * sin + (clamp(sin) * point.height) / 2;
      const box = boxAround(point.x + dx, point.y + dy, point.width, point.height);
      const inside = box.left >= area.left && box.right <= area.right && box.top >= area.top && box.bottom <= area.bottom;
      if (!inside || markers.some((m) => overlap(m, box)) || placed.some((p) => overlap(p.box, box))) continue;
      const line = { x: point.x, y: point.y, dx, dy };
      const cost = gap + 40 * (crossings(line, others) + placed.filter((p) => crossings(p.line, [box])).length);
      if (!best || cost < best.cost) best = { cost, box, line };
    }
  }
  return best ?? { box: boxAround(point.x, point.y, 0, 0), line: { ...point, dx: 0, dy: -20 } };
}

function labelPoints(chart, numbersOnly) {
  const { xaxis, yaxis } = chart._fullLayout;
  const points = chart.data.filter((trace) => trace.meta?.label).map((trace) => {
    const text = numbersOnly ? trace.meta.short : trace.meta.label;
    const lines = text.split("<br>");
    return {
      trace,
      text,
      x: xaxis.l2p(trace.x[0]),
      y: yaxis.l2p(trace.y[0]),
      width: Math.max(...lines.map((line) => textWidth(line, LABEL_SIZE))) + 8,
      height: lines.length * LABEL_SIZE * 1.3 + 5,
    };
  });
  const area = { left: 0, right: xaxis._length + 12, top: -24, bottom: yaxis._length };
  const markers = points.map((p) => boxAround(p.x, p.y, p.trace.marker.size + 2, p.trace.marker.size + 2));
  const placed = [];
  const annotations = points.map((point) => {
    const place = bestPlace(point, area, markers, placed);
    placed.push(place);
    return {
      x: point.trace.x[0],
      y: point.trace.y[0],
      ax: place.line.dx,
      ay: place.line.dy,
      text: point.text,
      font: { size: LABEL_SIZE },
      bgcolor: "rgba(255, 255, 255, 0.75)",
      arrowhead: 0,
      arrowwidth: 1,
      arrowcolor: point.trace.marker.color,
      standoff: 5,
    };
  });
  // Fixed ranges, or Plotly would rescale the axes around the labels and move the points.
  return Plotly.relayout(chart, { annotations, "xaxis.range": xaxis.range, "yaxis.range": yaxis.range });
}
