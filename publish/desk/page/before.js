// What there is to see of a day before its gate: when that closes, the links, and the last day's prices.

/** @import { Capacity, Day } from "./types.js" */
import { tomorrow } from "./account.js";
import { byId, fill, html, keyed, nothing, row, showTip, table } from "./dom.js";
import { clock, dayName, periodName, plain, priceOrStatus, zoneIn } from "./format.js";
import { Plot, extent, stairs } from "./plot.js";
import { source } from "./source.js";
import { state } from "./state.js";

/** The operator may change the links at any time, and no event tells of it. */
const LINKS_AGE_MS = 15_000;
const MOST_LINES = 10;

/** @type {{date: string, asked: number, links: ?Capacity[]}} */
let offered = { date: "", asked: 0, links: null };
/** @type {{date: string, day: ?Day}} */
let lastCleared = { date: "", day: null };

/** Fetches the links again if they are old, or another day's. */
export function followLinks() {
  const date = state.date || tomorrow();
  if (byId("before").hidden || (date === offered.date && Date.now() - offered.asked < LINKS_AGE_MS)) return;
  const now = { date, asked: Date.now(), links: date === offered.date ? offered.links : null };
  offered = now;
  source.links(date).then((links) => (now.links = links), () => undefined).then(() => state.changed());
}

function drawCapacities() {
  followLinks();
  if (!offered.links) return fill("capacities", nothing("Loading…"));
  if (offered.links.length === 0) return fill("capacities", nothing("This day has no links."));
  fill("capacities", table(["Link", "Least", "Most"], offered.links.map(({ from, to, name, capacity }) => {
    const values = capacity.map((value) => value ?? 0);
    return row({}, `${from} → ${to}${name ? ` (${name})` : ""}`, plain(Math.min(...values)), plain(Math.max(...values)));
  })));
}

function drawLastPrices() {
  const date = [...state.finished].filter((day) => day < state.date).sort().at(-1) ?? "";
  if (date !== lastCleared.date) {
    const now = (lastCleared = { date, day: /** @type {?Day} */ (null) });
    if (date) source.day(date).then((day) => Object.assign(now, { day }), () => (now.date = "")).then(() => now.day && state.changed());
  }
  const prices = lastCleared.day?.prices.filter((p) => p.zones.length > 0) ?? [];
  const zones = [...new Set(prices.flatMap((p) => p.zones.map((z) => z.zone)))].sort();
  const drawn = zones.slice(0, MOST_LINES);
  fill("last-note", prices.length > 0 && `${dayName(date)}, ${prices[0].price_unit}`);
  fill("last-legend", ...drawn.map((zone, i) => keyed(`c${i}`, zone)), zones.length > drawn.length && `and ${zones.length - drawn.length} more zones`);
  byId("last").classList.toggle("bare", prices.length === 0);
  if (prices.length === 0) {
    byId("last").onpointermove = null;
    return fill("last", nothing(!date ? "No earlier day has cleared." : lastCleared.day ? `${dayName(date)} had no orders.` : "Loading…"));
  }
  const ys = extent(prices.flatMap((p) => drawn.map((zone) => zoneIn(p, zone)?.price)));
  const plot = new Plot("last", [prices[0].period, prices[prices.length - 1].period + 1], ys, `Prices of ${dayName(date)} by period and zone`);
  const every = Math.ceil(prices.length / Math.max(2, Math.floor(plot.width / 70)));
  prices.forEach((p, i) => i % every === 0 && plot.label(p.period, clock(p.start)));
  drawn.forEach((zone, i) => plot.line(stairs(prices, (p) => zoneIn(p, zone)?.price), `c${i}`));
  plot.hover(([x], event) => {
    const p = prices.find((other) => other.period === Math.floor(x));
    if (!p) return undefined;
    showTip(event, periodName(p), drawn.map((zone, i) => [keyed(`c${i}`, zone), priceOrStatus(zoneIn(p, zone))]));
    return plot.box([p.period, p.period + 1], ys, "band");
  });
}

function drawClosure() {
  const { gates, gate_closure: daily, timezone } = state.market;
  const closes = gates.find((gate) => gate.day === state.date)?.closes;
  let when = "The operator closes it, at no set time.";
  if (closes) when = `It closes on ${dayName(closes.slice(0, 10))} at ${clock(closes)}, ${timezone} time.`;
  else if (daily) when = `It closes at ${daily}, ${timezone} time, on the day before delivery.`;
  fill("closure", html("h2", {}, "Gate ", html("small", {}, state.date && `for ${dayName(state.date)}`)), html("p", {}, when));
}

/** Shows the cards unless the day has prices, or is finished. @param {boolean} hasPrices */
export function drawBefore(hasPrices) {
  const hidden = hasPrices || !source.live || state.link !== "live" || state.loading || state.finished.has(state.date);
  byId("before").hidden = hidden;
  if (hidden) return;
  drawClosure();
  drawCapacities();
  drawLastPrices();
}
