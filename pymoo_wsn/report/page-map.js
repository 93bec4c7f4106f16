// The map of one solution, with its legend, zooming and panning.

class DeploymentMap {
  constructor(canvas, data, onPoint) {
    const ground = new GroundLayer(data);
    Object.assign(this, data, {
      canvas,
      ground,
      sensing: unpackSensing(data.sensing, ground.faces),
      starts: pairs(unpack(data.starts)),
      network: data.network && new NetworkLayer(data.network),
      demand: data.demand && new DemandLayer(data.demand),
      met: tables[data.met],
      hasSites: "stands" in data.layouts,
      hiddenLayers: new Set([!data.network?.mindsDrain && "drain", !data.ringsVacant && "their ranges"]),
      zoom: 1,
    });
    const [x0, x1, y0, y1] = this.view;
    this.centre = [(x0 + x1) / 2, (y0 + y1) / 2];
    canvas.style.aspectRatio = (x1 - x0) / (y1 - y0);
    this.buildLegend();
    this.listen(onPoint);
  }

  buildLegend() {
    const { ground, network } = this;
    const present = {
      "met demand": this.demand,
      "unmet demand": this.demand,
      covered: !this.marked,
      uncovered: !this.marked && !this.demand,
      obstacle: ground.obstacles.length,
      wall: ground.walls,
      preferred: ground.preferred.length,
      "allowed area": ground.allowed.rings.length,
      "allowed line": ground.allowed.lines.length,
      stationary: this.stationary,
      mobile: this.mobile,
      new: this.ids.length - this.stationary - this.mobile,
      "site, not chosen": this.hasSites,
      "their ranges": this.hasSites,
      sink: network,
      "cut off": network && front.numbers.some((_, row) => network.parents(row).includes(-1)),
      met: this.marked,
      unmet: this.marked,
      heading: "heading" in this.layouts,
      hills: ground.hills,
      ranges: true,
      moves: this.mobile,
      routes: network,
      drain: network,
    };
    for (const name of Object.keys(present).filter((name) => present[name])) {
      const switchable = ["their ranges", "hills", "ranges", "moves", "routes", "drain"].includes(name);
      const entry = append(byId("legend"), switchable ? "label" : "span");
      if (switchable) {
        const state = { type: "checkbox", checked: !this.hiddenLayers.has(name), id: name.replace(" ", "-") };
        const box = Object.assign(append(entry, "input"), state);
        box.addEventListener("change", () => {
          this.hiddenLayers[box.checked ? "delete" : "add"](name);
          this.draw();
        });
      }
      const pen = Object.assign(append(entry, "canvas"), { width: 54, height: 54 }).getContext("2d");
      pen.scale(3, 3);
      const look = name === "uncovered" ? { ...LOOKS[name], colour: this.colours[1] } : LOOKS[name];
      if (look.corners) drawMarks(pen, [[9, 9]], look, name === "sink" ? 0.8 : 1);
      else if (name === "allowed area") hatch(pen, new Path2D("M2 2H16V16H2Z"), { width: 18, height: 18 });
      else stroke(pen, pathOf([[[1, 9], [17, 9]]]), look, 2);
      entry.append(this.names[name] ?? name);
    }
  }

  listen(onPoint) {
    const canvas = this.canvas;
    const point = ({ offsetX, offsetY }) => {
      // Of the sites at one position, the chosen one comes first.
      const found = nearest(this.points, offsetX, offsetY, 20);
      const isThere = (point, sensor) => stands(this.layout, sensor) && `${point}` === `${this.points[found]}`;
      const chosen = this.hasSites && found >= 0 ? this.points.findIndex(isThere) : -1;
      onPoint(chosen >= 0 ? chosen : found);
    };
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

  // Rings a place until another solution is shown, and brings it into view.
  pointOut(place) {
    [this.pointed, this.centre] = [place, [...place]];
    this.zoomBy(1);
    this.canvas.scrollIntoView({ block: "nearest" });
  }

  draw(row = this.row) {
    if (row !== this.row) this.pointed = null;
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
    this.layout = { ...rowOf(this.layouts, row), row };
    this.points = this.ids.map((_, sensor) => this.toPixels([this.layout.x[sensor], this.layout.y[sensor]]));
    // Marks and lines thin out as the sensors crowd.
    this.side = scale * Math.sqrt((x1 - x0) * (y1 - y0));
    this.sizeFor = (count) => clamp(this.side / Math.sqrt(count) / 50, 0.25, 1);
    this.size = this.sizeFor(this.points.filter((_, sensor) => stands(this.layout, sensor)).length);

    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round" });
    const { ground, demand } = this;
    const mask = this.marked ? null : this.drawCoverage(pen);
    ground.drawObstacles(pen, this);
    demand?.drawAreas(pen, this, mask);
    if (ground.hills && this.shows("hills")) ground.drawHills(pen, this);
    ground.drawOutlines(pen, this);
    if (this.shows("ranges")) this.drawRanges(pen);
    if (ground.walls) ground.drawWalls(pen, this);
    ground.drawAllowed(pen, this);
    if (demand) {
      demand.drawLines(pen, this, mask);
      demand.drawPoints(pen, this);
      demand.showKeys(byId("weights"), this);
      byId("weights").hidden = !byId("weights").children.length;
    }
    if (this.hasSites) this.drawVacantSites(pen);
    this.drawSensors(pen);
    if (this.pointed) {
      const ring = new Path2D();
      ring.arc(...this.toPixels(this.pointed), 16, 0, 2 * Math.PI);
      stroke(pen, ring, { colour: "blank" }, 6);
      stroke(pen, ring, { colour: "ink" }, 3);
    }
    this.showScale(width);
  }

  shows(layer) {
    return !this.hiddenLayers.has(layer);
  }

  outline(rings) {
    return pathOf(rings.map((ring) => ring.map(this.toPixels)));
  }

  // Returns the mask that cuts a demand's lines and polygons, if it has any.
  drawCoverage(pen) {
    const image = coverageImage(this.sensing, this.layout, this.frame, this.colours);
    pen.save();
    if (!this.demand) pen.clip(this.outline(this.ground.field));
    pen.drawImage(image.canvas, 0, 0, image.width, image.height);
    pen.restore();
    // Under the shade of hills, pale blue and blank ground need a line between them.
    if (this.demand && this.ground.hills) pen.drawImage(image.border().canvas, 0, 0, image.width, image.height);
    return this.demand?.lines.length || this.demand?.areas.length ? image.mask() : null;
  }

  traceRange(pen, layout, sensor) {
    const outline = footprint(this.sensing, layout, sensor, this.sensing.radii[sensor], this.frame);
    pen.beginPath();
    for (let i = 0; i < outline.length; i += 2) pen.lineTo(outline[i], outline[i + 1]);
  }

  drawRanges(pen) {
    pen.save();
    if (!this.demand && !this.marked) pen.clip(this.outline(this.ground.field));
    const opacity = this.layout.heading || this.demand || this.ground.hills ? "99" : "55";
    Object.assign(pen, { strokeStyle: palette("blue") + opacity, fillStyle: `${palette("blue")}09` });
    pen.lineWidth = 0.8 * this.size;
    for (const sensor of this.points.keys()) {
      this.traceRange(pen, this.layout, sensor);
      if (this.marked) pen.fill();
      pen.stroke();
    }
    pen.restore();
  }

  drawVacantSites(pen) {
    const vacant = [...this.points.keys()].filter((sensor) => !stands(this.layout, sensor));
    if (this.shows("their ranges")) {
      const every = { ...this.layout, stands: null };
      Object.assign(pen, { strokeStyle: palette("muted"), lineWidth: 0.9 });
      pen.setLineDash(LOOKS["their ranges"].dash);
      for (const sensor of vacant) {
        this.traceRange(pen, every, sensor);
        pen.stroke();
      }
      pen.setLineDash([]);
    }
    drawMarks(pen, vacant.map((sensor) => this.points[sensor]), LOOKS["site, not chosen"], this.sizeFor(vacant.length));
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
    const { points, size, stationary, mobile, row, network } = this;
    // Among the dots of a demand, sensors need to be larger to stand out.
    const marks = (name, where, zoom = this.demand ? 1.25 * size : size) => drawMarks(pen, where, LOOKS[name], zoom);
    const standing = (first, end) => points.filter((_, sensor) => first <= sensor && sensor < end && stands(this.layout, sensor));
    if (network && this.shows("routes")) network.drawRoutes(pen, this);
    if (this.shows("moves")) {
      const moves = this.movePaths().map((path) => path.map(this.toPixels));
      stroke(pen, pathOf(moves), LOOKS.moves, 1.3 * size);
      marks("start", moves.map(([from]) => from));
    }
    if (this.layout.heading) {
      const pointers = points.map(([x, y], sensor) => {
        if (!stands(this.layout, sensor)) return [];
        const [cos, sin] = direction((this.layout.heading[sensor] * Math.PI) / 180);
        return [[x, y], [x + 20 * size * sin, y - 20 * size * cos]];
      });
      stroke(pen, pathOf(pointers), LOOKS.heading, 2 * size);
    }
    byId("drain-key").hidden = true;
    if (network && this.shows("drain")) network.drawDrains(pen, this);
    marks("stationary", standing(0, stationary));
    marks("mobile", standing(stationary, stationary + mobile));
    marks("new", standing(stationary + mobile, points.length));
    network?.drawEnds(pen, this);
    const met = this.met?.(row);
    this.marked?.forEach((point, index) => marks(met[index] ? "met" : "unmet", [this.toPixels(point)], 1));
  }

  showScale(width) {
    const metres = roundLength(width / 7 / this.scale);
    byId("ruler").style.width = `${metres * this.scale}px`;
    byId("ruler-length").textContent = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
  }
}
