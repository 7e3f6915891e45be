// The map with its controls: its axes, what colours it, what is lit up, and the lasso.

import { get, go } from "./api.js";
import { card, h } from "./dom.js";
import { trackMap } from "./map.js";
import { colour, PALETTE } from "./plots.js";

const MOST_LASSOED = 300;
const RAMP = ["#3b4d8f", "#3a74ad", "#2f9c9a", "#69b86a", "#c9c245", "#f2a03d", "#e8563f"];
const INKS = [...PALETTE, ...RAMP, "#7a4a2b", "#b8a9e8", "#1d5c3a", "#f4b6c9", "#5b1f6e", "#9adbe8", "#7d7d1f", "#8c1c2b", "#c8e39a", "#5c6770", "#e8cfa0"];
// The plane of energy and valence, 100 to a point, with the words of Russell's circumplex round it.
const COMPASS = { "High energy": [0, -1], "Low energy": [0, 1], "Negative valence": [-1, 0], "Positive valence": [1, 0], Angry: [-1, -1], Happy: [1, -1], Sad: [-1, 1], Calm: [1, 1] };
const FEELINGS = {
  extent: [[-7000, 7000], [-5200, 5200]],
  regions: Object.entries(COMPASS).map(([name, [x, y]]) => ({ name, x: 7000 * x, y: 5300 * y, radius: 0, children: [] })),
};
const key = (ink, words) => h("span", {}, h("span.dot", { style: `background:${ink}` }), words);

// Gives the colour of a value, and the legend.
function scaleOf(values) {
  const known = values.filter((value) => value != null);
  if (!known.length) return [() => null, "No track has one."];
  if (typeof known[0] === "string") {
    const names = [...new Set(known)].sort();
    const inks = new Map(names.map((name, i) => [name, INKS[i % INKS.length]]));
    return [(value) => inks.get(value), names.map((name) => key(inks.get(name), name))];
  }
  const sorted = Float32Array.from(known).sort();
  const [low, high] = [0.03, 0.97].map((share) => sorted[Math.floor(share * sorted.length)]);
  const step = (value) => Math.max(0, Math.min(RAMP.length - 1, Math.floor(((value - low) / (high - low || 1)) * RAMP.length)));
  return [(value) => (value == null ? null : RAMP[step(value)]), [key(RAMP[0], low), key(RAMP[3], Math.round((low + high) / 2)), key(RAMP.at(-1), high)]];
}

function build(tree, nodes, colours, places, tags) {
  function onLasso(ids) {
    const every = Math.ceil(ids.length / MOST_LASSOED);
    sessionStorage.lasso = ids.filter((_, i) => i % every === 0).join();
    go("/playlists?lasso=1");
  }
  let map = trackMap(places, nodes, colours, onLasso);
  const legend = h("div.row.legend");
  const byCluster = (row) => colours.get(places.cluster_id[row]);
  let [inkOf, hits] = [byCluster, null];
  const paint = () => {
    const dim = colour("line");
    map.paint((row) => (hits && !hits.has(places.track_id[row]) ? dim : (inkOf(row) ?? dim)), hits);
  };
  async function onchange({ target }) {
    const by = target.value;
    const values = by && (await get("/map/values", { tree, by }));
    if (by !== target.value) return;
    const [scale, keys] = values ? scaleOf(values) : [];
    inkOf = values ? (row) => scale(values[row]) : byCluster;
    legend.replaceChildren(...[keys ?? []].flat());
    paint();
  }
  async function arrange({ target }) {
    const axes = target.value;
    const [valence, energy] = axes ? await Promise.all(["valence", "energy"].map((by) => get("/map/values", { tree, by }))) : [];
    if (axes !== target.value) return;
    const along = (values, scale) => values.map((value) => (value == null ? null : scale * (value - 50)));
    const before = map;
    map = trackMap(axes ? { ...places, ...FEELINGS, x: along(valence, 120), y: along(energy, -100) } : places, nodes, colours, onLasso);
    for (const part of ["element", "lassoButton"]) before[part].replaceWith(map[part]);
    paint();
  }
  async function oninput({ target }) {
    const q = target.value.trim();
    const matching = q ? new Set(await get("/map/hits", { q })) : null;
    if (q !== target.value.trim()) return;
    hits = matching;
    paint();
  }
  const moods = Object.keys(tags).filter((tag) => tags[tag] === "mood");
  const options = [["", "cluster"], ...["style", "ability", "year", "energy", "valence"].map((by) => [by, by]), ...moods.map((mood) => [mood, `mood: ${mood}`])];
  paint();
  const controls = h(
    "div.row",
    {},
    h("label.faint", {}, "Colour by ", h("select", { onchange }, options.map(([value, words]) => h("option", { value }, words)))),
    h("label.faint", {}, "Place by ", h("select", { onchange: arrange }, h("option", { value: "" }, "likeness"), h("option", { value: "feeling" }, "energy and valence"))),
    h("input", { type: "search", maxlength: 200, placeholder: "Light up tracks", "aria-label": "Light up tracks", oninput }),
    map.lassoButton,
  );
  return [controls, map.element, legend];
}

export function mapView(tree, nodes, colours) {
  const box = card(null, h("div.plot", { style: "--height:620px" })); // The page need not wait for it.
  Promise.all([get("/map", { tree }), get("/vocabulary")]).then(
    ([places, { tags }]) => box.replaceChildren(...build(tree, nodes, colours, places, tags)),
    (error) => box.replaceChildren(error.message),
  );
  return box;
}
