// The demand on the map, by weight and by whether it is covered, and the list of what is missed.

const STATES = ["met", "unmet"];

class DemandLayer {
  constructor(data) {
    const placed = (packed) => pairs(unpack(packed, Float32Array)).map(([x, y]) => [x + data.corner[0], y + data.corner[1]]);
    const groups = (stored) => stored.map((group) => ({ ...group, corners: group.corners.map(placed) }));
    Object.assign(this, data, {
      points: placed(data.points),
      widths: unpack(data.widths, Float32Array),
      met: tables[data.met],
      lines: groups(data.lines),
      areas: groups(data.areas),
    });
  }

  // Draws `groups` in the colours of each state, where `mask` is opaque and where it is clear.
  drawCut(pen, map, groups, mask, drawGroup) {
    if (!groups.length) return;
    const paths = groups.map((group) => map.outline(group.corners));
    for (const state of STATES) {
      const sheet = newPen(map.canvas.width, map.canvas.height);
      sheet.setTransform(pen.getTransform());
      sheet.lineJoin = "round";
      groups.forEach((group, index) => drawGroup(sheet, paths[index], group, state));
      sheet.globalCompositeOperation = state === "met" ? "destination-in" : "destination-out";
      sheet.drawImage(mask.canvas, 0, 0, mask.width, mask.height);
      pen.drawImage(sheet.canvas, 0, 0, map.frame.width, map.frame.height);
    }
  }

  drawAreas(pen, map, mask) {
    this.drawCut(pen, map, this.areas, mask, (sheet, path, { fills }, state) => {
      Object.assign(sheet, { fillStyle: fills[state], strokeStyle: "white", lineWidth: 0.4 });
      sheet.fill(path);
      sheet.stroke(path);
    });
  }

  drawLines(pen, map, mask) {
    this.drawCut(pen, map, this.lines, mask, (sheet, path, { width }, state) => {
      stroke(sheet, path, LOOKS[`${state} demand`], width);
    });
  }

  // The pixels across a dot. Dots grow more slowly than the map, so that zooming parts them.
  diameter(width, map) {
    return (Math.max(width, 1 / 500) * map.side) / Math.sqrt(map.zoom);
  }

  drawPoints(pen, map) {
    const [met, { width, height }] = [this.met(map.row), map.frame];
    Object.assign(pen, { strokeStyle: "white", lineWidth: 0.6 });
    for (const state of STATES) {
      pen.fillStyle = palette(LOOKS[`${state} demand`].colour);
      this.points.forEach((point, index) => {
        if (bitOf(met, index) !== (state === "met")) return;
        const [[x, y], across] = [map.toPixels(point), this.diameter(this.widths[index], map)];
        if (x < -across || y < -across || x > width + across || y > height + across) return;
        // A square of the same area is much faster, and nobody can tell it from a small disc.
        if (across < 4) return pen.fillRect(x - 0.44 * across, y - 0.44 * across, 0.88 * across, 0.88 * across);
        pen.beginPath();
        pen.arc(x, y, across / 2, 0, 2 * Math.PI);
        pen.fill();
        if (across > 6) pen.stroke();
      });
    }
  }

  // The keys that explain the weights, at the size that the map has now.
  showKeys(holder, map) {
    holder.replaceChildren();
    const key = (label, width, height, look) => {
      const entry = append(holder, "span");
      const size = { width: `${width}px`, height: `${height}px`, background: palette("muted") };
      Object.assign(append(entry, "i").style, size, look);
      entry.append(label);
    };
    for (const [label, width] of this.pointKeys) {
      key(label, this.diameter(width, map), this.diameter(width, map), { borderRadius: "50%" });
    }
    const named = (groups) => groups.filter((group) => group.label).reverse();
    for (const { label, width } of named(this.lines)) key(label, 18, width);
    for (const { label, fills } of named(this.areas)) key(label, 14, 14, { background: fills.unmet });
  }
}

// Fills in the list for one solution. `onPick` gets the place of the item that is clicked.
function listUncovered(data, row, decimals, onPick) {
  const [places, inputPlaces] = [data.places, data.inputPlaces].map((packed) => pairs(unpack(packed)));
  const [listed, shares] = [unpack(data.listed[row], Int32Array), unpack(data.shares[row], Float32Array)];
  byId("uncovered").hidden = false;
  byId("uncovered-summary").textContent = data.sentences[row];
  byId("uncovered-table").hidden = !listed.length;
  byId("uncovered-rows").replaceChildren();
  listed.forEach((item, index) => {
    const line = append(byId("uncovered-rows"), "tr");
    const name = Object.assign(append(append(line, "td"), "button", data.names[item]), { type: "button" });
    // An item that has a gap must not read 100 %.
    const covered = `${Math.min(Math.round(1000 * shares[index]), 999) / 10} %`;
    const place = inputPlaces[item].map((value) => +value.toFixed(Math.min(decimals, 5))).join(", ");
    for (const text of [data.weights[item], covered, place]) append(line, "td", text);
    name.addEventListener("click", () => onPick(places[item]));
  });
}
