import { get, go, here, post, send, withQuery } from "../api.js";
import { art, ask, card, clock, counted, download, empty, h, link, titleOf } from "../dom.js";
import { trackTable } from "../lists.js";
import { playAll } from "../player.js";
import { findBySound, readingOf } from "../reading.js";

const { history } = globalThis;

const idsOf = (text = "") => text.split(",").map(Number).filter(Boolean);
const change = (values) => go(here({ ...values, saved: null, lasso: null, seed: null }), { replace: true });

// The chosen tracks of one role, and a box in which to find another.
function picker(role, label, chosen, isSingle = false) {
  const ids = chosen.map((track) => track.track_id);
  const set = (chosenIds) => change({ [role]: chosenIds.join() });
  const hits = h("div.hits");
  async function oninput({ target }) {
    const q = target.value.trim();
    const matches = q ? await get("/top/tracks", { q, limit: 6 }) : [];
    if (q !== target.value.trim()) return;
    const hit = (t) =>
      h("button.plain", { onclick: () => set([...(isSingle ? [] : ids), t.track_id]) }, art(t.track_id), h("span", {}, titleOf(t), " ", h("small", {}, t.artist)));
    hits.replaceChildren(...matches.map(hit));
  }
  const chip = (t) => h("button.chip", { title: "Remove", onclick: () => set(ids.filter((id) => id !== t.track_id)) }, `${titleOf(t)} ×`);
  const box = h("input", { type: "search", placeholder: "Find a track", maxlength: 200, oninput });
  return h("div.picker", {}, h("label", {}, h("small", {}, label), box), hits, h("div.row", {}, chosen.map(chip)));
}

function choice(state, name, label, options) {
  const onchange = ({ target }) => change({ [name]: target.value });
  const option = ([value, words]) => h("option", { value, selected: value === state[name] }, words);
  return h("label", {}, h("small", {}, label), h("select", { onchange }, options.map(option)));
}

function result(title, tracks, recipe, again) {
  const ids = tracks.map((track) => track.track_id);
  const save = () => {
    const name = h("input", { name: "name", required: true, maxlength: 200, "aria-label": "Name" });
    const fixed = !recipe.tracks && h("label", {}, h("input", { type: "checkbox", name: "fixed" }), " Keep exactly these tracks, and do not choose afresh");
    ask("Save the playlist", [name, fixed], "Save", async (form) => {
      await send("PUT", "/playlists", { name: form.get("name"), recipe: form.has("fixed") ? { tracks: ids } : recipe });
      go(here({}), { replace: true });
    });
  };
  const fetchFile = async () => download(await (await send("POST", "/playlist/m3u", { tracks: ids })).blob(), "playlist.m3u8");
  const minutes = Math.round(tracks.reduce((sum, track) => sum + track.duration_s, 0) / 60);
  const actions = [
    h("button.main", { onclick: () => playAll(tracks) }, "▶ Play all"),
    again && h("button", { onclick: again }, "Another"),
    recipe && h("button", { onclick: save }, "Save…"),
    h("button", { onclick: fetchFile }, "Download"),
  ];
  const columns = [
    ["Style", (t) => t.style, "narrow.wide"],
    ["BPM", (t) => t.tempo_bpm?.toFixed(0), "narrow.wide"],
    ["Key", (t) => t.camelot_key, "narrow.wide"],
    ["Length", (t) => clock(t.duration_s), "narrow"],
  ];
  const heading = h("h2", {}, title, h("small", {}, ` ${counted(tracks.length, "track")}, ${minutes} min`));
  return card(null, h("div.row.apart", {}, heading, h("div.row", {}, actions)), trackTable(tracks, ...columns));
}

async function made(state, recipe) {
  if (state.saved) return result(state.saved, await get("/playlists/tracks", { name: state.saved }));
  if (state.lasso) {
    const tracks = await post("/playlist", { tracks: idsOf(sessionStorage.lasso), order: "smooth" });
    return result("From the map", tracks, { tracks: tracks.map((track) => track.track_id) });
  }
  const isSteered = recipe.seeds.length || recipe.tags.length || recipe.cluster || recipe.sounds || recipe.unplayed || recipe.order === "taste";
  if (!isSteered) return empty("Choose a track to start from or a tag, or say how it should sound.");
  const seed = Number(state.seed) || 1 + Math.floor(Math.random() * 1e6);
  history.replaceState(null, "", here({ seed })); // So that saving or reloading keeps these tracks.
  const tracks = await post("/playlist", { ...recipe, seed });
  return result(recipe.to ? "A path" : "A mix", tracks, recipe, () => change({}));
}

function savedList(saved) {
  const drop = (name) =>
    ask(`Delete “${name}”?`, [], "Delete", async () => {
      await send("DELETE", "/playlists", { name });
      change({});
    });
  const entry = ({ name }) =>
    h("span", {}, link(withQuery("/playlists", { saved: name }), name), h("button.plain", { "aria-label": `Delete ${name}`, onclick: () => drop(name) }, "×"));
  return saved.length > 0 && card("Saved", h("div.row.loose", {}, saved.map(entry)));
}

export async function playlists(_, state) {
  const [seeds, to, unlike] = [state.seeds, state.to, state.unlike].map(idsOf);
  const recipe = {
    seeds: to.length ? seeds.slice(0, 1) : seeds,
    to: to[0],
    unlike,
    tags: state.tag ? [state.tag] : [],
    without: state.without ? [state.without] : [],
    shortest_s: Number(state.shortest) || undefined,
    longest_s: Number(state.longest) || undefined,
    cluster: Number(state.cluster) || undefined,
    minutes: Number(state.minutes) || undefined,
    unplayed: Boolean(state.unplayed),
    order: state.order || undefined,
    sounds: state.sounds?.trim() || undefined,
  };
  const named = (tracks) => (tracks.length ? post("/playlist", { tracks }) : []);
  const [saved, { tags }, matches, list, ...chosen] = await Promise.all([
    get("/playlists"), get("/vocabulary"), recipe.sounds && findBySound(recipe.sounds, 1).catch(() => null),
    made(state, recipe).catch((error) => empty(error.message)), ...[recipe.seeds, to, unlike].map(named),
  ]);
  const form = h(
    "div.fields",
    {},
    picker("seeds", "Start from", chosen[0]),
    picker("to", "Drift to", chosen[1], true),
    picker("unlike", "Keep away from", chosen[2]),
    h("label", {}, h("small", {}, "Sounds like"), h("input", { value: state.sounds, maxlength: 200, placeholder: "slow piano, no vocals", onchange: ({ target }) => change({ sounds: target.value }) })),
    choice(state, "tag", "Only", [["", "Anything"], ...Object.keys(tags).map((tag) => [tag, tag])]),
    choice(state, "without", "Without", [["", "Nothing"], ...Object.keys(tags).map((tag) => [tag, tag])]),
    choice(state, "shortest", "Shortest track", [["", "Any"], ...[1, 2, 3].map((m) => [`${60 * m}`, `${m} min`])]),
    choice(state, "longest", "Longest track", [["", "Any"], ...[4, 6, 10, 20].map((m) => [`${60 * m}`, `${m} min`])]),
    choice(state, "unplayed", "Played before", [["", "Or not"], ["1", "Never"]]),
    choice(state, "minutes", "Length", [["", "25 tracks"], ...["15", "30", "60", "120"].map((m) => [m, `${m} min`])]),
    choice(state, "order", "Order", [["", "Most alike first"], ["smooth", "Smooth"], ["shuffle", "Shuffled"], ["ability", "Best played first"], ["taste", "By your taste"]]),
  );
  return [h("h1", {}, "Playlists"), card(null, form, matches && readingOf(recipe.sounds, matches)), list, savedList(saved)];
}
