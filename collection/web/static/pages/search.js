import { get, withQuery } from "../api.js";
import { card, empty, h, link, score } from "../dom.js";
import { albumTiles, artistTiles, chips, trackTable } from "../lists.js";
import { playAll } from "../player.js";
import { findBySound, readingOf } from "../reading.js";

const SOUNDING = 30;

function sounding(q, matches) {
  const tracks = matches.tracks ?? [];
  const actions = tracks.length > 0 && [
    h("button.main", { onclick: () => playAll(tracks) }, "▶ Play all"),
    h("a.button", { href: withQuery("/playlists", { sounds: q }) }, "Make a playlist"),
  ];
  const columns = [
    ["Style", (t) => t.style, "narrow.wide"],
    ["BPM", (t) => t.tempo_bpm?.toFixed(0), "narrow.wide"],
    ["Fit", (t) => score(t.fit), "narrow"],
  ];
  const heading = h("div.row.apart", {}, h("h2", {}, "By sound"), h("div.row", {}, actions));
  return card(null, heading, readingOf(q, matches), tracks.length > 0 && trackTable(tracks, ...columns));
}

export async function search(_, { q = "" }) {
  if (!q.trim()) return [h("h1", {}, "Find"), empty("Type a title, an album, an artist or a cluster above, or say how it should sound: slow piano, no vocals.")];
  const [{ tracks, albums, artists, clusters, tags }, matches] = await Promise.all([
    get("/search", { q }),
    findBySound(q, SOUNDING).catch((error) => ({ reading: error.message })),
  ]);
  const groups = [chips(tags), clusters.map((c) => link(`/clusters/${c.cluster_id}`, c.name))].flat();
  const named = [
    groups.length > 0 && card("Tags and clusters", h("div.row.loose", {}, groups)),
    artists.length > 0 && card("Artists", artistTiles(artists)),
    albums.length > 0 && card("Albums", albumTiles(albums)),
    tracks.length > 0 && card("Tracks", trackTable(tracks)),
  ].filter(Boolean);
  const hasSounds = matches.tracks?.length > 0;
  return [
    h("h1", {}, `“${q}”`),
    named,
    !named.length && !hasSounds && empty("Nothing fits. Try fewer words."),
    (hasSounds || !named.length) && sounding(q, matches),
  ];
}
