// The history's charts of prices: over all days, by day and hour, through the mean day, and by duration.

/** @import { Child } from "./dom.js" */
/** @import { Quote, Span } from "./past.js" */
/** @import { Pair } from "./types.js" */
import { fill, hideTip, html, keyed, showTip } from "./dom.js";
import { amount, cents, colour, dayName, price } from "./format.js";
import { clockAt, pastZone, quotesOf, timeMean } from "./past.js";
import { SHADES, addBoxes, followsOn, pointAtDays, quoteTime, shadeScale, spanPlot, withoutChart } from "./past_plot.js";
import { Plot, extent } from "./plot.js";
import { someZones } from "./prices.js";

/** How many zones a chart of the history shows: as many as there are colours. */
const MOST_PAST_ZONES = 10;
/** Up to so many days, the chart of prices has room for every period. */
const MOST_DAYS_IN_FULL = 14;

/** The zones to draw, with the chosen one last, so that it lies on top. @param {Span} span */
function zonesToDraw(span) {
  return [...someZones(span, span.zones, MOST_PAST_ZONES).filter((zone) => zone !== span.zone), span.zone];
}

/** @param {Span} span @param {string} zone */
function lineStyle(span, zone) {
  return `${colour(span, zone)} ${zone === span.zone ? "" : "behind"}`;
}

/** @param {Span} span @param {string} id @param {Child[]} more */
function zoneLegend(span, id, ...more) {
  const zones = someZones(span, span.zones, MOST_PAST_ZONES);
  fill(id, ...zones.map((zone) => html("span", { "data-zone": zone, "aria-current": zone === span.zone }, keyed(colour(span, zone), zone))),
    zones.length < span.zones.length && html("span", {}, `${zones.length} of ${span.zones.length} zones`), ...more);
}

/** A line that holds each period's price. @param {Span} span @param {string} zone @returns {(?Pair)[]} */
function periodLine({ days }, zone) {
  return days.flatMap((day, i) => {
    const prices = pastZone(day, zone)?.prices ?? [null];
    const corners = prices.flatMap((value, n) => (value === null ? [null] : [[i + n / prices.length, value], [i + (n + 1) / prices.length, value]]));
    return /** @type {(?Pair)[]} */ (followsOn(days, i) ? corners : [null, ...corners]);
  });
}

/** A line that holds each day's baseload. @param {Span} span @param {string} zone @returns {(?Pair)[]} */
function baseloadLine({ days }, zone) {
  return days.flatMap((day, i) => {
    const value = pastZone(day, zone)?.daily[0] ?? null;
    const corners = value === null ? [null] : [[i + 0.25, value], [i + 0.75, value]];
    return /** @type {(?Pair)[]} */ (followsOn(days, i) ? corners : [null, ...corners]);
  });
}

/** @param {Span} span */
export function drawPastPrices(span) {
  const { days, zone } = span;
  const inFull = days.length <= MOST_DAYS_IN_FULL;
  const lines = zonesToDraw(span).map((name) => ({ name, points: (inFull ? periodLine : baseloadLine)(span, name) }));
  /** @type {[Pair, Pair][]} */
  const ranges = inFull ? [] : days.flatMap((day, i) => {
    const [low, high] = pastZone(day, zone)?.daily.slice(3) ?? [null, null];
    return low === null || high === null ? [] : [[[i, i + 1], [low, high]]];
  });
  const ys = extent([...lines.flatMap(({ points }) => points.map((point) => point?.[1])), ...ranges.flatMap((range) => range[1])]);
  const plot = spanPlot("past-prices", span, ys, "Prices over all days. The table of daily prices has the figures.");
  addBoxes(plot, ranges, `range ${colour(span, zone)}`);
  for (const { name, points } of lines) plot.line(points, lineStyle(span, name));
  fill("past-prices-note", `${span.unit}, ${inFull ? "each period" : "daily baseload"}`);
  zoneLegend(span, "past-prices-legend", !inFull && keyed(`area ${colour(span, zone)}`, `${zone}, lowest to highest`));

  const zones = someZones(span, span.zones, MOST_PAST_ZONES);
  if (!inFull) return pointAtDays(plot, span, (i) => zones.map((name) => [keyed(colour(span, name), name), cents(pastZone(days[i], name)?.daily[0])]));
  const periodAt = (/** @type {number} */ x) => ({ day: days[Math.floor(x)], index: Math.floor((x % 1) * days[Math.floor(x)].starts.length), price: 0 });
  plot.hover(([x], event) => {
    const at = periodAt(x);
    showTip(event, quoteTime(at), zones.map((name) => [keyed(colour(span, name), name), price(pastZone(at.day, name)?.prices[at.index])]));
    return plot.line([[x, ys[0]], [x, ys[1]]], "guide");
  });
  plot.host.onclick = (event) => {
    const { day, index } = periodAt(plot.locate(event)[0]);
    span.open(day, index);
  };
}

/** A period's place in the heat map. The hour that comes twice shares its place, and the one
 * that is skipped stays blank. @param {Quote} quote @param {number} column @returns {[Pair, Pair]} */
function heatCell({ day, index }, column) {
  const start = day.starts[index];
  const left = day.starts.indexOf(start) < index ? 0.5 : 0;
  const right = day.starts.lastIndexOf(start) > index ? 0.5 : 1;
  return [[column + left, column + right], [start, start + day.hours]];
}

/** @param {Span} span */
export function drawHeatMap(span) {
  const columns = span.days.map((day) => quotesOf([day], span.zone));
  const prices = columns.flat().map((quote) => quote.price);
  fill("heat-map-note", `${span.zone}, ${span.unit}`);
  if (prices.length === 0) return withoutChart("heat-map", `${span.zone} has no prices on these days.`);
  const scale = shadeScale(prices);
  const plot = spanPlot("heat-map", span, [24, 0], `Prices in ${span.zone} by day and hour`, Infinity);
  for (let hour = 0; hour < 24; hour += 4) plot.mark(hour + 0.3, clockAt(hour));
  /** @type {[Pair, Pair][][]} */
  const byShade = Array.from({ length: SHADES }, () => []);
  columns.forEach((quotes, i) => quotes.forEach((quote) => byShade[scale.shadeOf(quote.price)].push(heatCell(quote, i))));
  byShade.forEach((cells, shade) => addBoxes(plot, cells, `cells t${shade}`));
  fill("heat-map-legend", scale.legend(), html("span", {}, "Each shade has an equal share of the periods"));

  const quoteAt = (/** @type {Pair} */ [x, y]) => columns[Math.floor(x)].find((quote) => {
    const [[left, right], [from, until]] = heatCell(quote, Math.floor(x));
    return x >= left && x < right && y >= from && y < until;
  });
  plot.hover((at, event) => {
    const quote = quoteAt(at);
    const column = Math.floor(at[0]);
    showTip(event, quote ? quoteTime(quote) : dayName(span.days[column].day), [[span.zone, quote ? price(quote.price) : "no price"]]);
    return quote && plot.box(...heatCell(quote, column), "outline");
  });
  plot.host.onclick = (event) => {
    const at = plot.locate(event);
    span.open(span.days[Math.floor(at[0])], quoteAt(at)?.index);
  };
}

/** A zone's mean price in each hour of the clock. @param {Span} span @param {string} zone */
function hourlyMeans(span, zone) {
  /** @type {Quote[][]} */
  const byHour = Array.from({ length: 24 }, () => []);
  for (const quote of quotesOf(span.days, zone)) byHour[Math.floor(quote.day.starts[quote.index])].push(quote);
  return byHour.map((quotes) => (quotes.length > 0 ? timeMean(quotes) : null));
}

/** @param {Span} span */
export function drawMeanDay(span) {
  const lines = zonesToDraw(span).map((zone) => ({ zone, means: hourlyMeans(span, zone) }));
  const plot = new Plot("mean-day", [0, 24], extent(lines.flatMap(({ means }) => means)), "The mean price in each hour of the day");
  for (let hour = 0; hour < 24; hour += 4) plot.label(hour, clockAt(hour));
  plot.box([8, 20], plot.ys, "band");
  for (const { zone, means } of lines) {
    const corners = means.flatMap((value, hour) => (value === null ? [null] : [[hour, value], [hour + 1, value]]));
    plot.line(/** @type {(?Pair)[]} */ (corners), lineStyle(span, zone));
  }
  plot.hover(([x], event) => {
    const hour = Math.floor(x);
    showTip(event, `${clockAt(hour)}–${clockAt(hour + 1)}`, lines.toReversed().map(({ zone, means }) => [keyed(colour(span, zone), zone), cents(means[hour])]));
    return plot.box([hour, hour + 1], plot.ys, "band");
  });
}

/** A zone's prices from the highest down, each with the hours for which it is reached.
 * @param {Span} span @param {string} zone */
function durationCurve(span, zone) {
  const quotes = quotesOf(span.days, zone).sort((a, b) => b.price - a.price);
  let sum = 0;
  const hours = quotes.map(({ day }) => (sum += day.hours));
  return { zone, quotes, hours };
}

/** @param {Span} span */
export function drawDuration(span) {
  const curves = zonesToDraw(span).map((zone) => durationCurve(span, zone));
  const longest = Math.max(1, ...curves.map(({ hours }) => hours.at(-1) ?? 0));
  const ys = extent(curves.flatMap(({ quotes }) => [quotes[0]?.price, quotes.at(-1)?.price]));
  const plot = new Plot("duration", [0, longest], ys, "The hours for which each price is reached or exceeded");
  plot.labelNumbers();
  for (const { zone, quotes, hours } of curves) {
    // Half a pixel is all that can be seen.
    const pixel = (/** @type {number} */ i) => Math.round(2 * plot.y(quotes[i]?.price));
    const corners = quotes.flatMap((quote, i) => [
      ...(pixel(i) === pixel(i - 1) ? [] : [[hours[i - 1] ?? 0, quote.price]]),
      ...(pixel(i) === pixel(i + 1) ? [] : [[hours[i], quote.price]]),
    ]);
    plot.line(/** @type {Pair[]} */ (corners), lineStyle(span, zone));
  }

  const quoteAt = (/** @type {typeof curves[0]} */ { quotes, hours }, /** @type {number} */ x) => quotes[hours.findIndex((sum) => sum > x)];
  const own = curves[curves.length - 1];
  plot.hover(([x], event) => {
    const quote = quoteAt(own, x);
    if (!quote) return void hideTip();
    /** @type {[Child, string][]} */
    const rows = curves.toReversed().map((curve) => [keyed(colour(span, curve.zone), curve.zone), price(quoteAt(curve, x)?.price)]);
    showTip(event, `Reached for ${amount(Math.ceil(x))} h`, [...rows, [`In ${span.zone}`, quoteTime(quote)]]);
    return plot.dot([x, quote.price], colour(span, span.zone));
  });
  plot.host.onclick = (event) => {
    const quote = quoteAt(own, plot.locate(event)[0]);
    if (quote) span.open(quote.day, quote.index);
  };
}
