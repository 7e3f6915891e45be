// The tracks as dots. Plotly's fast scatter needs WebGL and eval, so this writes pixels itself.

import { get } from "./api.js";
import { h, titleOf } from "./dom.js";
import { drawLabels, regionsOf } from "./map_labels.js";
import { play } from "./player.js";
import { colour } from "./plots.js";

const { document, requestAnimationFrame, ResizeObserver } = globalThis;

const dots = (cssPixels) => cssPixels * globalThis.devicePixelRatio;
const packed = (hex) => {
  const value = parseInt(hex.slice(1), 16);
  return (0xff000000 | ((value & 255) << 16) | (value & 0xff00) | (value >> 16)) >>> 0;
};

function isInside(x, y, outline) {
  let is = false;
  outline.forEach(([ax, ay], i) => {
    const [bx, by] = outline.at(i - 1);
    if (ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay)) is = !is;
  });
  return is;
}

// `shown` has the leaves to show. `onLasso` is given the ids of the tracks that were encircled.
// If `places` has `regions`, those are named, and not the clusters. A track may have no place.
export function trackMap(places, nodes, shown, onLasso) {
  const rows = places.track_id.map((_, row) => row).filter((row) => shown.has(places.cluster_id[row]) && places.x[row] != null);
  const [xs, ys] = [places.x, places.y].map((values) => Float32Array.from(rows, (row) => values[row]));
  const regions = places.regions ?? regionsOf(nodes, rows.map((row) => places.cluster_id[row]), xs, ys);
  let [ink, lit, outline] = [new Uint32Array(rows.length), [], null];
  const [[left, right], [top, bottom]] = places.extent ?? [xs, ys].map((values) =>
    values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [1e9, -1e9]),
  );
  const view = { x: (left + right) / 2, y: (top + bottom) / 2, zoom: 1 };
  const canvas = h("canvas", { tabindex: 0, role: "img", "aria-label": "Map of the tracks. Arrows move it; plus and minus zoom." });
  const hint = "Click a dot to hear it. Drag to move, or with Shift to lasso.";
  const caption = h("p.faint", {}, hint);
  const scale = () => 0.9 * view.zoom * Math.min(canvas.width / (right - left + 1), canvas.height / (bottom - top + 1));
  const place = (x, y, k = scale()) => [canvas.width / 2 + (x - view.x) * k, canvas.height / 2 + (y - view.y) * k];
  const pixelOf = (event) => [dots(event.offsetX), dots(event.offsetY)];
  const isLassoing = () => lassoButton.getAttribute("aria-pressed") === "true";
  const lassoButton = h("button", { "aria-pressed": "false", onclick: () => lassoButton.setAttribute("aria-pressed", !isLassoing()) }, "Lasso a playlist");
  let isDue = false;

  // `inkOf` gives the colour of a row of the map. The `hits` are drawn on top.
  function paint(inkOf, hits) {
    const known = new Map();
    const inkFor = (hex) => known.get(hex) ?? known.set(hex, packed(hex)).get(hex);
    ink = Uint32Array.from(rows, (row) => inkFor(inkOf(row)));
    lit = hits ? rows.flatMap((row, i) => (hits.has(places.track_id[row]) ? [i] : [])) : [];
    caption.textContent = hits ? `${lit.length.toLocaleString("en")} lit up.` : hint;
    change({});
  }

  function draw() {
    isDue = false;
    const { width, height } = canvas;
    if (!width) return;
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    const radius = dots(Math.max(0.5, Math.min(5.5, (90 * view.zoom) / Math.sqrt(xs.length))));
    const reach = Math.floor(radius);
    const disc = [];
    for (let dy = -reach; dy <= reach; dy++) {
      for (let dx = -reach; dx <= reach; dx++) if (Math.hypot(dx, dy) <= radius) disc.push(dy * width + dx);
    }
    const k = scale();
    for (let n = 0; n < xs.length + lit.length; n++) {
      const i = n < xs.length ? n : lit[n - xs.length];
      const x = (width / 2 + (xs[i] - view.x) * k) | 0;
      const y = (height / 2 + (ys[i] - view.y) * k) | 0;
      if (x < reach || y < reach || x >= width - reach || y >= height - reach) continue;
      for (const offset of disc) pixels[y * width + x + offset] = ink[i];
    }
    const context = canvas.getContext("2d");
    context.putImageData(image, 0, 0);
    canvas.textContent = drawLabels(context, regions, place, k).join("; "); // For screen readers.
    Object.assign(context, { strokeStyle: colour("accent"), lineWidth: dots(2) });
    context.beginPath();
    outline?.forEach((point) => context.lineTo(...point));
    context.stroke();
  }

  function change({ dx = 0, dy = 0, factor = 1 }) {
    view.x += dots(dx) / scale();
    view.y += dots(dy) / scale();
    view.zoom = Math.max(0.5, Math.min(400, view.zoom * factor));
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  }

  function trackAt(event) {
    const k = scale();
    const x = view.x + (dots(event.offsetX) - canvas.width / 2) / k;
    const y = view.y + (dots(event.offsetY) - canvas.height / 2) / k;
    let [nearest, least] = [null, (dots(12) / k) ** 2];
    for (let i = 0; i < xs.length; i++) {
      const square = (xs[i] - x) ** 2 + (ys[i] - y) ** 2;
      if (square < least) [nearest, least] = [places.track_id[rows[i]], square];
    }
    return nearest;
  }

  async function describe(event) {
    const id = trackAt(event);
    const track = id && (await get(`/tracks/${id}`).catch(() => null));
    caption.textContent = track ? [titleOf(track), track.artist].filter(Boolean).join(" · ") : hint;
    return track;
  }

  let [dragged, resting] = [0, 0];
  canvas.addEventListener("pointerdown", (event) => {
    [dragged, outline] = [0, event.shiftKey || isLassoing() ? [pixelOf(event)] : null];
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointerup", () => {
    const [k, drawn] = [scale(), outline];
    const ids = drawn && rows.filter((_, i) => isInside(...place(xs[i], ys[i], k), drawn)).map((row) => places.track_id[row]);
    outline = null;
    change({});
    if (ids?.length) onLasso(ids);
  });
  canvas.addEventListener("pointermove", (event) => {
    clearTimeout(resting);
    if (!event.buttons) return void (resting = setTimeout(() => describe(event), 80));
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    outline?.push(pixelOf(event));
    change(outline ? {} : { dx: -event.movementX, dy: -event.movementY });
  });
  canvas.addEventListener("click", async (event) => {
    const track = dragged < 5 && (await describe(event));
    if (track) play(track);
  });
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && document.activeElement !== canvas) return; // Else the page scrolls.
    event.preventDefault();
    const factor = Math.exp(-event.deltaY / 300);
    const toward = (at, size) => (at - size / 2) * (1 - 1 / factor);
    change({ dx: toward(event.offsetX, canvas.clientWidth), dy: toward(event.offsetY, canvas.clientHeight), factor });
  });
  const KEYS = {
    ArrowLeft: { dx: -40 }, ArrowRight: { dx: 40 }, ArrowUp: { dy: -40 }, ArrowDown: { dy: 40 },
    "+": { factor: 1.5 }, "=": { factor: 1.5 }, "-": { factor: 1 / 1.5 },
  };
  canvas.addEventListener("keydown", (event) => {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    change(KEYS[event.key]);
  });
  new ResizeObserver(() => {
    canvas.width = dots(canvas.clientWidth);
    canvas.height = dots(canvas.clientHeight);
    draw();
  }).observe(canvas);

  const zoomer = (key, label) => h("button", { "aria-label": label, onclick: () => change(KEYS[key]) }, key);
  const element = h("div.map", {}, canvas, h("div.row", {}, zoomer("+", "Zoom in"), zoomer("-", "Zoom out")), caption);
  return { element, lassoButton, paint };
}
