// The intervals of a net export curve, as Blinov and Parus number them. A stretch is [the price at which it begins, its interval].

/** @import { Plot } from "./plot.js" */
/** @import { Pair } from "./types.js" */

/** Where each interval's prices stand against the zone's orders, and its colour: that of the side which moves the curve there. */
const INTERVALS = [
  ["no trade alone", "bad"],
  ["below all orders", "muted"],
  ["among offers, below bids", "supply"],
  ["above offers, below bids", "muted"],
  ["among bids, above offers", "demand"],
  ["above all orders", "muted"],
  ["among offers and bids", "good"],
  ["among bids, below offers", "demand"],
  ["among offers, above bids", "supply"],
];

/** The height, in pixels, that a band needs for its number. */
const LABEL_HEIGHT = 11;

/** Names the interval of a price. @param {Pair[]} stretches @param {number} at */
export function intervalAt(stretches, at) {
  const [, interval] = stretches.filter(([from]) => from <= at).pop() ?? stretches[0];
  return `${interval}: ${INTERVALS[interval][0]}`;
}

/** Draws a band across a plot for each stretch in sight. @param {Plot} plot @param {Pair[]} stretches @param {number} cap */
export function shadeIntervals(plot, stretches, cap) {
  stretches.forEach(([from, interval], i) => {
    const low = Math.max(from, plot.ys[0]);
    const high = Math.min(stretches[i + 1]?.[0] ?? cap, plot.ys[1]);
    if (low >= high) return;
    const [, style] = INTERVALS[interval];
    plot.box(plot.xs, [low, high], `interval ${style}`).setAttribute("data-interval", String(interval));
    if (plot.y(low) - plot.y(high) < LABEL_HEIGHT) return;
    const middle = plot.y((low + high) / 2);
    plot.add("text", { x: plot.width - 2, y: middle + 4, "text-anchor": "end", class: "interval-label" }).append(String(interval));
  });
}
