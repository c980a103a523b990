// What the page knows and what the user has chosen, and all that changes either.

/** @import { Answer, Day, Listener, Market, Order, Prices, Scene } from "./types.js" */
import { zoneIn } from "./format.js";
import { source } from "./source.js";

/** The choice that the address holds. */
function wanted() {
  const address = new URLSearchParams(location.hash.slice(1));
  return {
    date: address.get("day") ?? "",
    /** Until the user chooses, the page moves on to each new day. */
    pinned: address.has("day"),
    period: Number(address.get("period")),
    zone: address.get("zone") ?? "",
    /** "history", or empty for one day. The history has a span of days, and another zone for spreads. */
    view: location.hash ? address.get("view") ?? "" : source.firstView,
    span: address.get("span") ?? "",
    other: address.get("other") ?? "",
  };
}

export const state = {
  /** @type {"connecting" | "live" | "lost"} */
  link: "connecting",
  /** @type {Market} */
  market: { market: "", gates: [] },
  /** @type {Set<string>} */
  finished: new Set(),
  /** A day that a desk has gone to, though it may have no orders yet. */
  visited: "",
  ...wanted(),
  /** @type {Day} */
  day: { summary: null, hydro: null, prices: [] },
  loading: true,
  whole: false,
  asked: noQuestion(),
  /** Called after every change. */
  changed() {},
};

/** @returns {{orders: Order[], answer: ?Answer, refusal: string}} */
function noQuestion() {
  return { orders: [], answer: null, refusal: "" };
}

/** All days that are finished or have a gate, and the one that a desk has gone to, in order. */
export function knownDays() {
  return [...new Set([...state.finished, ...state.market.gates.map((gate) => gate.day), state.visited])].filter(Boolean).sort();
}

/** The day that is being traded, if it has prices to show, and else the last with results. */
function currentDay() {
  const { gates, indicative } = state.market;
  const last = [...state.finished].sort().at(source.live ? -1 : 0) ?? "";
  const next = gates.find((gate) => gate.day > last && (indicative || gate.state === "closed" || !last));
  return next?.day ?? last;
}

const STAGES = ["indicative", "hourly", "final"];

/** Keeps a period's prices unless it has some of a later stage. @param {Day} day @param {Prices} prices */
function keep(day, prices) {
  const old = day.prices.find((p) => p.period === prices.period);
  if (old && STAGES.indexOf(old.stage) > STAGES.indexOf(prices.stage)) return;
  day.prices = [...day.prices.filter((p) => p !== old), prices].sort((a, b) => a.period - b.period);
}

/** The prices that have come while the day loads. They may be newer than what it brings.
 * @type {Prices[]} */
let meanwhile = [];

/** @param {string} date */
async function load(date) {
  if (date !== state.date) {
    Object.assign(state, { date, day: { summary: null, hydro: null, prices: [] }, asked: noQuestion() });
  }
  meanwhile = [];
  const arrivals = meanwhile;
  state.loading = date !== "";
  state.changed();
  while (state.loading && arrivals === meanwhile) {
    const day = await source.day(date).catch(() => null);
    if (arrivals !== meanwhile) return; // a later load has taken over
    if (day) {
      for (const prices of arrivals) keep(day, prices);
      Object.assign(state, { day, loading: false }).changed();
    } else {
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

function followMarket() {
  if (!state.pinned && state.link === "live" && currentDay() > state.date) load(currentDay());
  state.changed();
}

/** @type {Listener} */
export const listener = {
  connected(market, finished) {
    // A day may have finished since the list was read.
    Object.assign(state, { link: "live", market, finished: new Set([...finished, ...state.finished]) });
    state.pinned &&= knownDays().includes(state.date);
    load(state.pinned ? state.date : currentDay());
  },
  disconnected() {
    Object.assign(state, { link: "lost", finished: new Set() }).changed();
  },
  market(market) {
    state.market = market;
    followMarket();
  },
  prices(prices) {
    if (prices.day !== state.date) return;
    if (state.loading) meanwhile.push(prices);
    keep(state.day, prices);
    state.changed();
  },
  finished({ day }) {
    state.finished.add(day);
    if (day === state.date) load(day);
    followMarket();
  },
};

/** Shows what an address asks for that is opened in the same tab, which does not load the page again. */
export function followAddress() {
  const { date, pinned, ...choice } = wanted();
  Object.assign(state, choice, { pinned: pinned && knownDays().includes(date) });
  load(state.pinned ? date : currentDay());
}

function remember() {
  state.pinned = true;
  const address = new URLSearchParams({ day: state.date, period: String(state.period), zone: state.zone });
  for (const [name, value] of Object.entries({ view: state.view, span: state.span, other: state.other })) {
    if (value) address.set(name, value);
  }
  history.replaceState(null, "", `#${address}`);
}

/** Changes what is shown. The browser's Back returns to the other view.
 * @param {Partial<Pick<typeof state, "view" | "span" | "zone" | "other" | "period">>} choice */
export function chooseView(choice) {
  if ((choice.view ?? state.view) !== state.view) history.pushState(null, "");
  Object.assign(state, choice).changed();
  remember();
}

/** @param {string} date */
export function chooseDay(date) {
  load(date);
  remember();
}

/** Chooses a day that need not be known. @param {string} date */
export function visitDay(date) {
  state.visited = date;
  chooseDay(date);
}

/** @param {number} period @param {string} [zone] */
function choose(period, zone = state.zone) {
  Object.assign(state, { period, zone }).changed();
  remember();
}

/** The periods whose detail has been asked for. @type {WeakSet<Prices>} */
const requested = new WeakSet();

/** @param {Prices} p */
function detailOf(p) {
  if (p.stage !== "final") return {};
  if (!p.detail && !requested.has(p)) {
    requested.add(p);
    source.detail(state.date, p.period)
      .then((detail) => (p.detail = detail), () => new Promise((resolve) => setTimeout(resolve, 2000)).then(() => requested.delete(p)))
      .then(() => state.changed());
  }
  return p.detail ?? null;
}

/** @template T @param {T[]} items @param {(item: T) => number} score */
function best(items, score) {
  const scores = items.map(score);
  return items[scores.indexOf(Math.max(...scores))];
}

/** A day's zones by name, but those that last the whole day first. @param {Day} day */
function zonesOf(day) {
  /** @type {Map<string, number>} */
  const periods = new Map();
  for (const { zone } of day.prices.flatMap((p) => p.zones)) periods.set(zone, 1 + (periods.get(zone) ?? 0));
  const passing = (/** @type {string} */ zone) => Number(periods.get(zone) !== day.prices.length);
  return [...periods.keys()].sort((a, b) => passing(a) - passing(b) || (a < b ? -1 : 1));
}

/** The zone of that name, or else a group with that area in it, in the chosen period if there is one.
 * @param {Day} day @param {string} name */
function zoneCalled(day, name) {
  const inOrder = [...day.prices.filter((p) => p.period === state.period), ...day.prices].flatMap((p) => p.zones.map((z) => z.zone));
  return inOrder.includes(name) ? name : inOrder.find((zone) => zone.split("+").includes(name));
}

/** Returns what to draw, if the day has prices. Where the user has not chosen, it shows the
 * zone that buys most, in its dearest period. @returns {?Scene} */
export function currentScene() {
  const { day, whole, asked } = state;
  const zones = zonesOf(day);
  if (zones.length === 0) return null;
  const zone = zoneCalled(day, state.zone) ?? best(zones, (name) => day.prices.reduce((sum, p) => sum + (zoneIn(p, name)?.bought ?? 0), 0));
  const period = day.prices.find((p) => p.period === state.period) ?? best(day.prices, (p) => zoneIn(p, zone)?.price ?? -Infinity);
  return { day, zones, zone, period, whole, unit: period.price_unit, detail: detailOf(period), answer: asked.answer, choose: (n, name) => choose(n, name ?? zone) };
}

/** Asks what the orders would have done. Those that are refused are not kept. @param {Order[]} orders */
export async function ask(orders) {
  const asked = (state.asked = orders.length > 0 ? { ...state.asked, refusal: "" } : noQuestion());
  try {
    if (orders.length > 0) Object.assign(asked, { answer: await source.whatIf(state.date, orders), orders });
  } catch (error) {
    asked.refusal = `No answer: ${error instanceof Error ? error.message : error}`;
  }
  state.changed();
}
