const state = { time: 0, isPlaying: false, chosen: -1, then: null, isDue: false, planIsStale: true };
const stage = element("crowd"), pointers = new Map();
const storey = () => Number(element("storey").value);
const whole = (number) => Math.round(number).toLocaleString("en");

function refresh({ plan = false } = {}) {
  state.planIsStale ||= plan;
  if (!state.isDue) requestAnimationFrame(draw);
  state.isDue = true;
}

function draw(now) {
  state.isDue = false;
  if (state.isPlaying) {
    // A tab that was hidden goes on from where it was.
    state.time += Math.min((now - (state.then ?? now)) / 1000, 0.25) * element("pace").value;
    state.then = now;
    if (state.time >= run.duration) { state.time = run.duration; setPlaying(false); } else refresh();
  }
  if (state.planIsStale) drawPlan(storey());
  state.planIsStale = false;
  gatherCrowd(state.time, storey());
  const context = cleared("crowd");
  if (element("density").checked) drawDensity(context, storey());
  drawPeople(context, SCHEMES[element("colour").value], state.time);
  if (state.chosen >= 0) drawChosen(context, state.chosen, storey());
  element("time").value = state.time;
  element("clock").textContent = `${state.time.toFixed(1)} s: ${whole(outBy(state.time))} of ${whole(run.people)} out`;
  describeChosen();
}

function describeChosen() {
  const who = state.chosen;
  element("person").hidden = who < 0;
  if (who < 0) return;
  const row = rowAt(who, state.time);
  const where = row >= 0 && run.plans.length > 1 ? `, ${run.plans[data.storey[row]].title}` : "";
  element("person").textContent = [
    `Person ${who * run.oneIn}, ${run.groups[data.group[who]]}`,
    row < 0 ? "Not inside now" : `Now ${(data.speed[row] * run.speedStep).toFixed(2)} m/s${where}`,
    data.exit[who] < 0 ? "Does not get out" : `Out by ${run.exits[data.exit[who]]} at ${data.exitTime[who].toFixed(1)} s`,
  ].join("\n");
}

function setPlaying(isPlaying) {
  if (isPlaying && state.time >= run.duration) state.time = 0;
  Object.assign(state, { isPlaying, then: null });
  element("play").textContent = isPlaying ? "Pause" : "Play";
  refresh();
}

function seek(time) {
  state.time = Math.min(Math.max(time, 0), run.duration);
  refresh();
}

function fit() {
  const { width, height } = run.plans[storey()];
  view.scale = Math.min(stage.clientWidth / width, (stage.clientHeight - 40) / height);
  view.x = (stage.clientWidth - width * view.scale) / 2;
  view.y = (stage.clientHeight + 40 - height * view.scale) / 2;
  refresh({ plan: true });
}

function zoom(factor, x = stage.clientWidth / 2, y = stage.clientHeight / 2) {
  const ratio = Math.min(Math.max(view.scale * factor, 0.3), 300) / view.scale;
  Object.assign(view, { scale: view.scale * ratio, x: x + (view.x - x) * ratio, y: y + (view.y - y) * ratio });
  refresh({ plan: true });
}

function choose(x, y) {
  let nearest = 12;
  state.chosen = -1;
  for (let at = 0; at < crowd.size; at++) {
    const pixels = Math.hypot(view.x + crowd.x[at] * view.scale - x, view.y + crowd.y[at] * view.scale - y);
    const gap = pixels - data.radius[crowd.who[at]] * view.scale;
    if (gap < nearest) [nearest, state.chosen] = [gap, crowd.who[at]];
  }
  refresh();
}

function showKeys() {
  showKey("colour-key", SCHEMES[element("colour").value]);
  showKey("density-key", element("density").checked ? DENSITY : {});
  refresh();
}

stage.onpointerdown = (event) => {
  stage.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, { x: event.offsetX, y: event.offsetY, moved: 0 });
};
stage.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
  const own = pointers.get(pointerId), other = [...pointers.values()].find((each) => each !== own);
  if (!own) return;
  if (other) {
    zoom(Math.hypot(x - other.x, y - other.y) / (Math.hypot(own.x - other.x, own.y - other.y) || 1), other.x, other.y);
  } else {
    Object.assign(view, { x: view.x + x - own.x, y: view.y + y - own.y });
    refresh({ plan: true });
  }
  Object.assign(own, { moved: own.moved + Math.hypot(x - own.x, y - own.y), x, y });
};
stage.onpointerup = stage.onpointercancel = (event) => {
  if (pointers.get(event.pointerId)?.moved < 4) choose(event.offsetX, event.offsetY);
  pointers.delete(event.pointerId);
};
stage.onwheel = (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
};
document.onkeydown = (event) => {
  if (event.target !== document.body) return;
  if (event.key === " ") setPlaying(!state.isPlaying);
  if (event.key === "ArrowRight" || event.key === "ArrowLeft") seek(state.time + (event.key === "ArrowRight" ? 1 : -1));
};
element("play").onclick = () => setPlaying(!state.isPlaying);
element("time").oninput = () => seek(Number(element("time").value));
element("colour").onchange = element("density").onchange = showKeys;
element("storey").onchange = element("fit").onclick = fit;
element("in").onclick = () => zoom(1.5);
element("out").onclick = () => zoom(1 / 1.5);
new ResizeObserver(fit).observe(stage);
showKeys();
