// The pages of an album and of an artist.

import { get, withQuery } from "../api.js";
import { art, card, clock, counted, h, score } from "../dom.js";
import { albumLink, albumTiles, artistLink, artistTiles, chips, commas, trackTable } from "../lists.js";
import { playAll } from "../player.js";

const ABILITY = ["Ability", (t) => score(t.ability), "narrow"];

function hero(kind, title, coverId, facts, subject) {
  const seeds = subject.tracks.filter((t) => t.rank).slice(0, 3).map((t) => t.track_id).join();
  const about = h(
    "div",
    {},
    h("small.kind", {}, kind),
    h("h1", {}, title),
    h("p", {}, commas([...facts, subject.rank && `no. ${subject.rank} by ability, with ${subject.ability.toFixed(0)}`])),
    h("div.row", {}, chips([...subject.tags, ...subject.moods])),
    h("div.row", {}, h("button.main", { onclick: () => playAll(subject.tracks) }, "▶ Play"),
      seeds && h("a.button", { href: withQuery("/playlists", { seeds }) }, "More like this")),
  );
  return h("div.hero", {}, art(coverId), about);
}

export async function album(id) {
  const record = await get(`/albums/${id}`);
  const by = record.artist === "Various Artists" ? record.artist : artistLink(record.artist);
  const facts = [by, record.year, counted(record.track_count, "track"), `${Math.round(record.duration_s / 60)} min`];
  const place = (t) => t.track_number && `${record.disc_count > 1 && t.disc_number ? `${t.disc_number}-` : ""}${t.track_number}`;
  return [
    hero("Album", record.title, record.cover_track_id, facts, record),
    card(null, trackTable(record.tracks, ["No.", place, "narrow.wide"], ["Length", (t) => clock(t.duration_s), "narrow"], ABILITY)),
    record.similar.length > 0 && card("Albums like it", albumTiles(record.similar)),
  ];
}

export async function artist(_, { name }) {
  const performer = await get("/artist", { name });
  return [
    hero("Artist", performer.artist, performer.tracks[0].track_id, [counted(performer.tracks.length, "track")], performer),
    card("Albums", albumTiles(performer.albums)),
    card("Best played", trackTable(performer.tracks.slice(0, 30), ["Album", albumLink, "text.wide"], ABILITY)),
    performer.similar.length > 0 && card("Artists like them", artistTiles(performer.similar)),
  ];
}
