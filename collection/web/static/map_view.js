// The map with its controls: what colours it, what is lit up, and the lasso.

import { get, go } from "./api.js";
import { card, h } from "./dom.js";
import { trackMap } from "./map.js";
import { colour, PALETTE } from "./plots.js";

const MOST_LASSOED = 300;
const RAMP = ["#3b4d8f", "#3a74ad", "#2f9c9a", "#69b86a", "#c9c245", "#f2a03d", "#e8563f"];
const key = (ink, words) => h("span", {}, h("span.dot", { style: `background:${ink}` }), words);

// Gives the colour of a value, and the legend.
function scaleOf(values) {
  const known = values.filter((value) => value != null);
  if (!known.length) return [() => null, "No track has one."];
  if (typeof known[0] === "string") {
    const names = [...new Set(known)].sort();
    const inks = new Map(names.map((name, i) => [name, [...PALETTE, ...RAMP][i]]));
    return [(value) => inks.get(value), names.map((name) => key(inks.get(name), name))];
  }
  const sorted = Float32Array.from(known).sort();
  const [low, high] = [0.03, 0.97].map((share) => sorted[Math.floor(share * sorted.length)]);
  const step = (value) => Math.max(0, Math.min(RAMP.length - 1, Math.floor(((value - low) / (high - low || 1)) * RAMP.length)));
  return [(value) => (value == null ? null : RAMP[step(value)]), [key(RAMP[0], low), key(RAMP[3], Math.round((low + high) / 2)), key(RAMP.at(-1), high)]];
}

function build(tree, nodes, colours, places, tags) {
  const map = trackMap(places, nodes, colours, (ids) => {
    const every = Math.ceil(ids.length / MOST_LASSOED);
    sessionStorage.lasso = ids.filter((_, i) => i % every === 0).join();
    go("/playlists?lasso=1");
  });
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
  async function oninput({ target }) {
    const q = target.value.trim();
    const matching = q ? new Set(await get("/map/hits", { q })) : null;
    if (q !== target.value.trim()) return;
    hits = matching;
    paint();
  }
  const moods = Object.keys(tags).filter((tag) => tags[tag] === "mood");
  const options = [["", "cluster"], ...["style", "ability", "year"].map((by) => [by, by]), ...moods.map((mood) => [mood, `mood: ${mood}`])];
  paint();
  const controls = h(
    "div.row",
    {},
    h("label.faint", {}, "Colour by ", h("select", { onchange }, options.map(([value, words]) => h("option", { value }, words)))),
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
