import { get, go, here, send, withQuery } from "../api.js";
import { art, ask, card, counted, empty, h, link } from "../dom.js";
import { artistLink, chips, commas, PAGE, pager, paging, trackTable } from "../lists.js";
import { mapView } from "../map_view.js";
import { playMedley } from "../player.js";
import { asText, colour, PALETTE, plot } from "../plots.js";

const VIEWS = { cards: "Cards", map: "Map", treemap: "Treemap" };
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

function clusterCard(node, ink) {
  const href = `/clusters/${node.cluster_id}`;
  const covers = node.covers.length < 4 ? node.covers.slice(0, 1) : node.covers;
  return h(
    "article.cluster",
    { style: `--ink-of-cluster:${ink}` },
    h("a.mosaic", { href, tabindex: -1, "aria-hidden": "true" }, covers.map(art)),
    h("button.medley", { title: "Play a medley", "aria-label": `Play a medley of ${node.name}`, onclick: () => playMedley(node.typical) }, "▶"),
    h("h2", {}, link(href, node.name)),
    h("small", {}, commas([counted(node.track_count, "track"), ...node.artists.map(artistLink)])),
    h("div.row", {}, chips([...node.tags, ...node.moods])),
  );
}

// The tree, opened down to the chosen cluster.
function outline(nodes, cluster) {
  const open = new Set([null, cluster?.cluster_id, ...(cluster?.ancestors ?? []).map((a) => a.cluster_id)]);
  const entry = (node) =>
    h("a", { href: `/clusters/${node.cluster_id}`, style: `--depth:${node.depth}`, "aria-current": node.cluster_id === cluster?.cluster_id && "page" },
      h("span", {}, node.name), h("small", {}, node.track_count.toLocaleString("en")));
  return h("nav.card.outline", { "aria-label": "The tree" }, nodes.filter((node) => open.has(node.parent_id)).map(entry));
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
    h("button.main", { onclick: () => playMedley(cluster.typical) }, "▶ Medley"),
    h("a.button", { href: withQuery("/playlists", { cluster: cluster.cluster_id }) }, "Make a mix"),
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
  const view = Object.hasOwn(VIEWS, state.view) ? state.view : "cards";
  const [trees, nodes, tracks, cards] = await Promise.all([
    get("/trees"), get("/clusters", { tree, opened_to: view === "cards" && (id || "0") }), id && get(`/clusters/${id}/tracks`, paging(state)),
    view === "cards" && get("/cards", { tree, parent: id }),
  ]);
  const top = heading(cluster, tree, trees);
  if (!nodes.length) return [top, empty("There are no clusters here yet. They come at the end of:", "collection index")];
  const shownId = cluster ? cluster.cluster_id : null;
  const children = nodes.filter((node) => node.parent_id === shownId);
  const colours = colourBranches(nodes, shownId);
  const tab = ([name, words]) => h("a", { href: here({ view: name !== "cards" && name }), "aria-current": name === view && "page" }, words);
  const draw = {
    cards: () => cards.length > 0 && h("div.clusters", {}, cards.map((node) => clusterCard(node, colours.get(node.cluster_id)))),
    map: () => mapView(tree, nodes, colours),
    treemap: () => children.length > 0 && card(null, treemap(nodes, children, colours)),
  };
  const content = h(
    "div.stack",
    {},
    h("nav.tabs", { "aria-label": "Views" }, Object.entries(VIEWS).map(tab)),
    draw[view](),
    cluster && h("div.grid", {}, card("Typical tracks", trackTable(cluster.typical)), card("Best played", trackTable(tracks.slice(0, PAGE)), pager(state, tracks))),
  );
  return [top, h("div.beside", {}, outline(nodes, cluster || null), content)];
}
