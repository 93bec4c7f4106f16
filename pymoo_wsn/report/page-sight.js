// What walls leave of a sensor's footprint. The page works it out, so shadows add nothing to its size.

// The straight sides of `lines` as x, y, x, y. They must meet only at their ends.
function sidesOf(lines) {
  return Float64Array.from(lines.flatMap((line) => line.slice(1).flatMap((end, i) => [...line[i], ...end])));
}

// A side as seen from the origin: its line, and the angles between which it runs anticlockwise.
function sideAround(x0, y0, x1, y1) {
  const cross = x0 * y1 - y0 * x1;
  if (Math.abs(cross) <= 1e-12 * Math.hypot(x0, y0) * Math.hypot(x1, y1)) return null;
  if (cross < 0) return sideAround(x1, y1, x0, y0);
  return { dx: x1 - x0, dy: y1 - y0, cross, from: Math.atan2(y0, x0), to: Math.atan2(y1, x1) };
}

// How far the line of `side` is along the ray in the direction [cos, sin].
function depthOf(side, [cos, sin]) {
  return side.cross / (cos * side.dy - sin * side.dx);
}

// For each wedge between two neighbours among `angles`, the side that is nearest in it.
function nearestSides(sides, angles) {
  const place = new Map(angles.map((angle, index) => [angle, index]));
  const count = angles.length - 1;
  const rays = angles.slice(1).map((angle, i) => direction((angles[i] + angle) / 2));
  const [found, depths] = [new Array(count), new Float64Array(count).fill(Infinity)];
  for (const side of sides) {
    const first = place.get(side.from);
    const end = place.get(side.to) + (side.to < side.from ? count : 0);
    for (let step = first; step < end; step++) {
      const wedge = step % count;
      const depth = depthOf(side, rays[wedge]);
      if (depth > 0 && depth < depths[wedge]) [found[wedge], depths[wedge]] = [side, depth];
    }
  }
  return found;
}

function direction(angle) {
  return [Math.cos(angle), Math.sin(angle)];
}

// The closed outline `corners`, in metres around a sensor at (x, y), less the shadows of `walls`.
function withoutShadows(corners, x, y, walls) {
  const reach = corners.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const [near, rim] = [[], []];
  for (let i = 0; i < walls.length; i += 4) {
    const x0 = walls[i] - x, y0 = walls[i + 1] - y, x1 = walls[i + 2] - x, y1 = walls[i + 3] - y;
    if (Math.min(x0, x1) > reach || Math.max(x0, x1) < -reach) continue;
    if (Math.min(y0, y1) <= reach && Math.max(y0, y1) >= -reach) near.push(sideAround(x0, y0, x1, y1));
  }
  if (!near.length) return corners;
  for (let i = 2; i < corners.length; i += 2) rim.push(sideAround(...corners.slice(i - 2, i + 2)));
  const both = [rim, near].map((sides) => sides.filter(Boolean));
  const ends = both.flat().flatMap(({ from, to }) => [from, to]);
  const angles = [...new Set([-Math.PI, Math.PI, ...ends])].sort((a, b) => a - b);
  const [edges, blocks] = both.map((sides) => nearestSides(sides, angles));

  const seen = [];
  for (let wedge = 0; wedge < angles.length - 1; wedge++) {
    const [edge, wall] = [edges[wedge], blocks[wedge]];
    if (!edge) {
      seen.push(0, 0);
      continue;
    }
    const [first, last] = [angles[wedge], angles[wedge + 1]].map((angle) => {
      const ray = direction(angle);
      const [free, blocked] = [depthOf(edge, ray), wall ? depthOf(wall, ray) : Infinity];
      const depth = clamp(Math.min(free, blocked), 0, 2 * reach);
      return { point: [depth * ray[0], depth * ray[1]], isBlocked: blocked < free };
    });
    seen.push(...first.point);
    const turn = wall ? edge.dx * wall.dy - edge.dy * wall.dx : 0;
    if (first.isBlocked !== last.isBlocked && Math.abs(turn) > 1e-9 * Math.abs(edge.cross)) {
      // The wall leaves the footprint within this wedge.
      seen.push(...["dx", "dy"].map((axis) => (edge[axis] * wall.cross - wall[axis] * edge.cross) / turn));
    }
    seen.push(...last.point);
  }
  seen.push(seen[0], seen[1]);
  return seen;
}
