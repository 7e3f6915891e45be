// Lists of tracks, and the links between their pages.

import { here, withQuery } from "./api.js";
import { art, counted, folderOf, h, link, score, table, titleOf } from "./dom.js";
import { enqueue, playButton } from "./player.js";

export const PAGE = 50;
export const titleLink = (track) => link(`/tracks/${track.track_id}`, titleOf(track));
export const playColumn = (tracks) => ["", (t, i) => playButton(t, tracks.slice(i + 1)), "narrow"];

export const artistLink = (name) => name && link(withQuery("/artist", { name }), name);
export const albumLink = (track) => {
  const name = track.album || folderOf(track);
  return track.album_id ? link(`/albums/${track.album_id}`, name) : name;
};
export const commas = (items) => items.filter(Boolean).flatMap((item, i) => (i ? [", ", item] : [item]));
export const chips = (tags) => tags.map((tag) => h("a.chip", { href: withQuery("/top", { tag }) }, tag));
// A track with no artist is known by its folder.
export const titleCell = (t) => [titleLink(t), h("small", {}, t.artist ? commas(t.artist.split("; ").map(artistLink)) : albumLink({ ...t, album: null }))];
export const queueColumn = ["", (t) => h("button.plain", { title: "Add to the queue", "aria-label": `Queue ${titleOf(t)}`, onclick: () => enqueue(t) }, "+"), "narrow.wide"];

export const trackTable = (tracks, ...last) =>
  table(
    [playColumn(tracks), ["Title", titleCell, "text.main"], ...(last.length ? last : [["Ability", (t) => score(t.ability), "narrow"]]), queueColumn],
    tracks,
  );

const tile = (href, id, title, ...about) => h("div.tile", {}, link(href, art(id), h("b", {}, title)), h("small", {}, about));
export const albumTiles = (albums) =>
  h("div.tiles", {}, albums.map((a) =>
    tile(`/albums/${a.album_id}`, a.cover_track_id, a.title,
      commas([a.is_compilation ? a.artist : artistLink(a.artist), a.year, a.rank && `no. ${a.rank}`]))));
export const artistTiles = (artists) =>
  h("div.tiles.round", {}, artists.map((a) =>
    tile(withQuery("/artist", { name: a.artist }), a.best_track_id, a.artist, a.track_count && counted(a.track_count, "track"))));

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
