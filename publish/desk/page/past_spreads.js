// The history's spreads, within a day and between zones, and its hours of congestion.

/** @import { PastDay, Span } from "./past.js" */
/** @import { Plot } from "./plot.js" */
/** @import { Pair } from "./types.js" */
import { byId, fill, html, keyed, meter, nothing, row, table } from "./dom.js";
import { amount, cents, colour, compact, currency, plain } from "./format.js";
import { hoursIn, hoursOf, pastZone, spreadsOf, timeMean, topQuote } from "./past.js";
import { addBoxes, pointAtDays, spanPlot, withoutChart } from "./past_plot.js";
import { extent } from "./plot.js";
import { sheetWith } from "./save.js";

/** How many links and constraints the table shows. Its download has all. */
const MOST_LIMITS = 100;

/** Draws a bar for each day that has a range. @param {Plot} plot @param {(?Pair)[]} ranges @param {string} style */
function addDayBars(plot, ranges, style) {
  const gap = plot.width / ranges.length > 5 ? 0.12 : 0;
  addBoxes(plot, ranges.flatMap((range, i) => (range ? [[[i + gap, i + 1 - gap], range]] : [])), style);
}

/** @param {Span} span */
export function drawDailySpread(span) {
  const extremes = span.days.map((day) => pastZone(day, span.zone)?.daily.slice(3) ?? [null, null]);
  const spreads = extremes.map(([low, high]) => (low === null || high === null ? null : high - low));
  const known = spreads.filter((value) => value !== null);
  fill("daily-spread-note", `${span.zone}, highest less lowest`);
  if (known.length === 0) return withoutChart("daily-spread", `${span.zone} has no day whose prices are all known.`);
  const plot = spanPlot("daily-spread", span, [0, extent([0, ...known])[1]], `The spread within each day in ${span.zone}`);
  addDayBars(plot, spreads.map((value) => (value === null ? null : [0, value])), `bar ${colour(span, span.zone)}`);
  const average = known.reduce((sum, value) => sum + value) / known.length;
  plot.line([[0, average], [span.days.length, average]], "ink dashed faint");
  fill("daily-spread-legend", keyed("ink dashed", `Mean ${cents(average)} ${span.unit}`));
  pointAtDays(plot, span, (i) => [["Highest", cents(extremes[i][1])], ["Lowest", cents(extremes[i][0])], ["Spread", cents(spreads[i])]]);
}

/** @param {Span} span */
export function drawZoneSpread(span) {
  const { zone, other } = span;
  fill("zone-spread-note", other && `${zone} less`);
  const byDay = span.days.map((day) => spreadsOf(day, zone, other));
  const all = byDay.flat();
  if (all.length === 0) return withoutChart("zone-spread", other ? `${zone} and ${other} never both have a price.` : "The market has one zone.");
  const ranges = byDay.map((quotes) => (quotes.length > 0 ? /** @type {Pair} */ ([Math.min, Math.max].map((pick) => pick(...quotes.map((q) => q.price)))) : null));
  const plot = spanPlot("zone-spread", span, extent([0, ...ranges.flat()]), `The price in ${zone} less that in ${other}, by day`);
  addDayBars(plot, ranges, "range loss");
  addDayBars(plot, byDay.map((quotes) => (quotes.length > 0 ? [0, timeMean(quotes)] : null)), "bar solid loss");
  const hoursApart = (/** @type {typeof all} */ quotes) => hoursOf(quotes.filter((quote) => quote.price !== 0));
  fill("zone-spread-legend", keyed("loss", `Mean ${cents(timeMean(all))}`), keyed("area loss", "Lowest to highest"),
    html("span", {}, `Apart for ${amount(hoursApart(all))} of ${amount(hoursOf(all))} h`));
  pointAtDays(plot, span, (i) => [
    ["Mean", cents(timeMean(byDay[i]))], ["Highest", cents(ranges[i]?.[1])], ["Lowest", cents(ranges[i]?.[0])], ["Hours apart", plain(hoursApart(byDay[i]))],
  ], (i) => topQuote(byDay[i], Math.abs)?.index);
}

/** The hours in which not all zones have one price. @param {PastDay} day */
function hoursSplit(day) {
  const isSplit = (/** @type {number} */ index) => new Set(day.zones.map((z) => z.prices[index]).filter((value) => value !== null)).size > 1;
  return day.hours * day.starts.filter((_, index) => isSplit(index)).length;
}

/** Each link and constraint over a span, the most congested first. @param {Span} span */
function limitsOf({ days }) {
  /** @type {Map<string, {name: string, hours: number, rent: number, worst_day: string, worstHours: number}>} */
  const totals = new Map();
  for (const { day, limits } of days) {
    for (const { name, hours, rent } of limits) {
      const total = totals.get(name) ?? { name, hours: 0, rent: 0, worst_day: day, worstHours: 0 };
      total.hours += hours;
      total.rent += rent;
      if (hours > total.worstHours) Object.assign(total, { worst_day: day, worstHours: hours });
      totals.set(name, total);
    }
  }
  return [...totals.values()].sort((a, b) => b.hours - a.hours || b.rent - a.rent);
}

/** Draws the hours of congestion. Where no link explains why prices part, as with areas
 * whose links are not published, it draws the hours in which they do. @param {Span} span */
export function drawCongestion(span) {
  const { days } = span;
  byId("congestion-card").hidden = span.zones.length < 2;
  if (span.zones.length < 2) return;
  const limits = limitsOf(span);
  const hours = days.map((day) => (limits.length > 0 ? day.congested : hoursSplit(day)));
  const meaning = limits.length > 0 ? "Some link or constraint is congested" : "The zones' prices differ";
  const allHours = hoursIn(days);
  fill("congestion-note", `${amount(hours.reduce((sum, value) => sum + value))} of ${amount(allHours)} hours`);
  const rows = limits.slice(0, MOST_LIMITS).map((limit) =>
    row({ "data-day": limit.worst_day, title: `${limit.name}: longest on ${limit.worst_day}, for ${limit.worstHours} h` }, limit.name,
      html("span", {}, amount(limit.hours), html("small", {}, ` · ${Math.round((100 * limit.hours) / allHours)}%`), meter(limit.hours / allHours, true)),
      compact(limit.rent || null)));
  const sheet = sheetWith("congestion", ["name", "hours", "rent", "worst_day"], () => limits);
  fill("limits", rows.length > 0 ? table(["Link", "Hours", `Rent, ${currency(span)}`], rows, sheet) : nothing("No link is congested on these days, or the data has none. So the chart counts the hours in which prices differ."));

  const plot = spanPlot("congestion", span, [0, 26], `Hours of each day in which: ${meaning}`);
  addDayBars(plot, hours.map((value) => [0, value]), "range alarm");
  const atZone = days.map((day) => pastZone(day, span.zone)?.congested ?? 0);
  addDayBars(plot, atZone.map((value) => [0, value]), "bar alarm");
  fill("congestion-legend", keyed("area alarm", `${meaning}, hours a day`), limits.length > 0 && keyed("alarm", `A link of ${span.zone} is`));
  pointAtDays(plot, span, (i) => [
    [meaning, `${plain(hours[i])} h`],
    ...days[i].limits.toSorted((a, b) => b.hours - a.hours).slice(0, 6).map(({ name, hours: own }) => /** @type {[string, string]} */ ([name, `${plain(own)} h`])),
  ]);
}
