// The look of everything on the map, and how a mark or a line is drawn.

const polygonOf = (corners, turn, inner = 1) =>
  Array.from({ length: corners }, (_, i) => {
    const [angle, reach] = [(2 * Math.PI * (i + turn)) / corners, i % 2 ? inner : 1];
    return [Math.sin(angle) * reach, -Math.cos(angle) * reach];
  });

// Each legend entry: a palette colour, and corners and a size in pixels if it is a mark.
const LOOKS = {
  covered: { colour: "covered", corners: polygonOf(4, 0.5), size: 11 },
  uncovered: { colour: "uncovered", corners: polygonOf(4, 0.5), size: 11 },
  obstacle: { colour: "obstacle", corners: polygonOf(4, 0.5), size: 11 },
  wall: { colour: "wall", corners: polygonOf(4, 0.5), size: 11 },
  stationary: { colour: "ink", corners: polygonOf(4, 0.5), size: 5 },
  mobile: { colour: "blue", corners: polygonOf(16, 0), size: 4.5 },
  new: { colour: "green", corners: polygonOf(4, 0), size: 6 },
  "site, not chosen": { colour: "ink", corners: polygonOf(4, 0), size: 3.6, hollow: true },
  "met demand": { colour: "met", corners: polygonOf(16, 0), size: 6 },
  "unmet demand": { colour: "unmet", corners: polygonOf(16, 0), size: 6 },
  hills: { colour: "shade", corners: polygonOf(4, 0.5), size: 11 },
  drain: { colour: "orange", corners: polygonOf(16, 0), size: 7 },
  start: { colour: "ink", corners: polygonOf(12, 0), size: 2.2, hollow: true },
  sink: { colour: "purple", corners: polygonOf(10, 0, 0.45), size: 11 },
  "cut off": { colour: "alarm", corners: polygonOf(8, 1, 0.3), size: 9 },
  met: { colour: "green", corners: polygonOf(3, 0), size: 8 },
  unmet: { colour: "alarm", corners: polygonOf(3, 0.5), size: 8 },
  preferred: { colour: "gold", dash: [6, 3] },
  "allowed area": { colour: "green", alpha: 0.55 },
  "allowed line": { colour: "green", dash: [5, 2.5] },
  "their ranges": { colour: "muted", dash: [1.5, 2.5] },
  ranges: { colour: "blue", alpha: 0.35 },
  heading: { colour: "blue" },
  moves: { colour: "ink" },
  routes: { colour: "purple" },
};

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) line.forEach(([x, y], i) => (i ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}

function stroke(pen, path, { colour, alpha = 1, dash = [] }, lineWidth) {
  Object.assign(pen, { strokeStyle: palette(colour), globalAlpha: alpha, lineWidth });
  pen.setLineDash(dash);
  pen.stroke(path);
  pen.setLineDash([]);
  pen.globalAlpha = 1;
}

function drawMarks(pen, points, { colour, corners, size, hollow }, zoom) {
  const [inside, edge] = hollow ? ["white", palette(colour)] : [palette(colour), "white"];
  Object.assign(pen, { fillStyle: inside, strokeStyle: edge, lineWidth: 1.6 * zoom });
  // One small path a mark: a browser fills thousands of those faster than one large one.
  for (const [x, y] of points) {
    pen.beginPath();
    for (const [dx, dy] of corners) pen.lineTo(x + dx * size * zoom, y + dy * size * zoom);
    pen.closePath();
    pen.stroke();
    pen.fill();
  }
}
