// The plan is drawn on one canvas when the view changes, and the crowd on another for each frame.
const view = { x: 0, y: 0, scale: 1 };
const TINY = 2.5;
const shapes = run.plans.map((plan) => {
  const parts = ["floor", "walls", "wells", "doors", "exits", "stairs"];
  return Object.fromEntries(parts.map((part) => [part, new Path2D(plan[part])]));
});

function cleared(id) {
  const canvas = element(id), context = canvas.getContext("2d"), ratio = devicePixelRatio;
  const width = Math.round(canvas.clientWidth * ratio), height = Math.round(canvas.clientHeight * ratio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.resetTransform();
  context.clearRect(0, 0, width, height);
  context.setTransform(ratio * view.scale, 0, 0, ratio * view.scale, ratio * view.x, ratio * view.y);
  return context;
}

function stroke(context, path, colour, pixels) {
  Object.assign(context, { strokeStyle: colour, lineWidth: pixels / view.scale });
  context.stroke(path);
}

function drawPlan(storey) {
  const context = cleared("plan"), shape = shapes[storey], plan = run.plans[storey];
  for (const [part, colour] of [["floor", "#f7f5f0"], ["walls", "#b9bcc2"], ["wells", "#ddd0f0"]]) {
    context.fillStyle = colour;
    context.fill(shape[part], "evenodd");
  }
  stroke(context, shape.floor, "#33373d", 0.8);
  stroke(context, shape.doors, "#9db9e3", 1.5);
  stroke(context, shape.stairs, "#7a3db8", 2.5);
  stroke(context, shape.exits, "#0a8a43", 4);
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  Object.assign(context, { textAlign: "center", textBaseline: "middle", font: "12px system-ui, sans-serif" });
  for (const [labels, colour] of [["room_labels", "#7d8590"], ["stair_labels", "#7a3db8"], ["exit_labels", "#0a8a43"]]) {
    context.fillStyle = colour;
    for (const [text, x, y, east, south, room] of plan[labels]) {
      const width = context.measureText(text).width;
      if (labels === "room_labels" && width > room * view.scale) continue;
      context.fillText(text, view.x + x * view.scale + east * (width / 2 + 8), view.y + y * view.scale + south * 14);
    }
  }
  const bar = [1, 2, 5, 10, 20, 50, 100, 200].find((length) => length * view.scale > 50) ?? 500;
  const bottom = context.canvas.clientHeight - 12;
  context.fillStyle = "#33373d";
  context.fillRect(12, bottom, bar * view.scale, 2);
  context.fillText(`${bar} m`, 12 + (bar * view.scale) / 2, bottom - 9);
}

// Heads per square metre, each shared among the four nearest corners of a metre grid.
function drawDensity(context, storey) {
  const columns = Math.ceil(run.plans[storey].width) + 2, rows = Math.ceil(run.plans[storey].height) + 2;
  const heads = new Float32Array(columns * rows), bands = DENSITY.edges.map(() => new Path2D());
  for (let at = 0; at < crowd.size; at++) {
    const column = Math.floor(crowd.x[at]), row = Math.floor(crowd.y[at]), cell = row * columns + column;
    const east = crowd.x[at] - column, south = crowd.y[at] - row;
    heads[cell] += (1 - east) * (1 - south);
    heads[cell + 1] += east * (1 - south);
    heads[cell + columns] += (1 - east) * south;
    heads[cell + columns + 1] += east * south;
  }
  heads.forEach((count, cell) => {
    // One person alone is no crowd, wherever in the cell they stand.
    const band = count > 1 / run.oneIn ? bandOf(count * run.oneIn, DENSITY.edges) - 1 : -1;
    if (band >= 0) bands[band].rect((cell % columns) - 0.5, Math.floor(cell / columns) - 0.5, 1, 1);
  });
  context.save();
  context.clip(shapes[storey].floor, "evenodd");
  context.globalAlpha = 0.75;
  bands.forEach((cells, band) => {
    context.fillStyle = DENSITY.colours[band];
    context.fill(cells);
  });
  context.restore();
}

function drawPeople(context, scheme, time) {
  const members = scheme.colours.map(() => []), { clientWidth, clientHeight } = context.canvas;
  for (let at = 0; at < crowd.size; at++) {
    const x = view.x + crowd.x[at] * view.scale, y = view.y + crowd.y[at] * view.scale;
    const margin = data.radius[crowd.who[at]] * view.scale;
    if (x < -margin || y < -margin || x > clientWidth + margin || y > clientHeight + margin) continue;
    members[scheme.band(crowd.who[at], crowd.row[at], time)].push(at);
  }
  members.forEach((own, band) => {
    context.fillStyle = scheme.colours[band];
    for (const at of own) {
      const radius = Math.max(data.radius[crowd.who[at]], 1 / view.scale);
      // Squares are far quicker, and look the same when they are this small.
      if (radius * view.scale < TINY) {
        context.fillRect(crowd.x[at] - 0.9 * radius, crowd.y[at] - 0.9 * radius, 1.8 * radius, 1.8 * radius);
      } else {
        context.beginPath();
        context.arc(crowd.x[at], crowd.y[at], radius, 0, 2 * Math.PI);
        context.fill();
      }
    }
  });
}

function drawChosen(context, who, storey) {
  const path = pathOf(who, storey), at = crowd.who.subarray(0, crowd.size).indexOf(who);
  if (at >= 0) {
    const ring = data.radius[who] + 4 / view.scale;
    path.moveTo(crowd.x[at] + ring, crowd.y[at]);
    path.arc(crowd.x[at], crowd.y[at], ring, 0, 2 * Math.PI);
  }
  context.lineJoin = "round";
  stroke(context, path, "#fff", 4);
  stroke(context, path, "#111", 1.8);
}
