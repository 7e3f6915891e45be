import { get, go, here, send, withQuery } from "../api.js";
import { ask, card, counted, empty, h, link } from "../dom.js";
import { PAGE, pager, paging, trackTable } from "../lists.js";
import { trackMap } from "../map.js";
import { asText, colour, PALETTE, plot } from "../plots.js";

const FACETS = ["style", "timbre", "rhythm", "melody", "harmony"];

// Each cluster in or below the chosen one takes the colour of the child that it lies in.
function colourBranches(nodes, id) {
  const colours = new Map();
  let count = 0;
  for (const node of nodes) {
    if (node.parent_id === id) colours.set(node.cluster_id, PALETTE[count++ % PALETTE.length]);
    else if (colours.has(node.parent_id)) colours.set(node.cluster_id, colours.get(node.parent_id));
  }
  return count ? colours : new Map([[id, PALETTE[0]]]);
}

const wrapped = (name) => asText(name).replace(/([:,]) /g, "$1<br>");

function treemap(nodes, children, colours) {
  const ids = new Set(children.map((node) => node.cluster_id));
  const shown = nodes.filter((node) => ids.has(node.cluster_id) || ids.has(node.parent_id));
  const hasGrandchildren = new Set(shown.map((node) => node.parent_id));
  const trace = {
    type: "treemap",
    ids: shown.map((node) => String(node.cluster_id)),
    parents: shown.map((node) => (ids.has(node.cluster_id) ? "" : String(node.parent_id))),
    labels: shown.map((node) => (hasGrandchildren.has(node.cluster_id) ? asText : wrapped)(node.name)),
    values: shown.map((node) => node.track_count * !hasGrandchildren.has(node.cluster_id)),
    customdata: shown.map((node) => counted(node.track_count, "track")),
    marker: {
      colors: shown.map((node) => colours.get(node.cluster_id)),
      line: { color: colour("card"), width: 2 },
      pad: { t: 24, l: 3, r: 3, b: 3 },
      cornerradius: 6,
    },
    textfont: { color: "#fff", size: 14 },
    hovertemplate: "%{label}<br>%{customdata}<extra></extra>",
    pathbar: { visible: false },
    root: { color: "transparent" },
  };
  const treemapclick = ({ points: [point] }) => {
    if (Number(point.id)) setTimeout(() => go(`/clusters/${point.id}`));
    return false;
  };
  return plot("Treemap of the clusters", [trace], { margin: { l: 0, r: 0, t: 0, b: 0 } }, { height: 450, on: { treemapclick } });
}

function actions(cluster) {
  const path = `/clusters/${cluster.cluster_id}`;
  const rename = () => {
    const field = h("input", { name: "name", value: cluster.name, maxlength: 200, "aria-label": "Name" });
    ask("Rename the cluster", [field, h("small", {}, "Leave it empty for the automatic name.")], "Save", async (form) => {
      await send("PUT", `${path}/name`, { name: form.get("name") });
      go(here({}), { replace: true });
    });
    field.select();
  };
  const boxes = () =>
    FACETS.map((value) => h("label", {}, h("input", { type: "checkbox", name: "by", value, checked: value === "rhythm" }), ` ${value}`));
  const split = () =>
    ask("Split it again, as a tree of its own", boxes(), "Split", async (form) => {
      const response = await send("POST", `${path}/split`, { by: form.getAll("by").join() });
      go(withQuery("/clusters", await response.json()));
    });
  return h(
    "div.row",
    {},
    h("button", { onclick: rename }, "Rename"),
    h("button", { onclick: split }, "Split by…"),
    h("a.button", { href: `/api${path}/playlist`, download: true }, "Playlist"),
  );
}

function heading(cluster, tree, trees) {
  const root = withQuery("/clusters", { tree: tree !== "default" && tree });
  const onchange = (event) => go(withQuery("/clusters", { tree: event.target.value }));
  const options = trees.map(({ name }) => h("option", { value: name, selected: name === tree }, name));
  const title = tree === "default" ? "Clusters" : tree;
  if (!cluster) {
    const chooser = trees.length > 1 && h("label.faint", {}, "Tree ", h("select", { onchange }, options));
    return h("div.row.apart", {}, h("h1", {}, title), chooser);
  }
  const crumbs = [link(root, title), cluster.ancestors.map((a) => [" › ", link(`/clusters/${a.cluster_id}`, a.name)])];
  return h(
    "div",
    {},
    h("nav.faint", { "aria-label": "Breadcrumbs" }, crumbs),
    h("div.row.apart", {}, h("h1", {}, cluster.name), actions(cluster)),
    h("p.faint", {}, `${counted(cluster.track_count, "track")}. ${cluster.traits}`),
  );
}

export async function clusters(id, state) {
  const cluster = id && (await get(`/clusters/${id}`));
  const tree = cluster ? cluster.tree : state.tree || "default";
  const [trees, nodes, tracks] = await Promise.all([
    get("/trees"), get("/clusters", { tree }), id && get(`/clusters/${id}/tracks`, paging(state)),
  ]);
  const top = heading(cluster, tree, trees);
  if (!nodes.length) return [top, empty("There are no clusters here yet. They come at the end of:", "collection index")];
  const own = cluster ? cluster.cluster_id : null;
  const children = nodes.filter((node) => node.parent_id === own);
  const colours = colourBranches(nodes, own);
  const entry = (node) =>
    h(
      "li",
      {},
      h("span.dot", { style: `background:${colours.get(node.cluster_id)}` }),
      link(`/clusters/${node.cluster_id}`, node.name),
      h("small", {}, ` ${node.track_count.toLocaleString("en")}`),
    );
  const map = card(null, h("div.plot", { style: "--height:452px" })); // The page need not wait for it.
  get("/map", { tree }).then(
    (places) => map.replaceChildren(trackMap(places, colours)),
    (error) => map.replaceChildren(error.message),
  );
  const typical = cluster && card("Typical tracks", trackTable(cluster.typical));
  return [
    top,
    h("div.grid", {}, children.length ? card(null, treemap(nodes, children, colours)) : typical, map),
    children.length > 0 && [card(null, h("ul.children", {}, children.map(entry))), typical],
    cluster && [card("Best played", trackTable(tracks.slice(0, PAGE))), pager(state, tracks)],
  ];
}
