import { get } from "../api.js";
import { card, clock, empty, h, link, table, titleOf } from "../dom.js";
import { PAGE, pager, paging, playColumn, titleLink } from "../lists.js";
import { play } from "../player.js";
import { asText, axis, colour, PALETTE, plot } from "../plots.js";

const inkOf = (p) => PALETTE[(p.performance - 1) % PALETTE.length];
const nameOf = (p) => `${p.performance}. ${p.artist || titleOf(p)}`;

async function list(state) {
  const pieces = await get("/works", paging(state));
  const columns = [["Piece", (w) => link(`/works/${w.work_id}`, w.name), "wrap"], ["Performances", (w) => w.track_count, "narrow"]];
  const none = empty("No piece was found in several performances. They are matched by sound, so they need no tags.");
  return [h("h1", {}, "Works"), pieces.length ? card(null, table(columns, pieces.slice(0, PAGE))) : none, pager(state, pieces)];
}

function smoothed(values, reach) {
  return values.map((value, i) => {
    const near = values.slice(Math.max(0, i - reach), i + reach + 1).filter((v) => v != null);
    return value == null ? null : near.reduce((a, b) => a + b) / near.length;
  });
}

function curves({ performances, timing, passages }, of, onInstant) {
  const tempi = performances.map((p) => ({
    x: of(p, "time_s"),
    y: of(p, "tempo"),
    name: asText(nameOf(p)),
    line: { color: inkOf(p), width: 1.4 },
    hoverinfo: "name",
    hoverlabel: { namelength: 40 },
  }));
  const deviation = (name, yaxis) => ({
    x: timing.time_s,
    y: smoothed(timing[name], 10),
    yaxis,
    line: { color: colour("ink"), width: 1.2 },
    hoverinfo: "none",
  });
  const band = (p) => ({ type: "rect", x0: p.start_s, x1: p.end_s, yref: "paper", y0: 0, y1: 1, fillcolor: colour("wash"), line: { width: 0 }, layer: "below" });
  const layout = {
    xaxis: axis("Seconds in the reference", { anchor: "y3", fixedrange: false, showspikes: true, spikemode: "across", spikethickness: 1 }),
    yaxis: axis("Tempo, against the mean", { domain: [0.46, 1] }),
    yaxis2: axis("Std", { domain: [0.23, 0.42] }),
    yaxis3: axis("Entropy", { domain: [0, 0.19] }),
    shapes: passages.filter((p) => p.performance === 1).map(band),
    hoverdistance: -1,
  };
  const traces = [...tempi, deviation("deviation_std", "y2"), deviation("deviation_entropy", "y3")];
  const click = ({ points: [point] }) => onInstant(point.x, performances[point.curveNumber]);
  return plot("Tempo and deviation curves", traces.map((t) => ({ mode: "lines", ...t })), layout, { height: 500, on: { click } });
}

export async function works(id, state) {
  if (!id) return list(state);
  const work = await get(`/works/${id}`);
  const { performances, tempi } = work;
  const of = (p, name) => tempi[name].filter((_, row) => tempi.performance[row] === p.performance);
  const dot = (p) => h("span.dot", { style: `background:${inkOf(p)}` });
  const chooser = h("div.row", { id: "instant" }, h("span.faint", {}, "Click an instant to hear it in any performance. Drag to zoom."));
  let last = performances[0];

  function onInstant(seconds, chosen = last) {
    function hear(p) {
      last = p;
      const times = of(p, "own_time_s");
      play(p, times[Math.max(0, Math.min(times.length - 1, Math.round(seconds / tempi.time_s[1]) - 4))]);
    }
    const buttons = performances.map((p) => h("button", { onclick: () => hear(p) }, dot(p), nameOf(p)));
    chooser.replaceChildren(h("b", {}, `Hear ${clock(seconds)} in`), ...buttons);
    hear(chosen);
  }

  const role = (p) => [p.is_reference && "reference", p.is_most_typical && "most typical"].filter(Boolean).join(", ");
  const columns = [
    playColumn(performances),
    ["Performance", (p) => [dot(p), `${p.performance}. `, titleLink(p), h("small", {}, ` ${role(p)}`)]],
    ["Artist", (p) => p.artist, "wide"],
    ["Individuality", (p) => p.individuality?.toFixed(1)],
    ["Aligned", (p) => `${(100 * p.aligned_share).toFixed(0)}%`, "wide"],
  ];
  const passage = (p) =>
    h("button", { onclick: () => onInstant(p.start_s) }, `▶ ${clock(p.start_s)} to ${clock(p.end_s)}: ${p.disagreement.toFixed(0)}% apart`);
  return [
    h("div", {}, h("nav.faint", { "aria-label": "Breadcrumbs" }, link("/works", "Works")), h("h1", {}, work.name), work.notes.map((note) => h("p.faint", {}, note))),
    card(null, curves(work, of, onInstant), chooser),
    card("Where they disagree most", h("div.row", {}, work.passages.filter((p) => p.performance === 1).map(passage))),
    card("Performances", table(columns, performances)),
  ];
}
