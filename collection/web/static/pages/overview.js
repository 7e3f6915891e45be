import { get, go } from "../api.js";
import { card, counted, empty, h, link, number, table } from "../dom.js";
import { albumTiles, PAGE, pager, paging, trackTable } from "../lists.js";
import { axis, PALETTE, plot } from "../plots.js";

const figure = (value, words, href) =>
  h("div.card", {}, h("b", {}, value), href ? link(href, words) : h("span.faint", {}, words));
const counting = (count, noun, href) => figure(number(count), count === 1 ? noun : `${noun}s`, href);

function running(progress) {
  const box = card(null);
  async function follow(now) {
    if (!now) return go(location.pathname + location.search, { replace: true });
    const count = now.total ? `: ${number(now.done)} of ${number(now.total)}` : "";
    const bar = h("progress", { max: now.total, value: now.total ? now.done : null, "aria-label": now.stage });
    box.replaceChildren(h("h2", {}, `An index is running. ${now.stage}${count}`), bar);
    await new Promise((resolve) => setTimeout(resolve, 2000));
    const status = box.isConnected && (await get("/status").catch(() => null));
    if (status && box.isConnected) follow(status.running);
  }
  follow(progress);
  return box;
}

function bars(title, pairs, unit, ink, shift = 0) {
  if (!pairs?.length) return null;
  const x = pairs.map(([value]) => (shift ? value + shift : value));
  const trace = { type: "bar", x, y: pairs.map((pair) => pair[1]), marker: { color: ink }, hoverinfo: "x+y" };
  const layout = { xaxis: axis(unit, { showgrid: false, ...(!shift && { dtick: 1 }) }), yaxis: axis("Tracks"), bargap: 0.12 };
  return card(title, plot(`How ${title.toLowerCase()} is spread`, [trace], layout));
}

function failed(status, failures, state) {
  const reasons = [["Files", (r) => number(r.files), "narrow"], ["Reason", (r) => r.reason, "wrap"]];
  const files = [["File", (f) => f.path, "wrap"], ["Reason", (f) => f.reason, "wrap"]];
  const each = h("details", { open: Boolean(state.page) }, h("summary", {}, "Each file"), table(files, failures.slice(0, PAGE)), pager(state, failures));
  return card("Failures", table(reasons, status.failure_reasons.slice(0, 10)), each);
}

export async function overview(_, state) {
  const [status, spread, failures, best, albums] = await Promise.all([
    get("/status"), get("/spread"), get("/failures", paging(state)), get("/top/tracks", { limit: 6 }), get("/top/albums", { limit: 7 }),
  ]);
  const heading = h("h1", {}, "Your library");
  if (!status.runs.length) return [heading, empty("Nothing is indexed yet. Start with:", "collection index ~/Music")];
  const others = Object.entries(status.tracks).filter(([kind, count]) => kind !== "ok" && count);
  const runs = [
    ["Started (UTC)", (run) => run.started_at.slice(0, 16)],
    ["Outcome", (run, i) => run.outcome ?? (status.running && !i ? "running" : "interrupted")],
    ["Analysed", (run) => counted(run.analysed, "track")],
  ];
  return [
    h("div", {}, heading, h("p.faint", {}, status.folders.join(" · "))),
    status.running && running(status.running),
    status.has_earlier_scores && h("p", {}, "The scores are an earlier release's until nine tracks in ten have been analysed again. Run: collection index"),
    h(
      "div.grid.figures",
      {},
      figure(number(status.tracks.ok), status.tracks.ok === 1 ? "track analysed" : "tracks analysed"),
      figure((status.duration_s / 3600).toFixed(1), "hours"),
      figure(number(status.ranked), "ranked", "/top"),
      counting(status.clusters, "cluster", "/clusters"),
      counting(status.works, "work", "/works"),
      others.map(([kind, count]) => figure(number(count), kind)),
    ),
    albums.length > 0 && card("Best-played albums", albumTiles(albums)),
    h(
      "div.grid",
      {},
      bars("Tempo", spread.tempo_bpm, "BPM", PALETTE[0], 5),
      bars("Key", spread.musical_key?.map(([key, n]) => [key.replace(" major", "").replace(" minor", "m"), n]), "", PALETTE[1]),
      bars("Ability", spread.ability, "Score", PALETTE[2], 2.5),
    ),
    h("div.grid", {}, best.length > 0 && card("Best played", trackTable(best)), card("Last runs", table(runs, status.runs))),
    status.failure_reasons.length > 0 && failed(status, failures, state),
  ];
}
