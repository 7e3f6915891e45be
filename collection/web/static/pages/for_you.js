import { get } from "../api.js";
import { card, counted, empty, h, link, score, table } from "../dom.js";
import { commas, playColumn, queueColumn, titleCell, titleLink } from "../lists.js";
import { playAll } from "../player.js";

const resembling = ({ resembles }) =>
  resembles.length > 0 && h("small.resembles", {}, "Sounds like ", commas(resembles.map((other) => [titleLink(other), other.artist && ` by ${other.artist}`])));

function suggestions(title, tracks, column, ifNone) {
  const all = tracks.length > 0 && h("button.main", { onclick: () => playAll(tracks) }, "▶ Play all");
  const list = tracks.length ? table([playColumn(tracks), ["Title", (t) => [titleCell(t), resembling(t)], "text.main"], column, queueColumn], tracks) : h("p.faint", {}, ifNone);
  return card(null, h("div.row.apart", {}, h("h2", {}, title), all), list);
}

export async function forYou() {
  const { long_unheard, never_played, clusters, taste_note } = await get("/for-you");
  const heading = h("h1", {}, "For you");
  if (taste_note && !long_unheard.length && !clusters.length) {
    const [words, command] = taste_note.split(/(?<=:) (?=collection )/);
    return [heading, empty(words, command)];
  }
  const columns = [
    ["Cluster", (c) => link(`/clusters/${c.cluster_id}`, c.name), "wrap"],
    ["Size", (c) => counted(c.track_count, "track"), "narrow.wide"],
    ["Played", (c) => counted(c.plays, "time"), "narrow"],
  ];
  return [
    heading,
    suggestions("Loved, but long unheard", long_unheard, ["Last played", (t) => t.last_played_at?.slice(0, 10) ?? "no record", "narrow"],
      "Nothing that you love is known to have gone unplayed for half a year."),
    suggestions("Never played, but likely", never_played, ["Taste", (t) => score(t.taste), "narrow"], taste_note ?? "You have played everything."),
    clusters.length > 0 && card("The clusters that you play most", table(columns, clusters)),
  ];
}
