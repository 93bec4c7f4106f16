// The map of one solution, with its legend, zooming and panning.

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
  start: { colour: "ink", corners: polygonOf(12, 0), size: 2.2, hollow: true },
  sink: { colour: "purple", corners: polygonOf(10, 0, 0.45), size: 11 },
  "cut off": { colour: "alarm", corners: polygonOf(8, 1, 0.3), size: 9 },
  met: { colour: "green", corners: polygonOf(3, 0), size: 8 },
  unmet: { colour: "alarm", corners: polygonOf(3, 0.5), size: 8 },
  preferred: { colour: "gold", dash: [6, 3] },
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

class DeploymentMap {
  constructor(canvas, data, onPoint) {
    const rings = (packed) => packed.map((ring) => pairs(unpack(ring)));
    const walls = data.walls && { solid: rings(data.walls.solid), lines: rings(data.walls.lines) };
    const faces = walls && sidesOf(walls.lines.length ? rings(data.walls.faces) : walls.solid);
    Object.assign(this, data, {
      walls,
      canvas,
      field: rings(data.field),
      obstacles: rings(data.obstacles),
      preferred: data.preferred.map((area) => ({ ...area, rings: rings(area.rings) })),
      sensing: unpackSensing(data.sensing, faces),
      starts: pairs(unpack(data.starts)),
      parents: tables[data.parents],
      met: tables[data.met],
      hiddenLayers: new Set(),
      zoom: 1,
    });
    const [x0, x1, y0, y1] = this.view;
    this.centre = [(x0 + x1) / 2, (y0 + y1) / 2];
    canvas.style.aspectRatio = (x1 - x0) / (y1 - y0);
    this.buildLegend();
    this.listen(onPoint);
  }

  buildLegend() {
    const present = {
      covered: !this.demand,
      uncovered: !this.demand,
      obstacle: this.obstacles.length,
      wall: this.walls,
      preferred: this.preferred.length,
      stationary: this.stationary,
      mobile: this.mobile,
      new: this.ids.length - this.stationary - this.mobile,
      sink: this.sinks,
      "cut off": this.parents && front.numbers.some((_, row) => this.parents(row).includes(-1)),
      met: this.demand,
      unmet: this.demand,
      heading: "heading" in this.layouts,
      ranges: true,
      moves: this.mobile,
      routes: this.sinks,
    };
    for (const name of Object.keys(present).filter((name) => present[name])) {
      const switchable = ["ranges", "moves", "routes"].includes(name);
      const entry = append(byId("legend"), switchable ? "label" : "span");
      if (switchable) {
        const box = Object.assign(append(entry, "input"), { type: "checkbox", checked: true, id: name });
        box.addEventListener("change", () => {
          this.hiddenLayers[box.checked ? "delete" : "add"](name);
          this.draw();
        });
      }
      const pen = Object.assign(append(entry, "canvas"), { width: 54, height: 54 }).getContext("2d");
      pen.scale(3, 3);
      if (LOOKS[name].corners) drawMarks(pen, [[9, 9]], LOOKS[name], name === "sink" ? 0.8 : 1);
      else stroke(pen, pathOf([[[1, 9], [17, 9]]]), LOOKS[name], 2);
      entry.append(this.names[name] ?? name);
    }
  }

  listen(onPoint) {
    const canvas = this.canvas;
    const point = (event) => onPoint(nearest(this.points, event.offsetX, event.offsetY, 20));
    let grabbed = null;
    canvas.addEventListener("pointerdown", (event) => {
      grabbed = event;
      canvas.setPointerCapture(event.pointerId);
      point(event);
    });
    canvas.addEventListener("lostpointercapture", () => (grabbed = null));
    canvas.addEventListener("pointermove", (event) => {
      if (!grabbed || this.zoom === 1) return point(event);
      this.centre[0] -= (event.clientX - grabbed.clientX) / this.scale;
      this.centre[1] += (event.clientY - grabbed.clientY) / this.scale;
      grabbed = event;
      this.zoomBy(1);
    });
  }

  zoomBy(factor) {
    this.zoom = clamp(this.zoom * factor, 1, 256);
    this.centre = this.centre.map((value, axis) => {
      const [low, high] = this.view.slice(2 * axis);
      const margin = (high - low) / this.zoom / 2;
      return clamp(value, low + margin, high - margin);
    });
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    byId("zoom-out").disabled = this.zoom === 1;
    this.draw();
  }

  draw(row = this.row) {
    this.row = row;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || !height) return;
    const [x0, x1, y0, y1] = this.view;
    const scale = (this.scale = this.zoom * Math.min(width / (x1 - x0), height / (y1 - y0)));
    this.toPixels = ([x, y]) => [
      width / 2 + (x - this.centre[0]) * scale,
      height / 2 - (y - this.centre[1]) * scale,
    ];
    this.frame = { width, height, scale, toPixels: this.toPixels };
    this.layout = rowOf(this.layouts, row);
    this.points = this.ids.map((_, sensor) => this.toPixels([this.layout.x[sensor], this.layout.y[sensor]]));
    // Marks and lines thin out as the sensors crowd.
    this.side = scale * Math.sqrt((x1 - x0) * (y1 - y0));
    this.size = clamp(this.side / Math.sqrt(this.points.length) / 50, 0.25, 1);

    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round" });
    this.drawGround(pen);
    if (!this.hiddenLayers.has("ranges")) this.drawRanges(pen);
    if (this.walls) this.drawWalls(pen);
    this.drawSensors(pen);
    this.showScale(width);
  }

  outline(rings) {
    return pathOf(rings.map((ring) => ring.map(this.toPixels)));
  }

  drawGround(pen) {
    const field = this.outline(this.field);
    if (!this.demand) {
      const image = coverageImage(this.sensing, this.layout, this.frame);
      pen.save();
      pen.clip(field);
      pen.drawImage(image.canvas, 0, 0, image.width, image.height);
      pen.restore();
    }
    pen.fillStyle = palette("obstacle");
    pen.fill(this.outline(this.obstacles));
    stroke(pen, field, { colour: "ink" }, 1.5);
    for (const { rings, weight } of this.preferred) {
      stroke(pen, this.outline(rings), LOOKS.preferred, 2);
      const [x, y] = rings.flat().map(this.toPixels).reduce((a, b) => (b[0] + b[1] < a[0] + a[1] ? b : a));
      Object.assign(pen, { fillStyle: palette("gold"), strokeStyle: "white", lineWidth: 3 });
      pen.strokeText(`×${weight}`, x + 5, y + 15);
      pen.fillText(`×${weight}`, x + 5, y + 15);
    }
  }

  drawWalls(pen) {
    const solid = this.outline(this.walls.solid);
    pen.fillStyle = palette("wall");
    pen.fill(solid);
    stroke(pen, solid, LOOKS.wall, 0.5);
    stroke(pen, this.outline(this.walls.lines), LOOKS.wall, 2.5);
  }

  drawRanges(pen) {
    pen.save();
    if (!this.demand) pen.clip(this.outline(this.field));
    const opacity = this.layout.heading ? "99" : "55";
    Object.assign(pen, { strokeStyle: palette("blue") + opacity, fillStyle: `${palette("blue")}09` });
    pen.lineWidth = 0.8 * this.size;
    this.sensing.radii.forEach((radius, sensor) => {
      const outline = footprint(this.sensing, this.layout, sensor, radius, this.frame);
      pen.beginPath();
      for (let i = 0; i < outline.length; i += 2) pen.lineTo(outline[i], outline[i + 1]);
      if (this.demand) pen.fill();
      pen.stroke();
    });
    pen.restore();
  }

  // The corners of the path of each sensor that moves, in metres.
  movePaths() {
    const counts = this.bends && tables[this.bends.counts](this.row);
    const offsets = this.bends ? pairs(unpack(this.bends.offsets[this.row], Float32Array)) : [];
    let used = 0;
    return this.starts.slice(this.stationary).flatMap(([x, y], i) => {
      const bends = offsets.slice(used, (used += counts?.[i] ?? 0)).map(([dx, dy]) => [x + dx, y + dy]);
      const target = [this.layout.x[this.stationary + i], this.layout.y[this.stationary + i]];
      return target[0] === x && target[1] === y ? [] : [[[x, y], ...bends, target]];
    });
  }

  drawSensors(pen) {
    const { points, size, stationary, mobile, row } = this;
    const marks = (name, where, zoom = size) => drawMarks(pen, where, LOOKS[name], zoom);
    const nodes = this.sinks && [...points, ...this.sinks.map((sink) => this.toPixels(sink))];
    const parents = this.parents?.(row);
    if (this.sinks && !this.hiddenLayers.has("routes")) {
      const hops = points.map((point, i) => [point, nodes[parents[i]]]).filter((hop) => hop[1]);
      // Hundreds of long hops would hide the map, so they fade with the ink they take.
      const ink = hops.reduce((sum, [a, b]) => sum + Math.hypot(a[0] - b[0], a[1] - b[1]), 0);
      const alpha = clamp(5 / Math.sqrt(ink / this.side), 0.2, 0.8);
      stroke(pen, pathOf(hops), { ...LOOKS.routes, alpha }, 1.5 * size);
    }
    if (!this.hiddenLayers.has("moves")) {
      const moves = this.movePaths().map((path) => path.map(this.toPixels));
      stroke(pen, pathOf(moves), LOOKS.moves, 1.3 * size);
      marks("start", moves.map(([from]) => from));
    }
    if (this.layout.heading) {
      const pointers = points.map(([x, y], sensor) => {
        const [cos, sin] = direction((this.layout.heading[sensor] * Math.PI) / 180);
        return [[x, y], [x + 20 * size * sin, y - 20 * size * cos]];
      });
      stroke(pen, pathOf(pointers), LOOKS.heading, 2 * size);
    }
    marks("stationary", points.slice(0, stationary));
    marks("mobile", points.slice(stationary, stationary + mobile));
    marks("new", points.slice(stationary + mobile));
    if (this.sinks) {
      marks("cut off", points.filter((_, sensor) => parents[sensor] < 0));
      marks("sink", nodes.slice(points.length), 1);
    }
    const met = this.met?.(row);
    this.demand?.forEach((point, index) => marks(met[index] ? "met" : "unmet", [this.toPixels(point)], 1));
  }

  showScale(width) {
    const metres = roundLength(width / 7 / this.scale);
    byId("ruler").style.width = `${metres * this.scale}px`;
    byId("ruler-length").textContent = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
  }
}
