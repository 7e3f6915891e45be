import { get } from "../api.js";
import { card, empty, h, link } from "../dom.js";
import { albumTiles, artistTiles, chips, trackTable } from "../lists.js";

export async function search(_, { q = "" }) {
  if (!q.trim()) return [h("h1", {}, "Find"), empty("Type a title, an album, an artist, a cluster or a tag above.")];
  const { tracks, albums, artists, clusters, tags } = await get("/search", { q });
  const groups = [chips(tags), clusters.map((c) => link(`/clusters/${c.cluster_id}`, c.name))].flat();
  const cards = [
    groups.length > 0 && card("Tags and clusters", h("div.row.loose", {}, groups)),
    artists.length > 0 && card("Artists", artistTiles(artists)),
    albums.length > 0 && card("Albums", albumTiles(albums)),
    tracks.length > 0 && card("Tracks", trackTable(tracks)),
  ].filter(Boolean);
  return [h("h1", {}, `“${q}”`), cards.length ? cards : empty("Nothing fits. Try fewer words.")];
}
