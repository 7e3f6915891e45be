import { get, go, here, withQuery } from "../api.js";
import { art, card, empty, h, link, score, table } from "../dom.js";
import { albumLink, albumTiles, artistLink, PAGE, pager, paging, playColumn, queueColumn, titleCell } from "../lists.js";

const NONE = {
  tracks: ["Nothing is ranked yet. Rankings come at the end of:", "collection index"],
  singers: ["No singer was found. To declare a folder of solo singing:", "collection index --vocals FOLDER"],
  artists: ["No artist is ranked. Artists come from the files' tags, which are read by:", "collection index"],
};
const KINDS = { tracks: "Tracks", singers: "Singers", albums: "Albums", artists: "Artists" };
const HAVE_TRACKS = new Set(["tracks", "singers"]);
const FROM_LOW = new Set(["rank", "title", "artist", "album", "year"]);
const change = (values) => go(here({ ...values, page: null }), { replace: true });

function sorter(state, sort, words) {
  const isChosen = (state.sort ?? "rank") === sort;
  const descending = isChosen ? !state.descending : !FROM_LOW.has(sort);
  return link(here({ sort, descending, page: null }), words, isChosen ? (state.descending ? " ↓" : " ↑") : "");
}

function columns(of, rows, state) {
  const by = (sort, words, cell, kind) => [sorter(state, sort, words), cell ?? ((row) => row[sort]), kind];
  if (of === "artists") {
    return [
      by("rank", "#", null, "narrow"),
      ["", (row) => art(row.best_track_id), "narrow"],
      by("artist", "Artist", (row) => artistLink(row.artist)),
      ["Ability", (row) => score(row.ability)],
      by("mean_ability", "Plain mean", (row) => row.mean_ability.toFixed(0), "wide"),
      by("track_count", "Tracks"),
    ];
  }
  const confidence = of === "singers" ? "singing_confidence" : "ability_confidence";
  return [
    playColumn(rows),
    by("rank", "#", null, "narrow"),
    by("title", "Title", titleCell, "text.main"),
    by("album", "Album", (row) => row.album && albumLink(row), "text.wide"),
    by("year", "Year", null, "wide"),
    ["", (row) => row.is_machine_timed && h("small", {}, "sequenced"), "wide"],
    [of === "singers" ? "Singing" : "Ability", (row) => score(of === "singers" ? row.singing : row.ability)],
    of === "tracks" && by("timing", "Timing", (row) => row.timing?.toFixed(0), "wide"),
    of === "tracks" && by("intonation", "Intonation", (row) => row.intonation?.toFixed(0), "wide"),
    by(confidence, "Confidence", (row) => row[confidence]?.toFixed(2), "wide"),
    queueColumn,
  ].filter(Boolean);
}

function narrowing(state, { tags, keys }) {
  const onchange = ({ target }) => change({ [target.name]: target.value });
  const select = (name, label, options) =>
    h("select", { name, "aria-label": label, onchange }, h("option", { value: "" }, `Any ${label.toLowerCase()}`),
      options.map(([value, words]) => h("option", { value, selected: value === state[name] }, words)));
  const ofKind = (kind) => Object.keys(tags).filter((tag) => tags[tag] === kind).map((tag) => [tag, tag]);
  const bound = (name, label) => h("input", { name, type: "number", min: 0, max: 9999, value: state[name], placeholder: label, "aria-label": label, onchange });
  return h(
    "div.row",
    {},
    ["Style", "Mood", "Voice"].map((label) => select(label.toLowerCase(), label, ofKind(label.toLowerCase()))),
    select("key", "Key", Object.entries(keys).map(([key, code]) => [key, `${key} (${code})`])),
    h("span.range", {}, bound("tempo_from", "BPM from"), bound("tempo_to", "BPM to")),
    h("span.range", {}, bound("year_from", "Year from"), bound("year_to", "Year to")),
    h("span.range", {}, bound("energy_from", "Energy from"), bound("energy_to", "Energy to")),
    h("span.range", {}, bound("valence_from", "Valence from"), bound("valence_to", "Valence to")),
  );
}

function filters(of, state) {
  let waiting;
  const oninput = ({ target }) => {
    clearTimeout(waiting);
    waiting = setTimeout(() => target.isConnected && change({ q: target.value }), 200);
  };
  const box = (id, words, value) => {
    const onchange = ({ target }) => change({ [id]: target.checked && value });
    return h("label", {}, h("input", { id, type: "checkbox", checked: Boolean(state[id]), onchange }), ` ${words}`);
  };
  const search = { id: "q", type: "search", value: state.q, maxlength: 200, placeholder: "Filter by words", "aria-label": "Search" };
  return h(
    "div.row",
    {},
    h("input", { ...search, oninput }),
    of === "tracks" && box("played", "Played by people", true),
    HAVE_TRACKS.has(of) && box("confidence", "Confident scores", 0.5),
  );
}

export async function top(_, state) {
  const of = Object.hasOwn(KINDS, state.of) ? state.of : "tracks";
  const { q, tag, style, mood, voice, page: _page, of: _of, ...others } = state;
  const asked = { ...others, q, tag: [tag, style, mood, voice] };
  const [ranked, vocabulary, sql] = await Promise.all([
    get(`/top/${of}`, { ...asked, ...paging(state) }), get("/vocabulary"), HAVE_TRACKS.has(of) && get(`/top/${of}`, { ...asked, sql: true }),
  ]);
  const rows = ranked.slice(0, PAGE);
  const tab = ([kind, words]) =>
    h("a", { href: withQuery("/top", { of: kind, q }), "aria-current": kind === of && "page" }, words);
  const isNarrowed = Object.keys(state).some((name) => name !== "of");
  const none = isNarrowed ? empty("Nothing fits. Try fewer words or filters.") : empty(...(NONE[of] ?? NONE.tracks));
  return [
    h("div.row.apart", {}, h("h1", {}, `Top ${of}`, tag && of !== "artists" && `: ${tag}`), h("nav.tabs", { "aria-label": "Rankings" }, Object.entries(KINDS).map(tab))),
    filters(of, state),
    of !== "artists" && narrowing(state, vocabulary),
    rows.length ? card(null, of === "albums" ? albumTiles(rows) : table(columns(of, rows, state), rows)) : none,
    pager(state, ranked),
    sql && card(null, h("details", {}, h("summary", {}, "The SQL behind this list"), h("pre", {}, h("code", {}, sql)), link(withQuery("/sql", { q: sql }), "Open it in the console"))),
  ];
}
