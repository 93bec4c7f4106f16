// Ties the front, the map and the plan together. page.py joins the scripts, with this one last.

function byId(id) {
  return document.getElementById(id);
}

function append(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
}

function newPen(width, height) {
  return Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");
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
    const gap = Math.hypot(point[0] - x, point[1] - y);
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

function bitOf(bytes, index) {
  return ((bytes[index >> 3] >> (index & 7)) & 1) === 1;
}

// A `Tables` entry of page_tables.py, as a function from a solution's row to its values.
function tableOf({ type, first, varying, values }) {
  const Type = { float64: Float64Array, float32: Float32Array, int32: Int32Array, uint8: Uint8Array }[type];
  const [constant, columns, changes] = [unpack(first, Type), unpack(varying, Int32Array), unpack(values, Type)];
  return (row) => {
    const whole = constant.slice();
    columns.forEach((column, i) => (whole[column] = changes[row * columns.length + i]));
    return whole;
  };
}

// One row of each of the tables that `numbers` names.
function rowOf(numbers, row) {
  return Object.fromEntries(Object.entries(numbers).map(([name, number]) => [name, tables[number](row)]));
}

// A float as Python writes it, so that a download is plan.csv byte for byte.
function floatText(value) {
  if (Number.isNaN(value)) return "";
  if (Number.isInteger(value)) return `${value}.0`;
  return Math.abs(value) < 1e-4 ? value.toExponential().replace(/e-(\d)$/, "e-0$1") : `${value}`;
}

const { front, plan, map: mapData, tables: storedTables } = JSON.parse(byId("data").textContent);
const tables = storedTables.map(tableOf);
const map = new DeploymentMap(byId("map"), mapData, describeSensor);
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
  if (map.demand) listUncovered(map.demand.uncovered, row, plan.decimals, (place) => map.pointOut(place));
  describeSensor(-1);
}

function step(places) {
  const order = chart.order;
  show(order[clamp(order.indexOf(current) + places, 0, order.length - 1)]);
}

// The columns of the current plan. A length is stored as what it adds to the straight line.
function planColumns() {
  const columns = rowOf(plan.columns, current);
  const { x, y } = rowOf(map.layouts, current);
  const straight = (sensor) => {
    const [dx, dy] = map.starts[sensor] ? [x[sensor] - map.starts[sensor][0], y[sensor] - map.starts[sensor][1]] : [0, 0];
    return Math.floor(Math.sqrt(dx * dx + dy * dy) * plan.unitsPerMetre + 0.5);
  };
  for (const name of plan.lengths) {
    columns[name] = columns[name].map((extra, sensor) => (straight(sensor) + extra) / plan.unitsPerMetre);
  }
  return columns;
}

function describeSensor(sensor) {
  const hint = map.hasSites ? "Point at a site for its id, radius and cost." : "Point at a sensor for its id and target.";
  const describe = map.hasSites ? describeSite : describeMove;
  byId("sensor").textContent = sensor < 0 ? hint : describe(sensor) + (map.network?.describe(sensor, map) ?? "");
}

function describeMove(sensor) {
  const columns = planColumns();
  const metres = columns.distance[sensor];
  const target = [columns.target_x, columns.target_y].map((values) => +values[sensor].toFixed(plan.decimals));
  const action = metres ? `moves ${+metres.toPrecision(3)} m to` : map.starts[sensor] ? "stays at" : "is placed at";
  const facing = columns.heading ? `, facing ${+columns.heading[sensor].toFixed(1) % 360}°` : "";
  return `${map.ids[sensor]} ${action} ${target.join(", ")}${facing}`;
}

function describeSite(sensor) {
  const place = [...unpack(plan.places).subarray(2 * sensor, 2 * sensor + 2)].map((value) => +value.toFixed(plan.decimals));
  const cost = unpack(plan.costs)[sensor - map.stationary];
  const state = cost === undefined ? "stationary" : stands(map.layout, sensor) ? "chosen" : "not chosen";
  const radius = `radius ${+map.sensing.radii[sensor].toPrecision(6)} m`;
  return `${map.ids[sensor]} at ${place.join(", ")} is ${state}: ${radius}${cost === undefined ? "" : `, cost ${cost}`}`;
}

function planCsv() {
  if (plan.lines) return Array.from(unpack(plan.linesOf[current], Int32Array), (line) => plan.lines[line]).join("\n");
  const columns = planColumns();
  const rows = plan.idCells.map((id, sensor) => [id, ...Object.values(columns).map((values) => floatText(values[sensor]))]);
  const text = `${[["id", ...Object.keys(columns)], ...rows].join("\n")}\n`;
  return /[^\x00-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

function download() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([planCsv()], { type: "text/csv" }));
  link.download = `plan-${front.numbers[current]}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function setAxis(place, measure) {
  chart.setAxis(place, measure);
  redraw();
}

const axisMenus = front.axes.length > 2 ? [0, 1, 2].map((place) => byId(`axis-${place}`)) : [];
axisMenus.forEach((menu, place) => {
  for (const measure of front.axes) append(menu, "option", front.measures[measure].label).value = measure;
  menu.addEventListener("change", () => setAxis(place, +menu.value));
});

function redraw() {
  axisMenus.forEach((menu, place) => (menu.value = chart.axes[place]));
  if (hasChart) chart.draw();
  show(current);
}

const clicks = {
  previous: () => step(-1),
  next: () => step(1),
  back: () => show(front.chosen),
  swap: () => setAxis(1, chart.axes[2]),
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
  if (!places || axisMenus.includes(event.target) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  step(places);
});

byId("explore").hidden = !hasChart;
byId("axes").hidden = !axisMenus.length;
byId("slider").max = front.numbers.length - 1;
byId("zoom-out").disabled = true;
redraw();
