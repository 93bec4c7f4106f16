// What is the same in every solution: hills, the field's outline, and where sensors may stand.

function unpackRings(packed) {
  return packed.map((ring) => pairs(unpack(ring)));
}

class GroundLayer {
  constructor({ field, obstacles, preferred, walls, allowed, hills }) {
    this.field = unpackRings(field);
    this.obstacles = unpackRings(obstacles);
    this.preferred = preferred.map((area) => ({ ...area, rings: unpackRings(area.rings) }));
    this.walls = walls && { solid: unpackRings(walls.solid), lines: unpackRings(walls.lines) };
    this.faces = walls && sidesOf(walls.lines.length ? unpackRings(walls.faces) : this.walls.solid);
    this.allowed = { rings: unpackRings(allowed?.rings ?? []), lines: unpackRings(allowed?.lines ?? []) };
    if (hills) {
      const shade = Float32Array.from(unpack(hills.values, Uint8Array), (level) => level / 255);
      const shadow = channels(palette("shadow"));
      this.hills = { extent: hills.extent, canvas: canvasOf(shade, hills.shape[1], (level) => [...shadow, level]) };
    }
  }

  drawObstacles(pen, map) {
    pen.fillStyle = palette("obstacle");
    pen.fill(map.outline(this.obstacles));
  }

  // A veil of shade, which darkens the colours of the ground. Its first row is the southern one.
  drawHills(pen, map) {
    const [x0, x1, y0, y1] = this.hills.extent;
    const [[left, bottom], [right, top]] = [map.toPixels([x0, y0]), map.toPixels([x1, y1])];
    pen.save();
    if (!map.demand) pen.clip(map.outline(this.field));
    pen.scale(1, -1);
    pen.drawImage(this.hills.canvas, left, -bottom, right - left, bottom - top);
    pen.restore();
  }

  drawOutlines(pen, map) {
    stroke(pen, map.outline(this.field), { colour: "ink" }, 1.5);
    for (const { rings, weight } of this.preferred) {
      stroke(pen, map.outline(rings), LOOKS.preferred, 2);
      const [x, y] = rings.flat().map(map.toPixels).reduce((a, b) => (b[0] + b[1] < a[0] + a[1] ? b : a));
      Object.assign(pen, { fillStyle: palette("gold"), strokeStyle: "white", lineWidth: 3 });
      pen.strokeText(`×${weight}`, x + 5, y + 15);
      pen.fillText(`×${weight}`, x + 5, y + 15);
    }
  }

  drawWalls(pen, map) {
    const solid = map.outline(this.walls.solid);
    pen.fillStyle = palette("wall");
    pen.fill(solid);
    stroke(pen, solid, LOOKS.wall, 0.5);
    stroke(pen, map.outline(this.walls.lines), LOOKS.wall, 2.5);
  }

  drawAllowed(pen, map) {
    if (this.allowed.rings.length) hatch(pen, map.outline(this.allowed.rings), map.frame);
    stroke(pen, map.outline(this.allowed.lines), LOOKS["allowed line"], 2.5);
  }
}

function hatch(pen, area, { width, height }) {
  const strokes = Array.from({ length: (width + height) / 7 }, (_, i) => [[7 * i, 0], [7 * i - height, height]]);
  pen.save();
  pen.clip(area);
  stroke(pen, pathOf(strokes), LOOKS["allowed area"], 1);
  pen.restore();
  stroke(pen, area, LOOKS["allowed area"], 1.3);
}
