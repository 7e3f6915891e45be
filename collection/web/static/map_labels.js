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

// Draws the names that fit, and returns them. `place` gives a point's pixels, and `k` the scale.
export function drawLabels(context, regions, place, k) {
  const { width, height } = context.canvas;
  const unit = globalThis.devicePixelRatio;
  const taken = [];
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 4 * unit });
  Object.assign(context, { strokeStyle: colour("card"), fillStyle: colour("ink") });
  function visit(region, depth) {
    const [x, y] = place(region.x, region.y);
    const reach = region.radius * k;
    if (x + reach < 0 || y + reach < 0 || x - reach > width || y - reach > height) return;
    if (region.children.length && reach > 3 * ROOM * unit) return region.children.forEach((child) => visit(child, depth + 1));
    context.font = `600 ${(depth ? 12 : 14) * unit}px system-ui, sans-serif`;
    const half = context.measureText(region.name).width / 2;
    const at = Math.max(half, Math.min(width - half, x));
    if (taken.some((other) => Math.abs(other.at - at) < other.half + half && Math.abs(other.y - y) < 18 * unit)) return;
    taken.push({ at, y, half, name: region.name });
    context.strokeText(region.name, at, y);
    context.fillText(region.name, at, y);
  }
  regions.forEach((region) => visit(region, 0));
  return taken.map(({ name }) => name);
}
