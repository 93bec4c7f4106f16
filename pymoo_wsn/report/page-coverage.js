// Which pixels are covered. This only paints the map: the figures come from the run.
// Every sensing model is a footprint and, if its detection is a matter of chance, a profile.
// Over a terrain the page holds the covered cells of each solution instead.

function unpackSensing({ radii, outlines, profile, k, seen }, walls) {
  return {
    k,
    seen,
    walls,
    radii: unpack(radii),
    outlines: outlines.map(({ corners, upTo }) => ({ corners: unpack(corners), upTo })),
    profile: profile && {
      ...profile,
      chances: unpack(profile.chances, Float32Array),
      tableOf: unpack(profile.tableOf, Int32Array),
      inner: unpack(profile.inner),
      outer: unpack(profile.outer),
    },
  };
}

// Whether a sensor is there, and is not just a site that this layout leaves out.
function stands(layout, sensor) {
  return !layout.stands || bitOf(layout.stands, sensor);
}

// The closed outline of what a sensor senses within `metres`, as [x, y, x, y, ...] in the pixels of
// `view`. Both the painted coverage and the drawn ranges come from here.
function footprint(sensing, layout, sensor, metres, view) {
  if (!stands(layout, sensor)) return [];
  const [x, y] = view.toPixels([layout.x[sensor], layout.y[sensor]]);
  const radius = metres * view.scale;
  if (x < -radius || y < -radius || x > view.width + radius || y > view.height + radius) return [];
  const { corners } = sensing.outlines.find(({ upTo }) => radius <= upTo) ?? sensing.outlines.at(-1);
  const [cos, sin] = direction(((layout.heading?.[sensor] ?? 0) * Math.PI) / 180);
  let outline = new Array(corners.length);
  for (let i = 0; i < corners.length; i += 2) {
    outline[i] = (corners[i] * cos + corners[i + 1] * sin) * metres;
    outline[i + 1] = (corners[i + 1] * cos - corners[i] * sin) * metres;
  }
  if (sensing.walls) outline = withoutShadows(outline, layout.x[sensor], layout.y[sensor], sensing.walls);
  for (let i = 0; i < outline.length; i += 2) {
    outline[i] = x + outline[i] * view.scale;
    outline[i + 1] = y - outline[i + 1] * view.scale;
  }
  return outline;
}

// Calls `visit` for each run of pixels whose centres are inside `outline`: row, first, past the last.
function eachSpan(outline, { width, height }, visit) {
  const crossings = new Map();
  for (let i = 2; i < outline.length; i += 2) {
    const x0 = outline[i - 2], y0 = outline[i - 1], x1 = outline[i], y1 = outline[i + 1];
    const end = firstPixel(Math.max(y0, y1), height);
    for (let row = firstPixel(Math.min(y0, y1), height); row < end; row++) {
      const column = firstPixel(x0 + ((row + 0.5 - y0) / (y1 - y0)) * (x1 - x0), width);
      if (crossings.has(row)) crossings.get(row).push(column);
      else crossings.set(row, [column]);
    }
  }
  for (const [row, columns] of crossings) {
    columns.sort((a, b) => a - b);
    for (let i = 1; i < columns.length; i += 2) visit(row, columns[i - 1], columns[i]);
  }
}

// The first pixel whose centre is at or past `edge`.
function firstPixel(edge, limit) {
  return clamp(Math.ceil(edge - 0.5), 0, limit);
}

// 1 for each pixel, row by row, that is inside at least k footprints, and else 0.
function coveredByFootprints(sensing, layout, view) {
  const { width, height } = view;
  // +1 where a sensor's span of a row begins and -1 after it, so a footprint costs only its height.
  const steps = new Int32Array((width + 1) * height);
  sensing.radii.forEach((radius, sensor) => {
    eachSpan(footprint(sensing, layout, sensor, radius, view), view, (row, left, right) => {
      steps[row * (width + 1) + left]++;
      steps[row * (width + 1) + right]--;
    });
  });
  const covered = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0, count = 0; column < width; column++) {
      count += steps[row * (width + 1) + column];
      covered[row * width + column] = count >= sensing.k;
    }
  }
  return covered;
}

// For each pixel, whether the chance that k sensors detect it reaches the threshold. With no
// threshold it is that chance itself.
function coveredByChance(sensing, layout, view) {
  const { k, profile: { chances, steps, tableOf, inner, outer, threshold } } = sensing;
  const { width, height, scale } = view;
  // For each pixel, the chance that at least 1, 2 ... k sensors detect it.
  const atLeast = new Float32Array(width * height * k);
  outer.forEach((reach, sensor) => {
    const [x, y] = view.toPixels([layout.x[sensor], layout.y[sensor]]);
    const [table, stepsPerMetre] = [tableOf[sensor] * (steps + 1), steps / (reach - inner[sensor])];
    eachSpan(footprint(sensing, layout, sensor, reach, view), view, (row, left, right) => {
      for (let column = left; column < right; column++) {
        const metres = Math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2) / scale;
        const at = clamp((metres - inner[sensor]) * stepsPerMetre, 0, steps - 1e-6);
        const below = table + Math.floor(at);
        const chance = chances[below] + (at - Math.floor(at)) * (chances[below + 1] - chances[below]);
        const first = (row * width + column) * k;
        for (let i = first + k - 1; i >= first; i--) {
          atLeast[i] += chance * ((i > first ? atLeast[i - 1] : 1) - atLeast[i]);
        }
      }
    });
  });
  const joint = new Float32Array(width * height).map((_, pixel) => atLeast[pixel * k + k - 1]);
  return threshold === null ? joint : joint.map((chance) => chance >= Math.fround(threshold));
}

// For each pixel, the value of the stored cell that its centre is in.
function coveredOnCells({ seen: { shape: [rows, columns], extent: [x0, x1, y0, y1], table, bits } }, layout, view) {
  const { width, height } = view;
  const [cells, covered] = [tables[table](layout.row), new Float32Array(width * height)];
  const [[left, bottom], [right, top]] = [view.toPixels([x0, y0]), view.toPixels([x1, y1])];
  for (let y = firstPixel(top, height); y < firstPixel(bottom, height); y++) {
    const first = Math.min(Math.floor(((bottom - y - 0.5) / (bottom - top)) * rows), rows - 1) * columns;
    for (let x = firstPixel(left, width), end = firstPixel(right, width); x < end; x++) {
      const cell = first + Math.floor(((x + 0.5 - left) / (right - left)) * columns);
      covered[y * width + x] = bits ? bitOf(cells, cell) : cells[cell] / 255;
    }
  }
  return covered;
}

// Canvases to be stretched over the map's `view`. One is in the `colours` of ground that is covered
// and that is not, and those between. `mask` makes one that is opaque only where it is covered,
// and `border` one of the line round that ground.
function coverageImage(sensing, layout, view, colours = ["covered", "uncovered"]) {
  const budget = sensing.profile && !sensing.seen ? 5e5 / Math.sqrt(sensing.k) : 2e6;
  const detail = Math.min(2, Math.sqrt(budget / (view.width * view.height)));
  const [width, height] = [view.width, view.height].map((side) => Math.ceil(side * detail));
  const toPixels = (point) => view.toPixels(point).map((value) => value * detail);
  const paint = sensing.seen ? coveredOnCells : sensing.profile ? coveredByChance : coveredByFootprints;
  const covered = paint(sensing, layout, { width, height, toPixels, scale: view.scale * detail });
  const imageIn = (shade, values = covered) => ({ canvas: canvasOf(values, width, shade), width: width / detail, height: height / detail });

  const [to, from] = colours.map((name) => channels(palette(name)));
  const image = imageIn((level) => [...from.map((low, i) => Math.round(low + ((to[i] - low) * level) / 255)), 255]);
  const isGap = (pixel) => covered[pixel] < 0.5;
  const isBorder = (_, at) => !isGap(at) && (isGap(at - 1) || isGap(at + 1) || isGap(at - width) || isGap(at + width));
  const blue = channels(palette("blue"));
  return {
    ...image,
    mask: () => imageIn((level) => [0, 0, 0, level < 128 ? 0 : 255]),
    border: () => imageIn((level) => [...blue, level], covered.map(isBorder)),
  };
}

// A pixel for each of `values`, from 0 to 1. `shade` gives the four channels of a level up to 255.
function canvasOf(values, width, shade) {
  const height = values.length / width;
  const shades = new Uint32Array(Uint8Array.from([...Array(256).keys()].flatMap(shade)).buffer);
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let pixel = 0; pixel < pixels.length; pixel++) pixels[pixel] = shades[Math.round(255 * values[pixel])];
  const pen = newPen(width, height);
  pen.putImageData(image, 0, 0);
  return pen.canvas;
}
