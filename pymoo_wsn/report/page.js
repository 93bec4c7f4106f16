// Ties the front, the map and the plan together. page.py joins the scripts, with this one last.

function byId(id) {
  return document.getElementById(id);
}

function append(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
}

function palette(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

function channels(hex) {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

// The nearest of 1, 2 and 5 times a power of ten.
function roundLength(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return +(power * [1, 2, 5, 10].find((factor) => factor * 1.5 > length / power)).toPrecision(1);
}

// The index of the point nearest (x, y) and within `reach`, or -1.
function nearest(points, x, y, reach) {
  let found = -1;
  points.forEach((point, index) => {
    const gap = point ? Math.hypot(point[0] - x, point[1] - y) : Infinity;
    if (gap < reach) [found, reach] = [index, gap];
  });
  return found;
}

function unpack(base64, Type = Float64Array) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Type(bytes.buffer);
}

function pairs(values) {
  return Array.from({ length: values.length / 2 }, (_, i) => [values[2 * i], values[2 * i + 1]]);
}

// Where the sensors are now, and where each solution puts them.
class Layouts {
  constructor({ placed, solutions }, stationary, count) {
    this.placed = pairs(unpack(placed));
    this.stationary = this.placed.slice(0, stationary);
    this.solutions = unpack(solutions);
    this.width = 2 * (count - stationary);
  }

  positions(row) {
    return this.stationary.concat(pairs(this.solutions.subarray(row * this.width, (row + 1) * this.width)));
  }
}

// A float as Python writes it, so that a download is plan.csv byte for byte.
function floatText(value) {
  if (Number.isInteger(value)) return `${value}.0`;
  return Math.abs(value) < 1e-4 ? value.toExponential().replace(/e-(\d)$/, "e-0$1") : `${value}`;
}

// As distances() in io/results/plan.py.
function distance(from, to) {
  if (!from) return 0;
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  return Math.floor(Math.sqrt(dx * dx + dy * dy) * 1e6 + 0.5) / 1e6;
}

const { front, plan, map: mapData } = JSON.parse(byId("data").textContent);
const map = new DeploymentMap(byId("map"), mapData, describeSensor);
const inputLayouts = plan.solutions ? new Layouts(plan, map.stationary, map.ids.length) : map.layouts;
const hasChart = front.axes.length > 1;
const chart = new FrontChart(byId("front"), front, show);
let current = front.chosen;

function show(row) {
  current = row;
  const place = chart.order.indexOf(row);
  byId("heading").textContent = `Solution ${front.numbers[row]}${row === front.chosen ? " (chosen)" : ""}`;
  byId("back").hidden = row === front.chosen;
  byId("slider").value = place;
  byId("previous").disabled = place === 0;
  byId("next").disabled = place === front.numbers.length - 1;
  byId("figures").replaceChildren();
  for (const measure of front.measures) {
    const tile = append(byId("figures"), "div");
    append(tile, "dt", measure.label);
    const value = append(tile, "dd", measure.texts[row]);
    if (measure.startText) append(value, "small", `from ${measure.startText}`);
  }
  if (hasChart) chart.mark(row);
  map.draw(row);
  describeSensor(-1);
}

function step(places) {
  const order = chart.order;
  show(order[clamp(order.indexOf(current) + places, 0, order.length - 1)]);
}

function describeSensor(sensor) {
  let text = "Point at a sensor for its id and target.";
  if (sensor >= 0) {
    const metres = distance(map.layouts.placed[sensor], map.layouts.positions(current)[sensor]);
    const target = inputLayouts.positions(current)[sensor].map((value) => +value.toFixed(plan.decimals));
    const action = metres ? `moves ${+metres.toPrecision(3)} m to` : map.layouts.placed[sensor] ? "stays at" : "is placed at";
    text = `${map.ids[sensor]} ${action} ${target.join(", ")}`;
  }
  byId("sensor").textContent = text;
}

function planCsv() {
  const [metres, targets] = [map.layouts.positions(current), inputLayouts.positions(current)];
  const rows = plan.rowStarts.map((start, sensor) => {
    const numbers = [...targets[sensor], distance(map.layouts.placed[sensor], metres[sensor])];
    return [start, ...numbers.map(floatText)].join(",");
  });
  const text = `${[plan.header, ...rows].join("\n")}\n`;
  return /[^\x00-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

function download() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([planCsv()], { type: "text/csv" }));
  link.download = `plan-${front.numbers[current]}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function redraw() {
  if (hasChart) chart.draw();
  show(current);
}

const clicks = {
  previous: () => step(-1),
  next: () => step(1),
  back: () => show(front.chosen),
  swap: () => (chart.swap(), redraw()),
  "zoom-in": () => map.zoomBy(2),
  "zoom-out": () => map.zoomBy(0.5),
  download,
};
for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
byId("slider").addEventListener("input", (event) => show(chart.order[event.target.value]));
addEventListener("resize", redraw);
addEventListener("keydown", (event) => {
  // The other keys scroll the page, unless the chart has the focus.
  const onChart = { ArrowDown: -1, ArrowUp: 1, Home: -Infinity, End: Infinity };
  const places = { ArrowLeft: -1, ArrowRight: 1, ...(event.target === chart.svg && onChart) }[event.key];
  if (!places || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  step(places);
});

byId("explore").hidden = !hasChart;
byId("slider").max = front.numbers.length - 1;
byId("zoom-out").disabled = true;
redraw();
