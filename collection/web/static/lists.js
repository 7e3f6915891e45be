// Lists of tracks, and the links between their pages.

import { here } from "./api.js";
import { h, link, score, table, titleOf } from "./dom.js";
import { playButton } from "./player.js";

export const PAGE = 50;
export const titleLink = (track) => link(`/tracks/${track.track_id}`, titleOf(track));
export const playColumn = (tracks) => ["", (t, i) => playButton(t, tracks.slice(i + 1)), "narrow"];

export const trackTable = (tracks, last = ["Ability", (t) => score(t.ability), "narrow"]) =>
  table([playColumn(tracks), ["Title", titleLink, "text.main"], ["Artist", (t) => t.artist, "text.wide"], last], tracks);

const pageOf = (state) => Math.max(1, Math.floor(Number(state.page)) || 1);
// One row more than is shown tells whether there is another page.
export const paging = (state) => ({ offset: (pageOf(state) - 1) * PAGE, limit: PAGE + 1 });

export function pager(state, rows) {
  const page = pageOf(state);
  if (page === 1 && rows.length <= PAGE) return null;
  const to = (number, words) => h("a.button", { href: here({ page: number > 1 && number }) }, words);
  return h(
    "nav.row",
    { "aria-label": "Pages of the list" },
    page > 1 && to(page - 1, "Previous"),
    h("span.faint", {}, `Page ${page}`),
    rows.length > PAGE && to(page + 1, "Next"),
  );
}
