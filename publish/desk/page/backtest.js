// The report of a back-test. Its data is reportData, in package analysis.

/** @import { Pair } from "./types.js" */
import { byId, fill, html, keyed, offer, row, showTip, table } from "./dom.js";
import { amount, change, compact, dayName, plain, signedCompact } from "./format.js";
import { Plot, extent } from "./plot.js";

/** @typedef {"Scale" | "Profit" | "PriceTakerProfit" | "WelfareGain" | "BuyersSurplus" | "SellersSurplus" | "CongestionIncome"} Figure */
/** @typedef {{total: Record<Figure, number>, profit: number[], priceTaker: number[], gain: number[], shifts: (?number)[][]}} Scale */
/** @type {{market: string, unit: string, changes: string[], days: ?string[], failed: ?string[], notes: string[],
 *   changed: ?string[], zones: string[], scales: Scale[]}} */
const backtest = JSON.parse(byId("data").textContent ?? "");
const testedDays = backtest.days ?? [];
const moneyUnit = backtest.unit.split("/")[0];
const bySize = backtest.scales.toSorted((a, b) => a.total.Scale - b.total.Scale);
const sizeChoice = /** @type {HTMLSelectElement} */ (byId("scale"));

/** The three ways to value the change. @type {{name: string, style: string, daily: "profit" | "priceTaker" | "gain", total: Figure}[]} */
const measures = [
  { name: "Price-taker's profit, at the old prices", style: "c1 dashed", daily: "priceTaker", total: "PriceTakerProfit" },
  { name: "Gain in welfare", style: "c2 faint", daily: "gain", total: "WelfareGain" },
  { name: "Profit, at the new prices", style: "c0 strong", daily: "profit", total: "Profit" },
];

/** @param {Scale} scale */
function sizeName(scale) {
  return `${plain(scale.total.Scale)} ×`;
}

/** @param {Scale} scale */
function shareKept({ total }) {
  return total.PriceTakerProfit > 0 ? `${Math.round((100 * total.Profit) / total.PriceTakerProfit)}%` : "–";
}

/** A unit of money in which the values are short, with its name. @param {number[]} values @returns {[number, string]} */
function unitFor(values) {
  const largest = Math.max(...extent(values, 0).map(Math.abs));
  if (largest >= 1e6) return [1e6, `million ${moneyUnit}`];
  return largest >= 1e4 ? [1e3, `thousand ${moneyUnit}`] : [1, moneyUnit];
}

/** @param {Scale} scale */
function showFigures(scale) {
  const { total } = scale;
  const figure = (/** @type {string} */ name, /** @type {string} */ value, note = "") =>
    html("div", {}, html("dt", {}, name), html("dd", {}, value, " ", html("small", {}, moneyUnit + note)));
  fill(
    "figures",
    figure("Profit", compact(total.Profit), total.PriceTakerProfit > 0 ? ` · ${shareKept(scale)} kept` : ""),
    figure("Price-taker's profit", compact(total.PriceTakerProfit)),
    figure("Welfare", signedCompact(total.WelfareGain)),
    figure("Buyers' surplus", signedCompact(total.BuyersSurplus)),
    figure("Sellers' surplus", signedCompact(total.SellersSurplus)),
    figure("Congestion income", signedCompact(total.CongestionIncome)),
  );
}

/** The sums of the first 0, 1, 2… values. @param {number[]} values */
function runningSums(values) {
  const sums = [0];
  for (const value of values) sums.push(sums[sums.length - 1] + value);
  return sums;
}

/** @param {Scale} scale */
function showProfit(scale) {
  const sums = measures.map((measure) => runningSums(scale[measure.daily]));
  const [unit, unitName] = unitFor(sums.flat());
  const ys = extent(sums.flat().map((sum) => sum / unit));
  const plot = new Plot("profit", [0, testedDays.length], ys, "Profit, summed over the days");
  const every = Math.ceil(testedDays.length / (plot.width / 110));
  for (let i = Math.floor(every / 2); i < testedDays.length; i += every) plot.label(i + 0.5, testedDays[i]);
  measures.forEach((measure, m) => plot.line(sums[m].map((sum, i) => [i, sum / unit]), measure.style));
  plot.hover(([x], event) => {
    const i = Math.floor(x);
    showTip(event, `Up to ${dayName(testedDays[i])}`, measures.map((measure, m) => [keyed(measure.style, measure.name), amount(sums[m][i + 1])]));
    return plot.box([i, i + 1], ys, "band");
  });
  fill("profit-note", unitName);
  fill("profit-legend", ...measures.toReversed().map((measure) => keyed(measure.style, measure.name)));
}

function showSizes() {
  const values = bySize.flatMap(({ total }) => measures.map((measure) => total[measure.total]));
  const [unit, unitName] = unitFor(values);
  const largest = bySize[bySize.length - 1].total.Scale;
  const plot = new Plot("size", [0, 1.06 * largest], extent([0, ...values.map((value) => value / unit)]), "Profit at each size");
  plot.labelNumbers();
  for (const measure of measures) {
    const points = bySize.map(({ total }) => /** @type {Pair} */ ([total.Scale, total[measure.total] / unit]));
    if (points.length > 1) plot.line(points, measure.style);
    for (const point of points) plot.dot(point, measure.style);
  }
  plot.hover(([x], event) => {
    const nearest = bySize.reduce((a, b) => (Math.abs(b.total.Scale - x) < Math.abs(a.total.Scale - x) ? b : a));
    showTip(event, sizeName(nearest), measures.map((measure) => [keyed(measure.style, measure.name), amount(nearest.total[measure.total])]));
    return undefined;
  });
  fill("size-note", unitName);
  fill("size-legend", bySize.length > 1 ? "Size, as a multiple of what was added" : "Try other sizes with --scale 1,2,5,10");
}

/** @param {Scale} scale */
function showShifts(scale) {
  const mostZones = 10; // which have a colour each
  const zones = backtest.zones
    .map((name, i) => ({ name, shifts: scale.shifts[i], changed: backtest.changed?.includes(name) ?? false }))
    .map((zone) => ({ ...zone, moved: zone.shifts.reduce((/** @type {number} */ sum, shift) => sum + Math.abs(shift ?? 0), 0) }))
    .sort((a, b) => Number(b.changed) - Number(a.changed) || b.moved - a.moved)
    .slice(0, mostZones);
  const ys = extent([0, ...zones.flatMap((zone) => zone.shifts)]);
  const plot = new Plot("shift", [0, 24], ys, "The mean change in price, by hour of the day");
  const hourName = (/** @type {number} */ hour) => `${String(hour).padStart(2, "0")}:00`;
  for (let hour = 0; hour < 24; hour += plot.width > 500 ? 2 : 4) plot.label(hour, hourName(hour));
  for (const [i, zone] of [...zones.entries()].reverse()) {
    const corners = zone.shifts.flatMap((shift, hour) => /** @type {(?Pair)[]} */ (shift === null ? [null] : [[hour, shift], [hour + 1, shift]]));
    plot.line(corners, `c${i} ${zone.changed ? "strong" : "faint"}`);
  }
  plot.hover(([x], event) => {
    const hour = Math.floor(x);
    showTip(event, `${hourName(hour)}–${hourName(hour + 1)}`, zones.map((zone, i) => [keyed(`c${i}`, zone.name), change(zone.shifts[hour])]));
    return plot.box([hour, hour + 1], ys, "band");
  });
  const others = backtest.zones.length - zones.length;
  fill("shift-note", `the mean, in ${backtest.unit}`);
  fill("shift-legend", ...zones.map((zone, i) => keyed(`c${i}`, zone.name)), others > 0 && `and ${others} that moved less`);
}

/** @param {Scale} chosen */
function showTotals(chosen) {
  const rows = bySize.map((scale) => {
    const { Profit, PriceTakerProfit, WelfareGain } = scale.total;
    return row({ "aria-current": scale === chosen }, sizeName(scale), amount(Profit), amount(PriceTakerProfit), shareKept(scale), amount(WelfareGain));
  });
  fill("totals", table(["Size", "Profit", "Price-taker", "Kept", "Welfare"], rows));
  fill("totals-note", moneyUnit);
  fill("notes", ...backtest.notes.map((note) => html("div", {}, note)));
}

function showBacktest() {
  const scale = backtest.scales[sizeChoice.selectedIndex];
  for (const show of [showFigures, showTotals, showProfit, showSizes, showShifts]) show(scale);
}

fill("market", backtest.market);
fill("failed", ...(backtest.failed ?? []).map((text) => html("div", {}, text)));
byId("failed").hidden = !backtest.failed;
offer(sizeChoice, backtest.scales.map((scale, i) => [String(i), `Size ${sizeName(scale)}`]), "0");
sizeChoice.hidden = backtest.scales.length === 1;
byId("panels").hidden = testedDays.length === 0;
if (testedDays.length > 0) {
  const span = testedDays.length > 1 ? `${testedDays.length} days, ${testedDays[0]} to ${testedDays.at(-1)}` : testedDays[0];
  fill("changes", `${span}, with ${backtest.changes.join(", ")}`);
  sizeChoice.onchange = showBacktest;
  addEventListener("resize", showBacktest);
  showBacktest();
}
