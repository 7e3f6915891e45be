// A finding of the audit, with a button that plays its moment and perhaps its spectrogram.

import { get } from "./api.js";
import { clock, h, titleOf } from "./dom.js";
import { albumLink, artistLink, commas, titleLink } from "./lists.js";
import { play } from "./player.js";
import { axis, plot } from "./plots.js";

const SEEN_IN_THE_SPECTRUM = new Set(["lossy_source", "upsampled"]);
const LEAD_S = { sudden_end: 4, damaged: 4 }; // How long before its moment a finding is played from.
const INKS = [[0, "#000004"], [0.3, "#51127c"], [0.55, "#b73779"], [0.8, "#fc8961"], [1, "#fcfdbf"]];
export const words = (finding) => finding.replace("isrc", "ISRC").replaceAll("_", " ");
export const mark = (severity) => h(`b.${severity}`, {}, severity);

// It is decoded only when it is opened.
function spectrogram(row, open) {
  const box = h("div");
  async function ontoggle() {
    if (box.hasChildNodes()) return;
    box.append(h("p.faint", {}, "Decoding…"));
    try {
      const { levels_db: z, start_s, step_s, step_hz } = await get(`/tracks/${row.track_id}/spectrogram`, { at_s: row.at_s });
      const heat = { type: "heatmap", z, x0: start_s, dx: step_s, y0: 0, dy: step_hz / 1000, zmin: -125, zmax: -20, colorscale: INKS, colorbar: { title: { text: "dB" }, thickness: 10 }, hoverinfo: "x+y+z" };
      const layout = { xaxis: axis("Seconds (click to hear)", { showgrid: false }), yaxis: axis("kHz", { showgrid: false }) };
      box.replaceChildren(plot("Spectrogram", [heat], layout, { height: 300, on: { click: ({ points }) => play(row, points[0].x) } }));
    } catch (error) {
      box.replaceChildren(h("p.error", {}, error.message));
    }
  }
  return h("details", { open, ontoggle }, h("summary", {}, "Spectrogram"), box);
}

export function finding(row, index) {
  const onclick = () => play(row, Math.max(0, (row.at_s ?? 0) - (LEAD_S[row.finding] ?? 1)));
  const moment = row.at_s == null ? "Play" : clock(Math.floor(row.at_s));
  return h(
    "div.finding",
    {},
    h("button", { onclick, "aria-label": `Play ${titleOf(row)} at its ${words(row.finding)}` }, `▶ ${moment}`),
    h("div", {},
      h("p", {}, titleLink(row), " ", h("small", {}, commas([row.artist && artistLink(row.artist), albumLink(row), row.path.split(/[/\\]/).at(-1)]))),
      h("p", {}, mark(row.severity), ` ${words(row.finding)}: ${row.detail}`),
      SEEN_IN_THE_SPECTRUM.has(row.finding) && spectrogram(row, index === 0)),
  );
}
