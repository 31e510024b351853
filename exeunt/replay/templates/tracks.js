// The run's data, and where everyone is at a given time. Places are in metres from a plan's top left corner.
const element = (id) => document.getElementById(id);
const run = JSON.parse(element("run").textContent);
const KINDS = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, i4: Int32Array, f4: Float32Array };

async function unpack([kind, text]) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new KINDS[kind](await new Response(stream).arrayBuffer());
}

const data = {};
for (const [name, packed] of Object.entries(run.arrays)) data[name] = await unpack(packed);
for (const steps of [data.x, data.y]) for (let row = 1; row < steps.length; row++) steps[row] += steps[row - 1];
const firstRow = new Uint32Array(data.count.length);
for (let who = 1; who < firstRow.length; who++) firstRow[who] = firstRow[who - 1] + data.count[who - 1];

const metres = (units) => units * run.unit - run.spare;
const crowd = {
  size: 0,
  who: new Uint32Array(firstRow.length),
  row: new Uint32Array(firstRow.length),
  x: new Float32Array(firstRow.length),
  y: new Float32Array(firstRow.length),
};

// The person's row at this time, or -1 if they are not inside.
function rowAt(who, time) {
  const frame = Math.floor(time / run.interval + 1e-9) - data.first[who];
  if (frame < 0 || !data.count[who] || time >= data.exitTime[who]) return -1;
  return firstRow[who] + Math.min(frame, data.count[who] - 1);
}

function gatherCrowd(time, storey) {
  crowd.size = 0;
  for (let who = 0; who < firstRow.length; who++) {
    const row = rowAt(who, time);
    if (row < 0 || data.storey[row] !== storey) continue;
    const then = (data.first[who] + row - firstRow[who]) * run.interval;
    const isLast = row === firstRow[who] + data.count[who] - 1;
    const span = isLast ? data.exitTime[who] - then : data.storey[row + 1] === storey ? run.interval : Infinity;
    const share = (time - then) / span, at = crowd.size++;
    crowd.who[at] = who;
    crowd.row[at] = row;
    crowd.x[at] = metres(data.x[row] + share * ((isLast ? data.endX[who] : data.x[row + 1]) - data.x[row]));
    crowd.y[at] = metres(data.y[row] + share * ((isLast ? data.endY[who] : data.y[row + 1]) - data.y[row]));
  }
}

function pathOf(who, storey) {
  const path = new Path2D(), last = firstRow[who] + data.count[who] - 1;
  for (let row = firstRow[who]; row <= last; row++) {
    if (data.storey[row] !== storey) continue;
    const goesOn = row > firstRow[who] && data.storey[row - 1] === storey;
    path[goesOn ? "lineTo" : "moveTo"](metres(data.x[row]), metres(data.y[row]));
    if (row === last) path.lineTo(metres(data.endX[who]), metres(data.endY[who]));
  }
  return path;
}

function outBy(time) {
  const found = data.allExitTimes.findIndex((each) => each > time);
  return found < 0 ? data.allExitTimes.length : found;
}
