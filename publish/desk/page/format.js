/** @import { Day, Prices, ZonePrice } from "./types.js" */

/** @param {Intl.NumberFormatOptions} options @returns {(value: ?number | undefined) => string} */
function formatter(options) {
  const format = new Intl.NumberFormat("en", { signDisplay: "negative", ...options });
  return (value) => (Number.isFinite(value) ? format.format(Number(value)).replace("-", "−") : "–");
}

/** A published price, with all of its decimals. */
export const price = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 6 });
/** A price that was worked out here. */
export const cents = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const change = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 6, signDisplay: "exceptZero" });
export const plain = formatter({ maximumFractionDigits: 6 });
export const compact = formatter({ notation: "compact", maximumSignificantDigits: 4 });
export const signedCompact = formatter({ notation: "compact", maximumSignificantDigits: 4, signDisplay: "exceptZero" });
const rounded = formatter({ maximumFractionDigits: 0 });
const threeDigits = formatter({ maximumSignificantDigits: 3 });

/** A volume or an amount, to the unit unless it is small. @param {?number | undefined} value */
export function amount(value) {
  return Math.abs(value ?? 0) < 100 ? threeDigits(value) : rounded(value);
}

/** The market's own clock time, wherever the browser is. @param {string} timestamp */
export function clock(timestamp) {
  return timestamp.slice(11, 16);
}

/** @param {Prices} p */
export function periodName(p) {
  return `Period ${p.period} · ${clock(p.start)}–${clock(p.end)}`;
}

const dates = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });

/** @param {string} day */
export function dayName(day) {
  return dates.format(new Date(day)).replace(",", "");
}

/** @param {{unit: string}} scene */
export function currency(scene) {
  return scene.unit.split("/")[0];
}

/** The class that gives a zone its colour. @param {{zones: string[]}} scene @param {string} zone */
export function colour(scene, zone) {
  return `c${scene.zones.indexOf(zone) % 10}`;
}

/** @template {ZonePrice} T @param {{zones: T[]} | undefined} period @param {string} zone */
export function zoneIn(period, zone) {
  return period?.zones.find((z) => z.zone === zone);
}

/** @param {ZonePrice | undefined} z */
export function priceOrStatus(z) {
  return z && z.price === null ? z.status.replace("_", " ") : price(z?.price);
}

/** A zone's prices, where it has one. @param {Prices[]} periods @param {string} zone */
export function pricesOf(periods, zone) {
  return periods.map((p) => zoneIn(p, zone)?.price).filter((value) => typeof value === "number");
}

/** @param {number[]} values */
export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Whether a period lies in the peak hours. @param {Prices} p */
export function isPeak(p) {
  return clock(p.start) >= "08:00" && clock(p.start) < "20:00";
}

/** The length of a day's periods, in minutes. @param {Day} day */
export function minutes(day) {
  return (Date.parse(day.prices[0].end) - Date.parse(day.prices[0].start)) / 60_000;
}
