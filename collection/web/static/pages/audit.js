import { get, go, here } from "../api.js";
import { card, counted, empty, h, link, number, table } from "../dom.js";
import { finding, mark, words } from "../findings.js";
import { PAGE, pager, paging } from "../lists.js";

export async function audit(_, state) {
  const { check, delivery, album } = state;
  const { findings, by_finding, by_album, unmeasured } = await get("/audit", { check, delivery, album, ...paging(state) });
  const to = (changes) => here({ ...changes, page: null });
  const onchange = ({ target }) => go(to({ delivery: target.checked, check: null }), { replace: true });
  const kinds = [
    ["Finding", (row) => link(to({ check: row.finding }), words(row.finding))],
    ["", (row) => mark(row.severity), "narrow"],
    ["Count", (row) => number(row.count), "narrow"],
  ];
  const albums = [
    ["Album", (row) => [link(to({ album: row.album_id }), row.title), h("small", {}, row.findings.split(", ").map(words).join(", "))], "text.main"],
    ["Errors", (row) => number(row.errors), "narrow"],
    ["Warnings", (row) => number(row.warnings), "narrow"],
  ];
  return [
    h("div.row.apart", {}, h("h1", {}, "Audit"),
      h("div.row", {}, (check || album) && link(to({ check: null, album: null }), "Show all"),
        h("label", {}, h("input", { id: "delivery", type: "checkbox", checked: Boolean(delivery), onchange }), " Check for delivery too"))),
    unmeasured > 0 && h("p", {}, `${counted(unmeasured, "track")} not measured yet. Run: collection index`),
    findings.length
      ? [
        h("div.grid", {}, card("By finding", table(kinds, by_finding)), by_album.length > 0 && card("By album", table(albums, by_album.slice(0, 8)))),
        card(null, findings.slice(0, PAGE).map(finding)),
      ]
      : empty("The audit has found nothing here."),
    pager(state, findings),
  ];
}
