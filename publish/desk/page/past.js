// The finished days, as the history has them, and the sums over them.

import { editions, source } from "./source.js";

/**
 * A PastDay is made by history.go. A zone's daily figures are baseload, peakload, off-peak, min and max.
 * @typedef {{zone: string, prices: (?number)[], daily: (?number)[], bought: number, congested: number}} PastZone
 * @typedef {{name: string, hours: number, rent: number}} PastLimit
 * @typedef {{day: string, unit: string, hours: number, starts: number[], failed: number,
 *   zones: PastZone[], congested: number, limits: PastLimit[]}} PastDay
 */

/**
 * What the history's panels draw.
 * @typedef {object} Span
 * @property {PastDay[]} days  in order; they need not follow each other
 * @property {string[]} zones
 * @property {string} zone
 * @property {string} other  the zone that spreads are taken against, if there is a second
 * @property {string} unit
 * @property {(zone: string) => void} choose
 * @property {(day: PastDay, index?: number) => void} open  shows a day, at the period of that index
 */

/** @typedef {{day: PastDay, index: number, price: number}} Quote */

/** A browser allows six connections to a server, and the rest of the page needs some. */
const MOST_REQUESTS = 3;
const PAUSE_AFTER_FAILURE_MS = 2000;

/** The days that have come, by edition, and null for those on their way. @type {Map<string, ?PastDay>} */
const pastDays = new Map();
let underWay = 0;

/** A day's key, which is another once its results have changed. @param {string} day */
function editionOf(day) {
  return editions.get(day) ?? day;
}

/** Returns those of some days that have come, and asks for more, the latest first.
 * @param {string[]} days @param {() => void} arrived */
export function pastOf(days, arrived) {
  const fetchNext = async () => {
    const day = days.findLast((name) => !pastDays.has(editionOf(name)));
    if (!day || underWay >= MOST_REQUESTS) return;
    const edition = editionOf(day);
    underWay++;
    pastDays.set(edition, null);
    try {
      pastDays.set(edition, await source.past(day));
    } catch {
      await new Promise((resolve) => setTimeout(resolve, PAUSE_AFTER_FAILURE_MS));
      pastDays.delete(edition);
    }
    underWay--;
    fetchNext();
    arrived();
  };
  for (let i = 0; i < MOST_REQUESTS; i++) fetchNext();
  return days.map((day) => pastDays.get(editionOf(day))).filter((past) => past !== null && past !== undefined);
}

/** @param {PastDay} day @param {string} zone */
export function pastZone(day, zone) {
  return day.zones.find((z) => z.zone === zone);
}

/** Every price that a zone has. @param {PastDay[]} days @param {string} zone */
export function quotesOf(days, zone) {
  /** @type {Quote[]} */
  const quotes = [];
  for (const day of days) {
    pastZone(day, zone)?.prices.forEach((price, index) => price !== null && quotes.push({ day, index, price }));
  }
  return quotes;
}

/** One zone's price less another's, wherever both have one. @param {PastDay} day @param {string} zone @param {string} other */
export function spreadsOf(day, zone, other) {
  const against = pastZone(day, other)?.prices ?? [];
  return quotesOf([day], zone).flatMap((quote) => {
    const base = against[quote.index];
    return typeof base === "number" ? [{ ...quote, price: quote.price - base }] : [];
  });
}

/** @param {Quote[]} quotes */
export function hoursOf(quotes) {
  return quotes.reduce((sum, { day }) => sum + day.hours, 0);
}

/** @param {PastDay[]} days */
export function hoursIn(days) {
  return days.reduce((sum, day) => sum + day.hours * day.starts.length, 0);
}

/** The mean over time, since days may differ in the length of their periods. @param {Quote[]} quotes */
export function timeMean(quotes) {
  return quotes.reduce((sum, { day, price }) => sum + price * day.hours, 0) / hoursOf(quotes);
}

/** The first of the quotes that score highest. @param {Quote[]} quotes @param {(price: number) => number} score */
export function topQuote(quotes, score) {
  return quotes.reduce((top, quote) => (!top || score(quote.price) > score(top.price) ? quote : top), /** @type {Quote | undefined} */ (undefined));
}

/** A zone's figures over some days, from the periods in which it has a price. @param {PastDay[]} days @param {string} zone */
export function figuresOf(days, zone) {
  const quotes = quotesOf(days, zone);
  const inPeakHours = (/** @type {Quote} */ { day, index }) => day.starts[index] >= 8 && day.starts[index] < 20;
  return {
    zone,
    baseload: timeMean(quotes),
    peakload: timeMean(quotes.filter(inPeakHours)),
    off_peak: timeMean(quotes.filter((quote) => !inPeakHours(quote))),
    min: topQuote(quotes, (price) => -price)?.price,
    max: topQuote(quotes, (price) => price)?.price,
    hours_at_or_below_zero: hoursOf(quotes.filter(({ price }) => price <= 0)),
    hours_priced: hoursOf(quotes),
  };
}

/** A time of day. @param {number} hours since midnight, on the clock */
export function clockAt(hours) {
  return new Date(Math.round(hours * 3_600_000)).toISOString().slice(11, 16);
}
