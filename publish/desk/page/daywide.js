// Blocks and storage, as far as public results show them: what they did to prices, and how many were accepted.

/** @import { Prices, Scene } from "./types.js" */
import { byId, fill, keyed, row, showTip, table } from "./dom.js";
import { amount, cents, colour, currency, isPeak, mean, periodName, price, pricesOf, zoneIn } from "./format.js";
import { dayPlot, extent, stairs } from "./plot.js";

/** @type {[name: string, of: (periods: Prices[], zone: string) => number][]} */
const priceMeasures = [
  ["Baseload", (periods, zone) => mean(pricesOf(periods, zone))],
  ["Peakload", (periods, zone) => mean(pricesOf(periods.filter(isPeak), zone))],
  ["Highest", (periods, zone) => Math.max(...pricesOf(periods, zone))],
  ["Lowest", (periods, zone) => Math.min(...pricesOf(periods, zone))],
];

/** @param {Scene} scene @param {Prices[]} hourly */
function drawDayWideFigures(scene, hourly) {
  const { prices, summary } = scene.day;
  const effects = priceMeasures.map(([name, of]) => {
    const before = of(hourly, scene.zone);
    const after = of(prices, scene.zone);
    return row({}, name, cents(before), cents(after), cents(after - before));
  });
  const search = summary?.search;
  fill("daywide-figures", table([scene.zone, "Without", "With", "Change"], effects),
    search && table(["Block, complex and flexible orders", "All zones"], [
      row({}, "Accepted", amount(search.accepted)),
      row({}, "Rejected", amount(search.rejected)),
      row({ title: "They would have gained at the final prices" }, "… of them paradoxically", amount(search.paradoxically_rejected)),
      row({ title: "How much more welfare any valid result could have" }, `Proven gap, ${currency(scene)}`, cents(search.gap)),
    ]));
}

/** @param {Scene} scene */
export function drawDayWide(scene) {
  const { day: { prices, summary, hourly = [] }, zone } = scene;
  // A summary has the congestion income only if the day was cleared as one problem.
  const isTied = hourly.length > 0 && (summary?.search !== undefined || summary?.congestion_income !== undefined);
  byId("daywide-card").hidden = !isTied;
  if (!isTied) return;
  drawDayWideFigures(scene, hourly);

  const before = (/** @type {Prices} */ p) => zoneIn(hourly.find(({ period }) => period === p.period), zone)?.price;
  const after = (/** @type {Prices} */ p) => zoneIn(p, zone)?.price;
  const plot = dayPlot("daywide", scene, extent([...prices.map(before), ...prices.map(after)]), `Prices in ${zone} without the day-wide orders, and with them`);
  for (const p of prices) {
    const from = before(p);
    const to = after(p);
    if (typeof from === "number" && typeof to === "number") plot.box([p.period, p.period + 1], [from, to], `range ${to > from ? "demand" : "supply"}`);
  }
  plot.line(stairs(prices, before), "muted dashed");
  plot.line(stairs(prices, after), `${colour(scene, zone)} strong`);
  const setByOrder = prices.filter((p) => zoneIn(p, zone)?.set_by);
  for (const p of setByOrder) plot.dot([p.period + 0.5, after(p) ?? 0], "ink");
  fill("daywide-legend", keyed("muted dashed", `${zone} without`), keyed(colour(scene, zone), `${zone} with`),
    keyed("area demand", "Raised"), keyed("area supply", "Lowered"), setByOrder.length > 0 && keyed("point ink", "Such an order sets the price"));
  plot.hover(([x], event) => {
    const p = prices.find(({ period }) => period === Math.floor(x));
    if (!p) return undefined;
    const kind = zoneIn(p, zone)?.set_by;
    showTip(event, periodName(p), [["Without", price(before(p))], ["With", price(after(p))], ...(kind ? [/** @type {[string, string]} */ (["Set by", kind])] : [])]);
    return plot.box([p.period, p.period + 1], plot.ys, "band");
  });
  plot.host.onclick = (event) => scene.choose(Math.floor(plot.locate(event)[0]));
}
