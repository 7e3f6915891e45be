import { get, withQuery } from "../api.js";
import { art, card, clock, h, link, titleOf } from "../dom.js";
import { finding } from "../findings.js";
import { albumLink, artistLink, chips, commas, trackTable } from "../lists.js";
import { audio, begin, play, playingId } from "../player.js";
import { axis, colour, PALETTE, plot } from "../plots.js";
import { stars } from "../stars.js";

const MOST_MOODS = 5;

// The strongest of each kind come first.
function shownTags(tags) {
  const moods = tags.filter(({ kind, score }) => kind === "mood" && score >= 50).slice(0, MOST_MOODS);
  return tags.filter((row) => row.kind !== "mood" || moods.includes(row)).map(({ tag }) => tag);
}

function hero(track) {
  const facts = [
    track.status !== "ok" && track.status,
    track.is_excluded && "excluded",
    track.duration_s && clock(track.duration_s),
    track.tempo_bpm && `${track.tempo_bpm.toFixed(0)} BPM, ${track.metre} time`,
    track.musical_key && `${track.musical_key} (${track.camelot_key})`,
    track.loudness_lufs && `${track.loudness_lufs.toFixed(0)} LUFS`,
    track.energy != null && `energy ${track.energy.toFixed(0)}, valence ${track.valence.toFixed(0)}`,
    track.codec,
  ];
  const preview = { start_s: track.preview_start_s, end_s: track.preview_start_s + 30 };
  const about = h(
    "div",
    {},
    h("small.kind", {}, facts.filter(Boolean).join(" · ")),
    h("h1", {}, titleOf(track)),
    h("p", {}, commas([...track.artists.map(artistLink), albumLink(track), track.year, track.genre])),
    h("div.row", {}, chips(shownTags(track.auto_tags))),
    h(
      "div.row",
      {},
      track.status === "ok" && [
        h("button.main", { onclick: () => play(track) }, "▶ Play"),
        track.preview_start_s > 0 && h("button", { onclick: () => begin({ ...track, excerpt: preview }) }, "▶ Preview"),
        h("a.button", { href: withQuery("/playlists", { seeds: track.track_id }) }, "More like this"),
      ],
      stars(track),
    ),
    h("p", {}, h("small", {}, track.path, track.warning && ` (${track.warning})`)),
  );
  return h("div.hero", {}, art(track.track_id), about);
}

// The track from left to right: its rhythms above, and its weak passages below.
function timeline(track, segments) {
  if (!track.duration_s) return null;
  const share = (seconds) => `${(100 * seconds) / track.duration_s}%`;
  const span = (kind, { start_s, end_s }, words, from_s = start_s) =>
    h(`button.${kind}`, { style: `left:${share(start_s)};width:${share(end_s - start_s)}`, title: `${clock(start_s)}: ${words}`, onclick: () => play(track, from_s) }, words);
  const head = h("i", { hidden: true });
  const onclick = (event) => event.target === line && play(track, (event.offsetX / line.clientWidth) * track.duration_s);
  const line = h(
    "div.timeline",
    { onclick },
    segments.map((s) => span("rhythm", s, `${s.tempo_bpm.toFixed(0)} BPM, ${s.metre}`)),
    track.weak_passages.map((p) => span("weak", p, p.fault, Math.max(0, p.start_s - 1))),
    head,
  );
  audio.addEventListener("timeupdate", function follow() {
    if (!line.isConnected && line.dataset.seen) return audio.removeEventListener("timeupdate", follow);
    if (line.isConnected) line.dataset.seen = true;
    [head.hidden, head.style.left] = [playingId() !== track.track_id, share(audio.currentTime)];
  });
  return card(null, line, h("div.row.apart", {}, h("small", {}, "0:00"), h("small.wide", {}, "Rhythms, and weak passages. Click to hear."), h("small", {}, clock(track.duration_s))));
}

function ability(track) {
  const scores = ["ability", "timing", "intonation", "technique", "dynamics", "singing"].filter((name) => track[name] != null);
  const moment = (time) =>
    h("button", { onclick: () => play(track, time.split(":").reduce((total, part) => 60 * total + Number(part), 0)) }, time);
  const lines = (sentences) => h("ul", {}, sentences.map((sentence) => h("li", {}, sentence.split(/(\d+(?::\d\d)+)/).map((text, i) => (i % 2 ? moment(text) : text)))));
  const passage = ({ start_s, end_s, fault }) =>
    h("button", { onclick: () => play(track, Math.max(0, start_s - 1)) }, `▶ ${[...new Set([start_s, end_s].map(clock))].join(" to ")}: ${fault}`);
  return card(
    "How well it is played",
    h("div.grid.figures", { style: "--least:90px" }, scores.map((name) => h("div", {}, h("b", {}, track[name].toFixed(0)), h("small", {}, name))),
      track.ability != null && h("div", {}, h("b", {}, track.ability_confidence.toFixed(2)), h("small", {}, "confidence")),
      track.singing != null && !track.is_solo_voice && h("div", {}, h("b", {}, track.singing_confidence.toFixed(2)), h("small", {}, "confidence in the singing"))),
    lines(track.explanation.length ? track.explanation : ["It has not been scored yet."]),
    track.ability != null && track.ability_note && h("p.faint", {}, `${track.ability_note[0].toUpperCase()}${track.ability_note.slice(1)}.`),
    track.singing_note && track.singing_note !== track.ability_note && h("p.faint", {}, `The singing${track.singing == null ? " is not scored" : ""}: ${track.singing_note}.`),
    track.details.length > 0 && h("details", {}, h("summary", {}, "Every measure"), lines(track.details)),
    track.weak_passages.length > 0 && [h("h2", {}, "Weakest passages"), h("div.row", {}, track.weak_passages.map(passage))],
  );
}

async function neighbours(id) {
  const list = h("div");
  async function choose(by) {
    const alike = await get(`/tracks/${id}/similar`, { by });
    for (const tab of tabs) tab.setAttribute("aria-pressed", tab.textContent === by);
    list.replaceChildren(alike.length ? trackTable(alike) : h("p.faint", {}, "It has no neighbours of this kind."));
  }
  const tabs = ["all", "style", "timbre", "rhythm", "melody", "harmony"].map((by) => h("button", { onclick: () => choose(by) }, by));
  await choose("all");
  return card(null, h("div.row.apart", {}, h("h2", {}, "Similar tracks"), h("div.tabs", {}, tabs)), list);
}

function curve(title, y, step, ink, xaxis, from = 0) {
  const trace = { y, x0: from, dx: step, fill: "tozeroy", mode: "lines", line: { color: ink, width: 1.5 }, hoverinfo: "x" };
  return y && card(title, plot(title, [trace], { xaxis, yaxis: axis("", { showticklabels: false }) }));
}

function beats(track, { running_histograms: z, step_s, slowest_bpm, segments }) {
  if (!z) return null;
  const colorscale = [[0, colour("card")], [0.45, PALETTE[0]], [1, colour("ink")]];
  const heat = { type: "heatmap", z, x0: step_s / 2, dx: step_s, y0: slowest_bpm, dy: 1, colorscale, showscale: false, hoverinfo: "x+y" };
  const lines = segments.map((s) => ({
    x: [s.start_s, (s.start_s + s.end_s) / 2, s.end_s],
    y: Array(3).fill(s.tempo_bpm),
    text: ["", `${s.tempo_bpm.toFixed(0)}, ${s.metre}`, ""],
    mode: "lines+text",
    textposition: "top center",
    textfont: { color: colour("ink") },
    line: { color: PALETTE[1], width: 2, dash: "dot" },
    hoverinfo: "skip",
  }));
  const layout = { xaxis: axis("Seconds (click to hear)", { showgrid: false }), yaxis: axis("BPM", { showgrid: false }) };
  const on = { click: ({ points }) => play(track, points[0].x) };
  return card("Running beat histogram, and stretches of steady rhythm", plot("Running beat histogram", [heat, ...lines], layout, { height: 280, on }));
}

function sungLine(track, names) {
  const notes = track.sung_notes;
  if (!notes.length) return null;
  const bars = (chosen, ink) => ({
    x: chosen.flatMap((note) => [note.start_s, note.end_s, null]),
    y: chosen.flatMap((note) => [note.cents, note.cents, null]),
    mode: "lines",
    line: { color: ink, width: 6 },
    hoverinfo: "x",
  });
  const tickvals = [-4, -3, -2, -1, 0, 1].flatMap((octave) => track.sung_scale.map((cents) => cents + 1200 * octave));
  const ticktext = tickvals.map((_, i) => names[i % names.length]);
  const isOff = (note) => note.error_cents >= 35;
  const traces = [bars(notes.filter((note) => !isOff(note)), PALETTE[0]), bars(notes.filter(isOff), PALETTE[1])];
  const layout = { xaxis: axis("Seconds (click to hear)", { showgrid: false }), yaxis: axis("", { tickvals, ticktext }) };
  const on = { click: ({ points }) => play(track, Math.max(0, points[0].x - 1)) };
  return card("The sung notes over the scale. Those that miss it are in the second colour", plot("Sung notes", traces, layout, { height: 320, on }));
}

function relatives(track) {
  const cluster = (c) => h("li", {}, link(`/clusters/${c.cluster_id}`, c.name), c.tree !== "default" && h("small", {}, ` in ${c.tree}`));
  const copy = (c) => h("li", {}, link(`/tracks/${c.track_id}`, c.path), h("small", {}, ` ${c.codec}${c.duplicate_of ? "" : ", the best copy"}`));
  const kind = (t) => (!t.version_of ? "source" : t.has_vocals === false ? "no vocals" : "version");
  const others = track.other_performances;
  return h(
    "div.grid",
    {},
    track.clusters.length > 0 && card("Clusters", h("ul", {}, track.clusters.map(cluster))),
    track.copies.length > 0 && card("Copies", h("ul", {}, track.copies.map(copy))),
    track.versions.length > 0 && card("Versions", trackTable(track.versions, ["Kind", kind, "narrow"], ["Length", (t) => clock(t.duration_s), "narrow"])),
    others.length > 0 &&
      card(
        "Other performances",
        trackTable(others, ["Individuality", (t) => t.individuality?.toFixed(1), "narrow"]),
        h("p", {}, link(`/works/${others[0].work_id}`, "See where they differ")),
      ),
  );
}

export async function track(id) {
  const [whole, plots, similar, { findings }] = await Promise.all([
    get(`/tracks/${id}`), get(`/tracks/${id}/plots`), neighbours(id), get("/audit", { track: id }),
  ]);
  const noteAxis = axis("", { tickvals: plots.note_names.map((_, i) => i), ticktext: plots.note_names });
  return [
    hero(whole),
    timeline(whole, plots.segments),
    findings.length > 0 && card("Audit", findings.map(finding)),
    h("div.grid", {}, ability(whole), similar),
    h(
      "div.grid",
      {},
      curve("Gaps between onsets", plots.gap_density, 10 / 999, PALETTE[0], axis("Seconds")),
      plots.sung_histogram
        ? curve("Sung pitches", plots.sung_histogram, 10, PALETTE[2], axis("Cents from the median", { dtick: 100 }), -595)
        : curve("Pitch histogram", plots.pitch_histogram, 0.2, PALETTE[2], noteAxis),
    ),
    sungLine(whole, plots.sung_scale_names),
    beats(whole, plots),
    relatives(whole),
  ];
}
