// Each scheme sorts people into a few bands, which are drawn a band at a time.
const DISTINCT = ["#1f63c6", "#e8820c", "#0a8a43", "#b3261e", "#7a3db8", "#8c564b", "#d14fa6", "#0fa3b1", "#8a8a12"];
const GREY = "#8b939e";

function bandOf(value, edges) {
  let band = 0;
  while (band < edges.length && value >= edges[band]) band++;
  return band;
}

const SPEED_EDGES = [0.2, 0.5, 0.8, 1.1], PANIC_EDGES = [10, 30, 50, 70];
const hasSubgroup = new Uint8Array(run.people);
data.leader?.forEach((leader, who) => { if (leader !== who * run.oneIn) hasSubgroup[leader] = 1; });

const SCHEMES = {
  speed: {
    colours: [GREY, "#b3261e", "#e8820c", "#b5a61b", "#2a9d8f", "#1f4fa8"],
    labels: ["Not yet moving", "under 0.2", "0.2–0.5", "0.5–0.8", "0.8–1.1", "over 1.1 m/s"],
    band: (who, row, time) =>
      time < data.start[who] && !data.speed[row] ? 0 : 1 + bandOf(data.speed[row] * run.speedStep, SPEED_EDGES),
  },
  group: {
    colours: DISTINCT,
    names: [...new Set(run.groups)],
    get labels() {
      const shared = (band) => this.names.filter((_, number) => number % DISTINCT.length === band).join(", ");
      return this.names.slice(0, DISTINCT.length).map((_, band) => shared(band));
    },
    band: (who) => groupBands[data.group[who]],
  },
  subgroup: {
    colours: [GREY, ...DISTINCT],
    labels: ["Alone; those who keep together share a colour"],
    band: (who) => (hasSubgroup[data.leader[who]] ? 1 + (data.leader[who] % DISTINCT.length) : 0),
  },
  knowledge: {
    colours: ["#1f63c6", "#e8820c", "#0a8a43"],
    labels: ["Knows the way", data.stranger && "Stranger", data.heard && "Knows of a blockage or hazard"],
    band: (who, row, time) => (data.heard?.[who] <= time ? 2 : (data.stranger?.[who] ?? 0)),
  },
  panic: {
    colours: ["#1f63c6", "#b5a61b", "#e8820c", "#d1431f", "#7f0d0d"],
    labels: data.panic ? ["under 0.1", "0.1–0.3", "0.3–0.5", "0.5–0.7", "over 0.7"] : ["This run has no panic"],
    band: (who, row) => (data.panic ? bandOf(data.panic[row], PANIC_EDGES) : 0),
  },
};
const groupBands = run.groups.map((name) => SCHEMES.group.names.indexOf(name) % DISTINCT.length);

const DENSITY = {
  edges: [0.72, 1.08, 2.15, 3, 4],
  colours: ["#fff2ae", "#fed976", "#fd8d3c", "#e31a1c", "#800026"],
  labels: ["0.7–1.1", "1.1–2.2", "2.2–3", "3–4", "over 4 per m²"],
};

function showKey(id, { colours = [], labels = [] }) {
  const entries = labels.map((label, band) => {
    const entry = document.createElement("span"), swatch = document.createElement("i");
    swatch.style.background = colours[band];
    entry.append(swatch, label);
    return label && entry;
  });
  element(id).replaceChildren(...entries.filter(Boolean));
}
