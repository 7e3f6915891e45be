// The pages of an album and of an artist.

import { get, withQuery } from "../api.js";
import { art, card, clock, counted, h, score } from "../dom.js";
import { albumLink, albumTiles, artistLink, artistTiles, chips, commas, trackTable } from "../lists.js";
import { playAll } from "../player.js";

const ABILITY = ["Ability", (t) => score(t.ability), "narrow"];

function hero(kind, title, coverId, facts, found) {
  const seeds = found.tracks.filter((t) => t.rank).slice(0, 3).map((t) => t.track_id).join();
  const about = h(
    "div",
    {},
    h("small.kind", {}, kind),
    h("h1", {}, title),
    h("p", {}, commas([...facts, found.rank && `no. ${found.rank} by ability, with ${found.ability.toFixed(0)}`])),
    h("div.row", {}, chips([...found.tags, ...found.moods])),
    h("div.row", {}, h("button.main", { onclick: () => playAll(found.tracks) }, "▶ Play"),
      seeds && h("a.button", { href: withQuery("/playlists", { seeds }) }, "More like this")),
  );
  return h("div.hero", {}, art(coverId), about);
}

export async function album(id) {
  const found = await get(`/albums/${id}`);
  const by = found.is_compilation ? found.artist : artistLink(found.artist);
  const facts = [by, found.year, counted(found.track_count, "track"), `${Math.round(found.duration_s / 60)} min`];
  const place = (t) => t.track_number && `${found.disc_count > 1 && t.disc_number ? `${t.disc_number}-` : ""}${t.track_number}`;
  return [
    hero("Album", found.title, found.cover_track_id, facts, found),
    card(null, trackTable(found.tracks, ["No.", place, "narrow.wide"], ["Length", (t) => clock(t.duration_s), "narrow"], ABILITY)),
    found.similar.length > 0 && card("Albums like it", albumTiles(found.similar)),
  ];
}

export async function artist(_, { name }) {
  const found = await get("/artist", { name });
  return [
    hero("Artist", found.artist, found.tracks[0].track_id, [counted(found.tracks.length, "track")], found),
    card("Albums", albumTiles(found.albums)),
    card("Best played", trackTable(found.tracks.slice(0, 30), ["Album", albumLink, "text.wide"], ABILITY)),
    found.similar.length > 0 && card("Artists like them", artistTiles(found.similar)),
  ];
}
