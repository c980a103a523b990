// The history: which days and zones it shows, its figures and its tables.

/** @import { PastDay, Quote, Span } from "./past.js" */
import { byId, fill, hideTip, html, keyed, offer, row, table } from "./dom.js";
import { amount, cents, colour, dayName, price } from "./format.js";
import { figuresOf, hoursIn, pastOf, pastZone, quotesOf, spreadsOf, timeMean, topQuote } from "./past.js";
import { dateFormatter, fullDate } from "./past_plot.js";
import { drawDuration, drawHeatMap, drawMeanDay, drawPastPrices } from "./past_prices.js";
import { drawCongestion, drawDailySpread, drawZoneSpread } from "./past_spreads.js";
import { sheetWith } from "./save.js";
import { chooseDay, chooseView, state } from "./state.js";

const monthName = dateFormatter({ month: "long", year: "numeric" });
const selectById = (/** @type {string} */ id) => /** @type {HTMLSelectElement} */ (byId(id));

/** The spans on offer, each as the start of its days' names, or as a number of last days.
 * @param {string[]} days @returns {[value: string, label: string][]} */
function spanChoices(days) {
  const starts = (/** @type {number} */ length) => [...new Set(days.map((day) => day.slice(0, length)))].reverse();
  const years = starts(4);
  const months = starts(7);
  return /** @type {[string, string][]} */ ([
    ["", "All days"],
    ...[7, 30, 90].filter((count) => count < days.length).map((count) => [`last${count}`, `Last ${count} days`]),
    ...(years.length > 1 ? years.map((year) => [year, year]) : []),
    ...(months.length > 1 ? months.map((month) => [month, monthName(`${month}-01`)]) : []),
  ]);
}

/** The finished days that the user has asked for. */
function daysInSpan() {
  const all = [...state.finished].sort();
  const choices = spanChoices(all);
  const chosen = choices.some(([value]) => value === state.span) ? state.span : "";
  offer(selectById("span"), choices, chosen);
  return chosen.startsWith("last") ? all.slice(-Number(chosen.slice("last".length))) : all.filter((day) => day.startsWith(chosen));
}

/** The zone whose baseload is furthest from that of a zone. @param {PastDay[]} days @param {string[]} others @param {string} zone */
function furthestFrom(days, others, zone) {
  const distances = others.map((other) => Math.abs(timeMean(days.flatMap((day) => spreadsOf(day, zone, other)))) || 0);
  return others[distances.indexOf(Math.max(...distances))] ?? "";
}

/** @param {PastDay[]} days @returns {?Span} */
function spanOf(days) {
  /** @type {Map<string, number>} */
  const bought = new Map();
  for (const z of days.flatMap((day) => day.zones)) bought.set(z.zone, z.bought + (bought.get(z.zone) ?? 0));
  const zones = [...bought.keys()].sort();
  if (zones.length === 0) return null;
  const largest = zones.reduce((a, b) => ((bought.get(b) ?? 0) > (bought.get(a) ?? 0) ? b : a));
  const zone = bought.has(state.zone) ? state.zone : largest;
  const others = zones.filter((name) => name !== zone);
  const other = others.includes(state.other) ? state.other : furthestFrom(days, others, zone);
  return {
    days, zones, zone, other, unit: days[days.length - 1].unit,
    choose: (name) => chooseView({ zone: name }),
    open(day, index) {
      hideTip();
      chooseView({ view: "", zone, period: index === undefined ? 0 : index + 1 });
      if (day.day !== state.date) chooseDay(day.day);
      scrollTo(0, 0);
    },
  };
}

/** @param {Span} span */
function drawPastFigures({ days, zone, unit }) {
  const own = figuresOf(days, zone);
  const quotes = quotesOf(days, zone);
  const extreme = (/** @type {string} */ name, /** @type {Quote | undefined} */ quote) => [name, price(quote?.price), quote ? fullDate(quote.day.day) : ""];
  const allHours = hoursIn(days);
  const figures = [
    [`Baseload · ${zone}`, cents(own.baseload), own.hours_priced < allHours ? `over ${amount(own.hours_priced)} of ${amount(allHours)} h` : unit],
    ["Peakload, 08:00–20:00", cents(own.peakload), unit],
    ["Off-peak", cents(own.off_peak), unit],
    extreme("Highest", topQuote(quotes, (value) => value)),
    extreme("Lowest", topQuote(quotes, (value) => -value)),
    ["At or below zero", amount(own.hours_at_or_below_zero), "hours"],
  ];
  fill("past-figures", ...figures.map(([name, value, note]) =>
    html("div", {}, html("dt", { title: name }, name), html("dd", {}, value, " ", html("small", {}, note)))));
}

/** @param {Span} span */
function drawZoneFigures(span) {
  const figures = span.zones.map((zone) => figuresOf(span.days, zone));
  const allHours = hoursIn(span.days);
  const rows = figures.map((f) =>
    row({ "data-zone": f.zone, "aria-current": f.zone === span.zone }, keyed(colour(span, f.zone), f.zone),
      html("b", {}, cents(f.baseload)), cents(f.peakload), cents(f.off_peak), price(f.min), price(f.max),
      amount(f.hours_at_or_below_zero), `${Math.floor((100 * f.hours_priced) / allHours)}%`));
  const sheet = sheetWith("zones", ["zone", "baseload", "peakload", "off_peak", "min", "max", "hours_at_or_below_zero", "hours_priced"], () => figures);
  fill("past-zones", table(["Zone", "Baseload", "Peakload", "Off-peak", "Min", "Max", "Hours ≤ 0", "Priced"], rows, sheet));
}

/** @param {Span} span */
function drawDailyPrices({ days, zone }) {
  const rows = days.map((day) => {
    const [baseload, peakload, offPeak, low, high] = pastZone(day, zone)?.daily ?? [];
    const name = html("span", {}, html("a", { href: `#${new URLSearchParams({ day: day.day, zone })}` }, dayName(day.day)),
      day.failed > 0 && html("span", { class: "badge" }, `${day.failed} failed`));
    return row({ "data-day": day.day }, name, html("b", {}, cents(baseload)), cents(peakload), cents(offPeak), price(low), price(high));
  });
  const allRows = () => [
    ["day", "zone", "baseload", "peakload", "off_peak", "min", "max"],
    ...days.flatMap(({ day, zones }) => zones.map((z) => [day, z.zone, ...z.daily])),
  ];
  fill("past-days-note", `${zone}; the download has every zone`);
  fill("past-days", table(["Day", "Baseload", "Peakload", "Off-peak", "Min", "Max"], rows, { name: "daily_prices", rows: allRows }));
}

/** @param {Span} span */
function drawChoices(span) {
  offer(selectById("past-zone"), span.zones.map((zone) => [zone, zone]), span.zone);
  offer(selectById("other-zone"), span.zones.filter((zone) => zone !== span.zone).map((zone) => [zone, zone]), span.other);
  byId("other-zone").hidden = span.other === "";
  byId("history").onclick = (event) => {
    const named = (/** @type {string} */ name) => (event.target instanceof Element ? event.target.closest(`[${name}]`)?.getAttribute(name) : null);
    const day = span.days.find((past) => past.day === named("data-day"));
    const zone = named("data-zone");
    if (zone) span.choose(zone);
    if (!day) return;
    event.preventDefault();
    span.open(day);
  };
}

/** What the panels were last drawn from. The live page changes far more often than its history does. */
let drawnFrom = { days: /** @type {PastDay[]} */ ([]), choice: "" };
let drawnAt = 0;
/** While days are still coming, the panels are drawn at most so often. */
const REDRAW_MS = 1000;

/** @param {PastDay[]} days @param {boolean} loading */
function isDrawn(days, loading) {
  const choice = JSON.stringify([state.zone, state.other, state.span, innerWidth]);
  const sameDays = days.length === drawnFrom.days.length && days.every((day, i) => day === drawnFrom.days[i]);
  if (choice === drawnFrom.choice && (sameDays || (loading && performance.now() - drawnAt < REDRAW_MS))) return true;
  drawnFrom = { days, choice };
  drawnAt = performance.now();
  return false;
}

export function drawHistory() {
  if (state.link === "lost") return; // it stays as it was last known
  const names = daysInSpan();
  const days = pastOf(names, state.changed);
  const loading = days.length < names.length;
  const failed = days.filter((day) => day.failed > 0).length;
  const count = `${amount(names.length)} ${names.length === 1 ? "day" : "days"}`;
  const extentOfDays = names.length > 0 ? `${count}, ${fullDate(names[0])} to ${fullDate(names[names.length - 1])}` : "No day is finished yet";
  fill("past-note", loading ? `Loading: ${days.length} of ${count}…` : `${extentOfDays}. Click a chart to open the day.`,
    failed > 0 && html("span", { class: "badge" }, `${failed} with failed periods`));
  if (isDrawn(days, loading)) return;

  const span = spanOf(days);
  byId("history").classList.toggle("bare", !span);
  if (!span) return;
  // Tables first, since charts take the height that those leave them.
  const panels = [drawChoices, drawPastFigures, drawZoneFigures, drawDailyPrices, drawCongestion,
    drawPastPrices, drawHeatMap, drawMeanDay, drawDuration, drawDailySpread, drawZoneSpread];
  for (const panel of panels) panel(span);
}

/** Chooses the next zone, or the one before. @param {number} by */
export function stepPastZone(by) {
  const { options, selectedIndex } = selectById("past-zone");
  const next = options[(selectedIndex + by + options.length) % options.length];
  if (next) chooseView({ zone: next.value });
}

for (const [id, key] of Object.entries({ span: "span", "past-zone": "zone", "other-zone": "other" })) {
  byId(id).onchange = () => chooseView({ [key]: selectById(id).value });
}
