// Places the zones of a diagram. Markets come with no map, so linked zones are put near each other.

/** @import { Pair } from "./types.js" */

/** Enough rounds for graphs of some dozens of zones to come to rest. */
const LAYOUT_ROUNDS = 200;

/** The number of links between each two zones, by Floyd and Warshall. Zones that nothing joins
 * count as a little further apart than any others. @param {number} count @param {Pair[]} links */
function hopsBetween(count, links) {
  const hops = Array.from({ length: count }, (_, i) => Array.from({ length: count }, (__, j) => (i === j ? 0 : Infinity)));
  for (const [i, j] of links) {
    hops[i][j] = 1;
    hops[j][i] = 1;
  }
  for (let k = 0; k < count; k++) {
    for (const from of hops) from.forEach((direct, j) => (from[j] = Math.min(direct, from[k] + hops[k][j])));
  }
  const furthest = Math.max(1, ...hops.flat().filter(Number.isFinite));
  return hops.map((from) => from.map((value) => (Number.isFinite(value) ? value : 1 + furthest / 2)));
}

/** Minimises the stress Σ (|xᵢ − xⱼ| − hopsᵢⱼ)² / hopsᵢⱼ², by majorisation, one zone at a time.
 * It starts from each zone's distances to three that lie far apart, so the graph is unfolded.
 * @param {number[][]} hops @returns {Pair[]} */
function leastStress(hops) {
  const indexOfMost = (/** @type {number[]} */ values) => values.indexOf(Math.max(...values));
  const first = hops[indexOfMost(hops[0])];
  const second = hops[indexOfMost(first)];
  const third = hops[indexOfMost(first.map((value, i) => Math.min(value, second[i])))];
  // The sines part zones that would start at one point.
  /** @type {Pair[]} */
  const points = hops.map((_, i) => [(first[i] - second[i]) / 2 + Math.sin(i) / 10, third[i] / 2 + Math.cos(i) / 10]);
  for (let round = 0; round < LAYOUT_ROUNDS; round++) {
    points.forEach(([x, y], i) => {
      const sum = { x: 0, y: 0, weight: 0 };
      points.forEach(([u, v], j) => {
        if (i === j) return;
        const weight = hops[i][j] ** -2;
        const stretch = hops[i][j] / (Math.hypot(x - u, y - v) || 1);
        sum.x += weight * (u + stretch * (x - u));
        sum.y += weight * (v + stretch * (y - v));
        sum.weight += weight;
      });
      points[i] = [sum.x / sum.weight, sum.y / sum.weight];
    });
  }
  return points;
}

/** Turns points so that their principal axis is the first. @param {Pair[]} points @returns {Pair[]} */
function alongPrincipalAxis(points) {
  const average = (/** @type {(point: Pair) => number} */ of) => points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const midX = average(([x]) => x);
  const midY = average(([, y]) => y);
  const angle = Math.atan2(2 * average(([x, y]) => (x - midX) * (y - midY)), average(([x, y]) => (x - midX) ** 2 - (y - midY) ** 2)) / 2;
  return points.map(([x, y]) => [x * Math.cos(angle) + y * Math.sin(angle), y * Math.cos(angle) - x * Math.sin(angle)]);
}

/** Pushes apart the boxes that overlap, within a frame. @param {Pair[]} points @param {Pair} box @param {Pair} frame */
function separate(points, box, frame) {
  for (let round = 0; round < LAYOUT_ROUNDS; round++) {
    points.forEach((a, i) => points.slice(0, i).forEach((b) => {
      const overlap = [0, 1].map((axis) => 1 - Math.abs(a[axis] - b[axis]) / box[axis]);
      if (Math.min(...overlap) <= 0) return;
      for (const axis of [0, 1]) {
        const push = ((Math.sign(a[axis] - b[axis]) || 1) * Math.min(...overlap) * box[axis]) / 4;
        a[axis] += push;
        b[axis] -= push;
      }
    }));
    for (const point of points) {
      for (const axis of [0, 1]) point[axis] = Math.max(box[axis] / 2, Math.min(frame[axis] - box[axis] / 2, point[axis]));
    }
  }
}

/** Returns the centres of two or more boxes in a frame, in pixels. The same links give the same places.
 * @param {number} count @param {Pair[]} links @param {Pair} box with its margin @param {Pair} frame @returns {Pair[]} */
export function layOut(count, links, box, frame) {
  const points = alongPrincipalAxis(leastStress(hopsBetween(count, links)));
  if (frame[1] > frame[0]) points.forEach((point) => point.reverse());
  for (const axis of [0, 1]) {
    const values = points.map((point) => point[axis]);
    const middle = (Math.min(...values) + Math.max(...values)) / 2;
    // A chain is less than one link wide, and stays so.
    const width = Math.max(1, Math.max(...values) - Math.min(...values));
    for (const point of points) point[axis] = frame[axis] / 2 + ((point[axis] - middle) / width) * (frame[axis] - box[axis]);
  }
  separate(points, box, frame);
  return points;
}
