import { get } from "../api.js";
import { card, empty, h, link, titleOf } from "../dom.js";
import { PAGE, pager, paging } from "../lists.js";
import { playButton } from "../player.js";

function copy(row) {
  const facts = [row.codec, row.bit_rate && `${Math.round(row.bit_rate / 1000)} kbit/s`, `${(row.size_bytes / 1e6).toFixed(1)} MB`];
  return h(
    row.is_best ? "div.copy.best" : "div.copy",
    {},
    h("div.row", {}, playButton(row), h("b", {}, row.is_best ? "Best" : "Lesser"), h("span", {}, row.reason)),
    h("p.faint", {}, facts.filter(Boolean).join(" · ")),
    h("p", {}, h("small", {}, link(`/tracks/${row.track_id}`, row.path))),
  );
}

export async function copies(_, state) {
  const groups = await get("/copies", paging(state));
  const group = (rows) => card([titleOf(rows[0]), rows[0].artist].filter(Boolean).join(" · "), h("div.grid", { style: "--least:260px" }, rows.map(copy)));
  return [
    h("div", {}, h("h1", {}, "Copies"), h("p.faint", {}, "Only the best copy of a recording is ranked and clustered. Nothing is ever deleted.")),
    groups.length ? groups.slice(0, PAGE).map(group) : empty("No recording is in the library twice."),
    pager(state, groups),
  ];
}
