import { get, go, here, withQuery } from "../api.js";
import { card, empty, h, link, score, table } from "../dom.js";
import { PAGE, pager, paging, playColumn, titleLink } from "../lists.js";

const KINDS = { tracks: "Tracks", singers: "Singers", artists: "Artists" };
const FROM_LOW = new Set(["rank", "title", "artist", "album", "year"]);
const change = (values) => go(here({ ...values, page: null }), { replace: true });

function sorter(state, sort, words) {
  const isChosen = (state.sort ?? "rank") === sort;
  const descending = isChosen ? !state.descending : !FROM_LOW.has(sort);
  return link(here({ sort, descending, page: null }), words, isChosen ? (state.descending ? " ↓" : " ↑") : "");
}

function columns(of, rows, state) {
  const by = (sort, words, cell, kind) => [sorter(state, sort, words), cell ?? ((row) => row[sort]), kind];
  const artist = (row) => row.artist && link(withQuery("/top", { q: row.artist }), row.artist);
  if (of === "artists") {
    return [
      by("rank", "#", null, "narrow"),
      by("artist", "Artist", artist),
      ["Ability", (row) => score(of === "singers" ? row.singing : row.ability)],
      by("mean_ability", "Plain mean", (row) => row.mean_ability.toFixed(0), "wide"),
      by("track_count", "Tracks"),
    ];
  }
  const title = (row) => [titleLink(row), row.is_machine_timed && h("small", {}, " sequenced")];
  return [
    playColumn(rows),
    by("rank", "#", null, "narrow"),
    by("title", "Title", title, "text.main"),
    by("artist", "Artist", artist, "text.wide"),
    by("album", "Album", null, "text.wide"),
    [of === "singers" ? "Singing" : "Ability", (row) => score(of === "singers" ? row.singing : row.ability)],
    of === "tracks" && by("timing", "Timing", (row) => row.timing?.toFixed(0), "wide"),
    by("intonation", "Intonation", (row) => row.intonation?.toFixed(0), "wide"),
    by("ability_confidence", "Confidence", (row) => row.ability_confidence.toFixed(2), "wide"),
  ].filter(Boolean);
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
  const search = { id: "q", type: "search", value: state.q, maxlength: 200, placeholder: "Search", "aria-label": "Search" };
  return h(
    "div.row",
    {},
    h("input", { ...search, oninput }),
    of === "tracks" && box("played", "Played by people", true),
    of !== "artists" && box("confidence", "Confident scores", 0.5),
  );
}

export async function top(_, state) {
  const of = Object.hasOwn(KINDS, state.of) ? state.of : "tracks";
  const { q, sort, descending, played, confidence, cluster, tag } = state;
  const found = await get(`/top/${of}`, { q, sort, descending, played, confidence, cluster, tag, ...paging(state) });
  const rows = found.slice(0, PAGE);
  const tab = ([kind, words]) =>
    h("a", { href: withQuery("/top", { of: kind, q }), "aria-current": kind === of && "page" }, words);
  const none =
    q || tag || played || confidence || state.page
      ? empty("Nothing fits. Try fewer words or filters.")
      : of === "singers"
        ? empty("No solo singing was found. To declare a folder of it:", "collection index --vocals FOLDER")
        : empty("Nothing is ranked yet. Rankings come at the end of:", "collection index");
  return [
    h("div.row.apart", {}, h("h1", {}, `Top ${of}`, tag && of !== "artists" && `: ${tag}`), h("nav.tabs", { "aria-label": "Rankings" }, Object.entries(KINDS).map(tab))),
    filters(of, state),
    rows.length ? card(null, table(columns(of, rows, state), rows)) : none,
    pager(state, found),
  ];
}
