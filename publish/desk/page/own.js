// The signed-in desk's own orders, on the public curves.

/** @import { Plot } from "./plot.js" */
/** @import { Pair, Scene } from "./types.js" */
import { account } from "./account.js";
import { keyed } from "./dom.js";
import { periodsOf } from "./trading.js";

/** The desk's steps in the chosen zone and period, with those of one side and price joined. A day-wide
 * order is there with its accepted volume at any price, as it is in the curves. @param {Scene} scene */
function ownSteps({ zone, period: { period } }) {
  /** @type {Map<string, {side: string, from: ?number, to: ?number, volume: number}>} */
  const steps = new Map();
  /** @param {string} side @param {?number} from @param {?number} to @param {number} volume */
  const add = (side, from, to, volume) => {
    const key = [side, from, to].join();
    if (volume > 0) steps.set(key, { side, from, to, volume: volume + (steps.get(key)?.volume ?? 0) });
  };
  const dayWide = new Set();
  for (const order of account.book?.orders.filter((o) => o.zone === zone) ?? []) {
    if (order.duration || (order.kind && order.kind !== "linear")) {
      dayWide.add(order.id);
      continue;
    }
    for (const [from, volume, to] of periodsOf(order).flatMap((p) => (p.period === period ? p.steps : []))) add(order.side, from, to ?? from, volume);
  }
  for (const f of account.fills?.fills ?? []) {
    if (f.period === period && dayWide.has(f.id)) add(f.side, null, null, f.accepted);
  }
  return [...steps.values()];
}

/** Far less than any price tick, and more than a price's rounding error. */
const HAIR = 1e-7;

/** Marks each step on its curve, at the start of the flat that it shares with others of its price. A step
 * beyond the window is a dot at the edge. Returns the legend's entry, if there is any step.
 * @param {Scene} scene @param {Plot} plot @param {(side: string, price: number) => number} volumeOn a side's curve */
export function markOwn(scene, plot, volumeOn) {
  const steps = ownSteps(scene);
  const [bottom, top] = plot.ys;
  let beyond = 0;
  for (const { side, from, to, volume } of steps) {
    const inward = side === "sell" ? -1 : 1; // the way in which the curve's volume falls
    const [first, last] = [from ?? inward * Infinity, to ?? inward * Infinity];
    if (Math.max(first, last) < bottom || Math.min(first, last) > top) {
      const edge = first < bottom ? bottom + (top - bottom) / 50 : top - (top - bottom) / 50;
      plot.dot([volumeOn(side, edge), edge], "own", 5);
      beyond++;
      continue;
    }
    const start = volumeOn(side, first + inward * HAIR);
    /** @type {Pair} */
    const end = first === last ? [start + volume, last] : [volumeOn(side, last + inward * HAIR), last];
    plot.line([[start, first], end], "own");
  }
  return steps.length > 0 && keyed("own", beyond > 0 ? "Your orders; a dot is at any price, or out of view" : "Your orders");
}
