import { get, send, withQuery } from "../api.js";
import { card, counted, download, h, link, table } from "../dom.js";

const { history } = globalThis;

const EXAMPLES = {
  "Best played": "SELECT rank, track_id, title, artist, ability\nFROM top_tracks ORDER BY rank LIMIT 20",
  "Near 120 BPM, in minor":
    "SELECT track_id, title, tempo_bpm, musical_key FROM tracks\nWHERE tempo_bpm BETWEEN 115 AND 125 AND musical_key LIKE '% minor'\nORDER BY tempo_bpm",
  "Best of each cluster":
    "SELECT c.cluster_id, c.name, t.track_id, t.title FROM cluster_tree c\nJOIN cluster_tracks m ON m.cluster_id = c.cluster_id AND m.ability_rank = 1\nJOIN tracks t ON t.track_id = m.track_id\nWHERE c.tree = 'default' AND c.depth = 0",
  Copies: "SELECT track_id, path, duplicate_of FROM tracks WHERE duplicate_of IS NOT NULL",
};
const PAGES = { track_id: "tracks", neighbour_id: "tracks", duplicate_of: "tracks", version_of: "tracks", cluster_id: "clusters", work_id: "works", album_id: "albums" };

function cell(name, value) {
  if (value == null) return h("span.faint", {}, "NULL");
  if (Object.hasOwn(PAGES, name) && Number.isInteger(value)) return link(`/${PAGES[name]}/${value}`, String(value));
  return String(typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(6)) : value);
}

export async function sql(_, state) {
  const views = await get("/views");
  const onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run();
  const editor = h("textarea", { "aria-label": "Query", spellcheck: "false", onkeydown }, state.q ?? EXAMPLES["Best played"]);
  const outcome = h("p.faint", { role: "status" }, "Read-only. Ctrl+Enter runs it.");
  const result = card(null);
  result.hidden = true;

  async function attempt(format, use) {
    [outcome.className, outcome.textContent] = ["faint", "Running…"];
    try {
      outcome.textContent = await use(await send("POST", "/sql", { sql: editor.value, format }));
    } catch (error) {
      [outcome.className, outcome.textContent, result.hidden] = ["error", error.message, true];
    }
  }
  const run = () =>
    attempt("json", async (response) => {
      const { columns, rows, is_cut } = await response.json();
      if (editor.isConnected) history.replaceState(null, "", withQuery("/sql", { q: editor.value }));
      result.replaceChildren(table(columns.map((name, i) => [name, (row) => cell(name, row[i]) || " "]), rows));
      result.hidden = false;
      return counted(rows.length, "row") + (is_cut ? " are shown. There are more." : "");
    });
  const fetchFile = () =>
    attempt("csv", async (response) => {
      download(await response.blob(), "query.csv");
      return "Downloaded.";
    });

  const example = ([name, text]) => h("button", { onclick: () => ((editor.value = text), run()) }, name);
  const view = ([name, columns]) => h("details", {}, h("summary", {}, h("code", {}, name)), h("p.faint", {}, columns.join(", ")));
  const buttons = h("div.row", {}, h("button.main", { onclick: run }, "Run"), h("button", { onclick: fetchFile }, "Download CSV"), outcome);
  return [
    h("h1", {}, "SQL"),
    card(null, editor, buttons),
    result,
    h("div.grid", {}, card("Examples", h("div.row", {}, Object.entries(EXAMPLES).map(example))), card("Views", Object.entries(views).map(view))),
  ];
}
