// The chart of the front. `row` is a position in the page's solutions, not a solution's number.

const RAMP = ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"];

function rampColour(share, ramp) {
  const at = Math.min(share * (ramp.length - 1), ramp.length - 1 - 1e-9);
  const low = Math.floor(at);
  const [from, to] = [channels(ramp[low]), channels(ramp[low + 1])];
  return `rgb(${from.map((value, i) => Math.round(value + (to[i] - value) * (at - low)))})`;
}

// Fills in the key `name` to a `ramp` from `low` to `high`; returns the colour of a value.
function showRamp(name, label, ramp, [low, high], digits) {
  byId(`${name}-label`).textContent = label;
  byId(`${name}-low`).textContent = low === undefined ? "" : +low.toPrecision(digits);
  byId(`${name}-high`).textContent = high === undefined ? "" : +high.toPrecision(digits);
  byId(`${name}-ramp`).style.background = `linear-gradient(to right, ${ramp})`;
  return (value) => rampColour((value - low) / (high - low || 1), ramp);
}

function extent(values) {
  const known = values.filter((value) => value !== null);
  return known.length ? [Math.min(...known), Math.max(...known)] : [];
}

// A linear scale from a measure, its start included, to pixels.
function axisScale(measure, from, to, tickCount) {
  let [low = 0, high = 1] = extent([...measure.values, measure.start]);
  const margin = 0.06 * (high - low > 1e-9 * Math.abs(high) ? high - low : Math.abs(high) || 1);
  [low, high] = [low - margin, high + margin];
  const step = roundLength((high - low) / tickCount);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(+(i * step).toPrecision(12));
  return { ticks, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

class FrontChart {
  constructor(svg, front, onPick) {
    Object.assign(this, { svg, front, axes: [...front.axes], points: [] });
    svg.addEventListener("click", (event) => {
      const box = svg.getBoundingClientRect();
      const row = nearest(this.points, event.clientX - box.left, event.clientY - box.top, Infinity);
      if (row >= 0) onPick(row);
    });
  }

  // The rows from left to right, which is the way the arrow keys go.
  get order() {
    const across = this.front.measures[this.axes[1] ?? this.axes[0]].values;
    const key = (row) => across[row] ?? Number.MAX_VALUE;
    return [...across.keys()].sort((a, b) => key(a) - key(b));
  }

  // Puts a measure up (0), across (1) or in colour (2). The one that was there takes its old place.
  setAxis(place, measure) {
    this.axes[this.axes.indexOf(measure)] = this.axes[place];
    this.axes[place] = measure;
  }

  add(tag, attributes, text = "") {
    const node = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return this.svg.appendChild(node);
  }

  draw() {
    const [up, across, third] = this.axes.map((index) => this.front.measures[index]);
    const { width, height } = this.svg.getBoundingClientRect();
    const [right, top, bottom] = [width - 8, 24, height - 40];
    const y = axisScale(up, bottom, top, height / 60);
    const left = Math.max(44, ...y.ticks.map((tick) => 10 + 8 * `${tick}`.length));
    const x = axisScale(across, left, right, width / 90);
    this.svg.replaceChildren();
    for (const tick of x.ticks) {
      this.add("path", { class: "grid", d: `M${x.at(tick)} ${top}V${bottom}` });
      this.add("text", { x: x.at(tick), y: bottom + 16, "text-anchor": "middle" }, tick);
    }
    for (const tick of y.ticks) {
      this.add("path", { class: "grid", d: `M${left} ${y.at(tick)}H${right}` });
      this.add("text", { x: left - 6, y: y.at(tick) + 4, "text-anchor": "end" }, tick);
    }
    this.add("text", { class: "title", x: 0, y: 13 }, up.axisLabel);
    this.add("text", { class: "title", x: right, y: height - 6, "text-anchor": "end" }, across.axisLabel);

    // A solution that is cut off lacks a measure, and goes on the edge of that axis.
    const place = (a, b) => [a === null ? right : x.at(a), b === null ? top : y.at(b)];
    this.points = across.values.map((value, row) => place(value, up.values[row]));
    const { cutOff, numbers } = this.front;
    const rows = this.order.filter((row) => !cutOff[row]);
    const corners = rows.map((row) => this.points[row]);
    // Nothing lies between two choices of sites: a value holds until the next is reached.
    const step = (to, from) => (across.maximize ? [from[0], to[1]] : [to[0], from[1]]);
    const curve = this.front.isDiscrete ? corners.flatMap((to, i) => [step(to, corners[i - 1] ?? to), to]) : corners;
    if (!third) this.add("polyline", { class: "curve", points: curve });
    for (const row of this.order.filter((row) => cutOff[row])) {
      const d = `M${this.points[row]}m-3 -3l6 6m0 -6l-6 6`;
      this.add("path", { class: "cut-off", d, "data-solution": numbers[row] });
    }
    byId("cut-off").hidden = !cutOff.includes(true);
    const start = across.start !== null && up.start !== null && place(across.start, up.start);
    if (start) {
      this.add("rect", { class: "start", x: start[0] - 5, y: start[1] - 5, width: 10, height: 10 });
      const side = start[0] > right - 50 ? -40 : 12;
      this.add("text", { x: start[0] + side, y: start[1] + 9 }, "start");
    }
    byId("third").hidden = !third;
    const colour = third && showRamp("third", third.axisLabel, RAMP, extent(third.values), 4);
    for (const row of rows) {
      const [cx, cy] = this.points[row];
      const dot = this.add("circle", { class: "dot", cx, cy, r: third ? 4 : 3, "data-solution": numbers[row] });
      if (colour) dot.style.fill = colour(third.values[row]);
    }
    this.ring = this.add("circle", { class: "ring", r: 8 });
  }

  mark(row) {
    const [cx, cy] = this.points[row];
    this.ring.setAttribute("cx", cx);
    this.ring.setAttribute("cy", cy);
  }
}
