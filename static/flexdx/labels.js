// Labels a chart's points so that no label covers another label or a point, however close the
// points are. Each label takes the nearest free place, with a line back to its point.

const LABEL_SIZE = 11;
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

const side = (value) => (Math.abs(value) < 0.3 ? 0 : Math.sign(value));

// The cheapest free place. Distance costs most; crossing a line or a range bar costs a little.
function bestPlace(point, area, markers, bars, placed) {
  let best = null;
  const others = [...markers.filter((marker) => !holds(marker, point.x, point.y)), ...placed.map((p) => p.box)];
  for (let gap = 12; gap < 320 && !(best?.cost < gap); gap += 7) {
    for (let turn = 0; turn < DIRECTIONS; turn++) {
      const [cos, sin] = [Math.cos, Math.sin].map((f) => f((2 * Math.PI * turn) / DIRECTIONS));
      const line = { x: point.x, y: point.y, dx: gap * cos, dy: gap * sin };
      const [across, down] = [side(cos), side(sin)];
      const middle = [line.x + line.dx + (across * point.width) / 2, line.y + line.dy + (down * point.height) / 2];
      const box = boxAround(...middle, point.width, point.height);
      const inside = box.left >= area.left && box.right <= area.right && box.top >= area.top && box.bottom <= area.bottom;
      if (!inside || markers.some((m) => overlap(m, box)) || placed.some((p) => overlap(p.box, box))) continue;
      const crossed = crossings(line, others) + placed.filter((p) => crossings(p.line, [box])).length;
      const cost = gap + 40 * crossed + 8 * bars.filter((bar) => overlap(bar, box)).length;
      if (!best || cost < best.cost) best = { cost, box, line, across, down };
    }
  }
  return best ?? { box: boxAround(point.x, point.y, 0, 0), line: { ...point, dx: 0, dy: -20 }, across: 0, down: 0 };
}

function rangeBars({ trace, x, y }, xaxis, yaxis) {
  const ends = (axis, value, error) => [value - error.arrayminus[0], value + error.array[0]].map(axis.l2p);
  const [left, right] = ends(xaxis, trace.x[0], trace.error_x);
  const [bottom, top] = ends(yaxis, trace.y[0], trace.error_y);
  return [{ left, right, top: y, bottom: y }, { left: x, right: x, top, bottom }];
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
      width: Math.max(...lines.map((line) => textWidth(line, LABEL_SIZE))) + 9,
      height: lines.length * LABEL_SIZE * 1.3 + 6,
    };
  });
  const area = { left: 0, right: xaxis._length + 12, top: -12, bottom: yaxis._length };
  const markers = points.map((p) => boxAround(p.x, p.y, p.trace.marker.size + 2, p.trace.marker.size + 2));
  const bars = points.flatMap((point) => rangeBars(point, xaxis, yaxis));
  const placed = [];
  const annotations = points.map((point) => {
    const place = bestPlace(point, area, markers, bars, placed);
    placed.push(place);
    return {
      x: point.trace.x[0],
      y: point.trace.y[0],
      ax: place.line.dx,
      ay: place.line.dy,
      xanchor: ["right", "center", "left"][place.across + 1],
      yanchor: ["bottom", "middle", "top"][place.down + 1],
      align: "left",
      text: point.text,
      font: { size: LABEL_SIZE },
      bgcolor: "rgba(255, 255, 255, 0.85)",
      bordercolor: point.trace.marker.color,
      arrowhead: 0,
      arrowwidth: 0.8,
      arrowcolor: "#1c2430",
      standoff: 5,
    };
  });
  // Fixed ranges, or Plotly would rescale the axes around the labels and move the points.
  return Plotly.relayout(chart, { annotations, "xaxis.range": xaxis.range, "yaxis.range": yaxis.range });
}
