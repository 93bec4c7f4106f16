// Sinks, routes, and what each sensor spends. A next hop of -1 is none; -2 is a site not chosen.

class NetworkLayer {
  constructor(data) {
    Object.assign(this, data, { parents: tables[data.parents], drains: tables[data.drains] });
  }

  drawRoutes(pen, map) {
    const nodes = [...map.points, ...this.sinks.map(map.toPixels)];
    const parents = this.parents(map.row);
    const hops = map.points.map((point, i) => [point, nodes[parents[i]]]).filter((hop) => hop[1]);
    // Hundreds of long hops would hide the map, so they fade with the ink they take.
    const ink = hops.reduce((sum, [a, b]) => sum + Math.hypot(a[0] - b[0], a[1] - b[1]), 0);
    const alpha = clamp(5 / Math.sqrt(ink / map.side), 0.2, 0.8);
    stroke(pen, pathOf(hops), { ...LOOKS.routes, alpha }, 1.5 * map.size);
  }

  // A disc under each sensor's mark, which is darker the more the sensor spends.
  drawDrains(pen, map) {
    const drains = this.drains(map.row);
    const routed = [...drains.keys()].filter((sensor) => drains[sensor] >= 0).sort((a, b) => drains[a] - drains[b]);
    const ends = [drains[routed[0]], drains[routed.at(-1)]];
    const colour = showRamp("drain", `Drain (${this.unit} per round)`, this.ramp, ends, 3);
    const circle = (sensor, radius) => {
      pen.beginPath();
      pen.arc(...map.points[sensor], radius, 0, 2 * Math.PI);
    };
    Object.assign(pen, { strokeStyle: palette("ink"), lineWidth: 0.6 * map.size });
    for (const sensor of routed) {
      pen.fillStyle = colour(drains[sensor]);
      circle(sensor, 11 * map.size);
      pen.fill();
      pen.stroke();
    }
    const [first, rounds] = this.firstToDie[map.row];
    if (first >= 0) {
      pen.lineWidth = 2;
      circle(first, 11 * map.size + 5);
      pen.stroke();
    }
    byId("drain-key").hidden = !routed.length;
    byId("first-flat").textContent = first < 0 ? "" : `The ring marks ${map.ids[first]}, whose battery is empty first, after ${rounds}.`;
  }

  drawEnds(pen, map) {
    const parents = this.parents(map.row);
    drawMarks(pen, map.points.filter((_, sensor) => parents[sensor] === -1), LOOKS["cut off"], map.size);
    drawMarks(pen, this.sinks.map(map.toPixels), LOOKS.sink, clamp((10 / this.sinks.length) ** 0.35, 0.3, 1));
  }

  // The end of a sentence about a sensor.
  describe(sensor, { row, ids }) {
    const parent = this.parents(row)[sensor];
    if (parent < 0) return parent === -1 ? "; it is cut off" : "";
    const sink = this.sinks.length > 1 ? `sink ${parent - ids.length + 1}` : "the sink";
    return `; it sends to ${ids[parent] ?? sink} and drains ${+this.drains(row)[sensor].toPrecision(3)} ${this.unit} per round`;
  }
}
