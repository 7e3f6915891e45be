// The names of the map's regions. A cluster gives way to its children once they have room.

import { colour } from "./plots.js";

const ROOM = 46; // The radius, in pixels, at which a region can carry its name.

// Each cluster on the map with its centre and radius. `leaves` has the leaf of each dot.
export function regionsOf(nodes, leaves, xs, ys) {
  const all = new Map(nodes.map((node) => [node.cluster_id, { ...node, n: 0, x: 0, y: 0, square: 0, children: [] }]));
  const add = (region, n, x, y, square) => Object.assign(region, { n: region.n + n, x: region.x + x, y: region.y + y, square: region.square + square });
  leaves.forEach((leaf, i) => add(all.get(leaf), 1, xs[i], ys[i], xs[i] ** 2 + ys[i] ** 2));
  const top = { n: 0, x: 0, y: 0, square: 0, children: [] };
  for (const region of [...all.values()].reverse()) { // Children come before their parents.
    if (!region.n) continue;
    add(all.get(region.parent_id) ?? top, region.n, region.x, region.y, region.square).children.unshift(region);
    [region.x, region.y] = [region.x / region.n, region.y / region.n];
    region.radius = Math.sqrt(2 * Math.max(0, region.square / region.n - region.x ** 2 - region.y ** 2));
  }
  let regions = top.children;
  while (regions.length === 1 && regions[0].children.length) regions = regions[0].children;
  return regions;
}

const LINE = 15; // The height of a line of a name, in pixels.

// Finds room for a name near a point, clear of those `taken`, within so many steps up or down.
function fitted(context, name, [x, y], size, taken, steps) {
  const { width, height } = context.canvas;
  const unit = globalThis.devicePixelRatio;
  const font = (context.font = `600 ${size * unit}px system-ui, sans-serif`);
  const lines = name.length > 24 ? name.split(/(?<=^[^:]*:) /) : [name];
  const half = Math.min(width, Math.max(...lines.map((line) => context.measureText(line).width)) + 6 * unit) / 2;
  const reach = (lines.length * LINE * unit) / 2;
  const at = Math.max(half, Math.min(width - half, x));
  const middle = Math.max(reach, Math.min(height - reach, y));
  for (let step = 0; step <= 2 * steps; step++) {
    const level = middle + (Math.ceil(step / 2) * (step % 2 ? 1 : -1) * LINE * unit) / 2;
    const isClear = taken.every((other) => Math.abs(other.at - at) >= other.half + half || Math.abs(other.level - level) >= other.reach + reach + 2 * unit);
    if (isClear && level >= reach && level <= height - reach) return { name, lines, font, at, level, half, reach };
  }
  return null;
}

// Draws a name for every region in view, and returns them. `place` gives a point's pixels, and `k` the scale.
export function drawLabels(context, regions, place, k) {
  const { width, height } = context.canvas;
  const unit = globalThis.devicePixelRatio;
  const isInView = (region) => {
    const [[x, y], reach] = [place(region.x, region.y), region.radius * k];
    return x + reach >= 0 && y + reach >= 0 && x - reach <= width && y - reach <= height;
  };
  const placed = (some, others, size, steps) =>
    some.reduce((labels, region) => {
      const label = fitted(context, region.name, place(region.x, region.y), size, [...others, ...labels], steps);
      return label ? [...labels, { ...label, region }] : labels;
    }, []);
  const waiting = placed(regions.filter(isInView), [], 14, height / LINE);
  let labels = [...waiting];
  for (const label of waiting) { // A region keeps its name unless all of its children find room.
    const children = label.region.radius * k > 3 * ROOM * unit ? label.region.children.filter(isInView) : [];
    const others = labels.filter((other) => other !== label);
    const finer = placed(children, others, 12, 8);
    if (!children.length || finer.length < children.length) continue;
    labels = [...others, ...finer];
    waiting.push(...finer);
  }
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 4 * unit });
  Object.assign(context, { strokeStyle: colour("card"), fillStyle: colour("ink") });
  for (const { lines, font, at, level, reach } of labels) {
    context.font = font;
    lines.forEach((line, i) => {
      const y = level - reach + (i + 0.5) * LINE * unit;
      context.strokeText(line, at, y, width);
      context.fillText(line, at, y, width);
    });
  }
  return labels.map(({ name }) => name);
}
