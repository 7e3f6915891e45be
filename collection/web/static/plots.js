// Plotly, loaded when it is first needed, in the page's colours.

import { h } from "./dom.js";

const { document, getComputedStyle, ResizeObserver } = globalThis;

export const PALETTE = [
  "#4c78d8", "#e8863a", "#2fa58a", "#d9566b", "#9270d0", "#c9a227",
  "#3aa6c9", "#d66fb0", "#7aa63c", "#a9744f", "#6f83a3", "#e0715a",
];
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

// Plotly reads its labels as a kind of HTML, and its templates as %{names}.
export const asText = (text) =>
  String(text).replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);

let loading;
const plotly = () =>
  (loading ??= new Promise((onload) => document.head.append(h("script", { src: "/static/plotly.js", onload }))));

export function axis(title, more = {}) {
  const lines = { gridcolor: colour("line"), zeroline: false, automargin: true, fixedrange: true };
  return { title: { text: title, standoff: 8 }, ...lines, ...more };
}

export function plot(label, traces, layout = {}, { height = 220, on = {} } = {}) {
  const element = h("div.plot", { role: "img", "aria-label": label, style: `--height:${height}px` });
  const looks = {
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    font: { color: colour("faint"), family: "system-ui, sans-serif", size: 12 },
    margin: { l: 10, r: 10, t: 6, b: 10 },
    colorway: PALETTE,
    showlegend: false,
  };
  // It is drawn once it has a size, which is once it is on the page.
  const watcher = new ResizeObserver(async () => {
    if (!element.clientWidth) return;
    watcher.disconnect();
    await plotly();
    if (!element.isConnected) return;
    const options = { displayModeBar: false, responsive: true, showTips: false };
    await globalThis.Plotly.newPlot(element, traces, { ...looks, ...layout }, options);
    for (const [name, handler] of Object.entries(on)) element.on?.(`plotly_${name}`, handler);
  });
  watcher.observe(element);
  return element;
}

export function purgePlots(within) {
  for (const element of within.querySelectorAll(".js-plotly-plot")) globalThis.Plotly.purge(element);
}
