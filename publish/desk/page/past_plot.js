// What the history's charts share: an axis of days, and a scale of colours.

/** @import { Child } from "./dom.js" */
/** @import { PastDay, Quote, Span } from "./past.js" */
/** @import { Pair } from "./types.js" */
import { fill, hideTip, html, nothing, showTip, byId } from "./dom.js";
import { cents, dayName } from "./format.js";
import { clockAt } from "./past.js";
import { Plot } from "./plot.js";

const DAY_MS = 86_400_000;

/** @param {Intl.DateTimeFormatOptions} options @returns {(day: string) => string} */
export function dateFormatter(options) {
  const format = new Intl.DateTimeFormat("en-GB", { ...options, timeZone: "UTC" });
  return (day) => format.format(new Date(day));
}

export const fullDate = dateFormatter({ day: "numeric", month: "short", year: "numeric" });
const dayAndMonth = dateFormatter({ day: "numeric", month: "short" });
const monthAndYear = dateFormatter({ month: "short", year: "numeric" });

/** @param {Quote} quote */
export function quoteTime({ day, index }) {
  return `${dayName(day.day)}, ${clockAt(day.starts[index])}`;
}

/** Whether day i comes straight after the one before it. @param {PastDay[]} days @param {number} i */
export function followsOn(days, i) {
  return i > 0 && Date.parse(days[i].day) - Date.parse(days[i - 1].day) === DAY_MS;
}

/** Labels the days, or the starts of months where those are enough. @param {Plot} plot @param {PastDay[]} days */
function labelDays(plot, days) {
  const dates = days.map(({ day }, i) => ({ day, i }));
  const firsts = dates.filter(({ day }) => day.endsWith("-01"));
  const byMonth = firsts.length > 3;
  const oneYear = days[0].day.slice(0, 4) === days[days.length - 1].day.slice(0, 4);
  const dayFormat = oneYear ? dayAndMonth : fullDate;
  const format = byMonth ? monthAndYear : dayFormat;
  const places = byMonth ? firsts : dates;
  const room = 6.4 * format(days[0].day).length + 22;
  const every = Math.ceil((places.length * room) / plot.width);
  for (const { day, i } of places.filter((_, n) => n % every === 0)) plot.label(i + 0.5, format(day));
}

/** A plot across a span, in which day i runs from i to i + 1. A rule marks where days are missing.
 * @param {string} id @param {Span} span @param {Pair} ys @param {string} label @param {number} [foot] */
export function spanPlot(id, { days }, ys, label, foot) {
  const plot = new Plot(id, [0, days.length], ys, label, foot);
  labelDays(plot, days);
  for (let i = 1; i < days.length; i++) {
    if (!followsOn(days, i)) plot.line([[i, ys[0]], [i, ys[1]]], "guide");
  }
  return plot;
}

/** Gives a plot of days a tip for each, and a click through to it.
 * @param {Plot} plot @param {Span} span @param {(i: number) => [Child, string][]} rowsOf
 * @param {(i: number) => number | undefined} [indexOf] the period to open */
export function pointAtDays(plot, span, rowsOf, indexOf) {
  plot.hover(([x], event) => {
    const i = Math.floor(x);
    showTip(event, dayName(span.days[i].day), rowsOf(i));
    return plot.box([i, i + 1], plot.ys, "band");
  });
  plot.host.onclick = (event) => {
    const i = Math.floor(plot.locate(event)[0]);
    span.open(span.days[i], indexOf?.(i));
  };
}

/** Draws many boxes as one path, which a year of periods needs. @param {Plot} plot @param {[Pair, Pair][]} boxes @param {string} style */
export function addBoxes(plot, boxes, style) {
  const outlines = boxes.map(([xs, ys]) => {
    const [left, right] = xs.map((x) => plot.x(x).toFixed(1));
    const [from, to] = ys.map((y) => plot.y(y).toFixed(1));
    return `M${left} ${from}H${right}V${to}H${left}Z`;
  });
  plot.add("path", { d: outlines.join(""), class: style });
}

/** Puts a sentence in place of a chart and its legend. @param {string} id @param {string} text */
export function withoutChart(id, text) {
  fill(id, nothing(text));
  fill(`${id}-legend`);
  byId(id).onpointermove = hideTip;
  byId(id).onclick = null;
}

/** The number of shades, which history.css has as t0 to t10. */
export const SHADES = 11;

/** A scale on which each shade takes an equal share of some prices, so that one spike does not
 * wash out the rest. @param {number[]} prices */
export function shadeScale(prices) {
  const sorted = Float64Array.from(prices).sort();
  const edges = Array.from({ length: SHADES + 1 }, (_, i) => sorted[Math.min(sorted.length - 1, Math.floor((i * sorted.length) / SHADES))]);
  const inner = edges.slice(1, -1);
  return {
    /** A price that spans several shades takes the middle one. @param {number} value */
    shadeOf: (value) => Math.floor((inner.filter((edge) => edge < value).length + inner.filter((edge) => edge <= value).length) / 2),
    legend: () => html("span", { class: "ramp" }, cents(edges[0]),
      html("span", {}, ...edges.slice(1).map((edge, i) => html("i", { class: `t${i}`, title: `${cents(edges[i])} to ${cents(edge)}` }))),
      `${cents(edges[SHADES])} · median ${cents(sorted[Math.floor(sorted.length / 2)])}`),
  };
}
