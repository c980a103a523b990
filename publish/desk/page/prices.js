// The day's prices: in figures, as a chart and as a table, and the chosen period's by zone.

/** @import { Prices, Scene } from "./types.js" */
import { byId, fill, html, keyed, nothing, row, showTip, table } from "./dom.js";
import { amount, cents, clock, colour, compact, currency, isPeak, mean, periodName, price, priceOrStatus, pricesOf, zoneIn } from "./format.js";
import { hasCongestion } from "./flows.js";
import { dayPlot, extent, stairs } from "./plot.js";
import { sheetWith } from "./save.js";
import { shift } from "./whatif.js";

/** How many zones a chart, a tip or the price table shows at most. */
const MOST_ZONES = 40;

/** The zones to show, with the chosen one among them. @param {{zone: string}} scene @param {string[]} zones */
export function someZones(scene, zones, most = MOST_ZONES) {
  const first = Math.max(0, Math.min(zones.indexOf(scene.zone) - Math.floor(most / 2), zones.length - most));
  return zones.slice(first, first + most);
}

/** @param {Scene} scene */
export function drawFigures(scene) {
  const { prices, summary } = scene.day;
  const own = pricesOf(prices, scene.zone);
  const when = (/** @type {number} */ value) => {
    const found = prices.find((p) => zoneIn(p, scene.zone)?.price === value);
    return found ? `at ${clock(found.start)}` : "";
  };
  const [low, high] = [Math.min(...own), Math.max(...own)];
  const figures = [
    [`Baseload · ${scene.zone}`, cents(mean(own)), own.length < prices.length ? `over ${own.length} of ${prices.length} periods` : scene.unit],
    ["Peakload, 08:00–20:00", cents(mean(pricesOf(prices.filter(isPeak), scene.zone))), scene.unit],
    ["Highest", price(high), when(high)],
    ["Lowest", price(low), when(low)],
    ["Traded, all zones", compact(summary?.volume), "MWh"],
    ["Welfare", compact(summary?.welfare), currency(scene)],
  ];
  fill("figures", ...figures.map(([name, value, note]) =>
    html("div", {}, html("dt", { title: name }, name), html("dd", {}, value, " ", html("small", {}, note)))));
}

/** @param {Scene} scene */
export function drawPrices(scene) {
  const { prices } = scene.day;
  const moved = scene.answer?.periods ?? [];
  const movedTo = (/** @type {typeof moved[0] | undefined} */ p) => zoneIn(p, scene.zone)?.price;
  const stages = [...new Set(prices.map((p) => p.stage))].join(" and ");
  fill("prices-note", `${scene.unit}, ${stages}`, scene.answer && keyed("added dashed", `${scene.zone} with the what-if`));

  const ys = extent([...prices.flatMap((p) => p.zones.map((z) => z.price)), ...moved.map(movedTo)]);
  const plot = dayPlot("prices", scene, ys, "Prices by period and zone. The price table has the same figures.");
  const tentative = prices.some((p) => p.stage === "indicative") ? "dashed" : "";
  for (const zone of [...someZones(scene, scene.zones).filter((name) => name !== scene.zone), scene.zone]) {
    plot.line(stairs(prices, (p) => zoneIn(p, zone)?.price), `${colour(scene, zone)} ${tentative} ${zone === scene.zone ? "strong" : "faint"}`);
  }
  plot.line(stairs(moved, movedTo), "added dashed");

  const periodAt = (/** @type {number} */ x) => prices.find((p) => p.period === Math.floor(x));
  plot.hover(([x], event) => {
    const p = periodAt(x);
    if (!p) return undefined;
    const dearestFirst = p.zones.toSorted((a, b) => (b.price ?? -Infinity) - (a.price ?? -Infinity)).map((z) => z.zone);
    showTip(event, periodName(p), someZones(scene, dearestFirst, 14).map((zone) => [keyed(colour(scene, zone), zone), priceOrStatus(zoneIn(p, zone))]));
    return plot.box([p.period, p.period + 1], ys, "band");
  });
  plot.host.onclick = (event) => scene.choose(periodAt(plot.locate(event)[0])?.period ?? scene.period.period);
}

/** Lets a click on a row or a cell choose what it names. @param {string} id @param {Scene} scene */
function chooseOnClick(id, scene) {
  byId(id).onclick = ({ target }) => {
    const named = (/** @type {string} */ name) => (target instanceof Element && target.closest(`[${name}]`)?.getAttribute(name)) || undefined;
    scene.choose(Number(named("data-period") ?? scene.period.period), named("data-zone"));
  };
}

/** Scrolls a box, and not the page, to a choice that has changed. @param {string} id @param {string} selector @param {string} choice */
function reveal(id, selector, choice) {
  const box = byId(id);
  const item = box.querySelector(selector)?.getBoundingClientRect();
  if (!item || box.dataset.revealed === choice) return;
  box.dataset.revealed = choice;
  const frame = box.getBoundingClientRect();
  if (item.top < frame.top + item.height || item.bottom > frame.bottom) box.scrollTop += item.top - frame.top - frame.height / 2;
  if (item.width < frame.width / 2 && (item.left < frame.left + frame.width / 3 || item.right > frame.right)) {
    box.scrollLeft += item.left - frame.left - frame.width * 0.6;
  }
}

/** Every zone's results in some periods, to download. @param {string} name @param {Prices[]} periods */
function priceSheet(name, periods) {
  return sheetWith(name, ["day", "period", "start", "zone", "price", "bought", "sold", "net_export", "status"],
    () => periods.flatMap(({ period, start, zones }) => zones.map((z) => ({ day: start.slice(0, 10), period, start, ...z }))));
}

/** @param {Scene} scene */
export function drawZones(scene) {
  const p = scene.period;
  const moved = scene.answer?.periods.find((other) => other.period === p.period);
  fill("period-title", periodName(p));
  const rows = p.zones.map((z) =>
    row({ "data-zone": z.zone, "aria-current": z.zone === scene.zone }, keyed(colour(scene, z.zone), z.zone),
      html("b", {}, z.status === "curtailed" && html("span", { class: "badge" }, "curtailed"),
        z.multiplier !== undefined && html("span", { class: "badge", title: `The true price is ${z.multiplier}` }, "limit"), priceOrStatus(z)),
      moved ? shift(zoneIn(moved, z.zone)?.change) : amount(z.bought),
      amount(z.net_export)));
  const sheet = priceSheet(`prices_period_${p.period}`, [p]);
  fill("zones", rows.length > 0 ? table(["Zone", "Price", moved ? "What-if" : "Bought", "Net export"], rows, sheet) : nothing("This period has no orders."));
  chooseOnClick("zones", scene);
  reveal("zones", "[aria-current=true]", scene.zone);
  fill("why", why(scene));
}

/** @param {Scene} scene */
function why({ period, zone, detail }) {
  if (period.error) return `This period failed: ${period.error}`;
  if (period.stage === "indicative") return "Indicative: the prices of the book as it stands, without day-wide orders. They may move until the gate closes.";
  if (period.stage === "hourly") return "The daily optimiser has yet to place the day-wide orders and apply any ramps, so these prices may move.";
  if (!zoneIn(period, zone)) return `${zone} has no orders in this period.`;
  if (detail?.left_out) return "To stay small, this report has no curves, explanations or nodal prices for its later days. The exported tables have the figures.";
  return detail?.zones?.find((z) => z.zone === zone)?.why ?? "";
}

/** @param {Scene} scene */
export function drawTable(scene) {
  const { prices } = scene.day;
  const zones = someZones(scene, scene.zones);
  // Colour goes by rank, so that one spike does not wash out the rest.
  const sorted = [...new Set(zones.flatMap((zone) => pricesOf(prices, zone)))].sort((a, b) => a - b);
  const rank = new Map(sorted.map((value, i) => [value, Math.floor((7 * (i + 0.5)) / sorted.length)]));
  const place = (/** @type {Prices} */ p) => ({ "data-period": p.period, "aria-current": p === scene.period });
  const heading = (/** @type {Prices} */ p) =>
    html("th", { ...place(p), scope: "col", title: periodName(p), class: hasCongestion(p) ? "congested" : undefined }, clock(p.start));
  const rows = zones.map((zone) => {
    const line = row({ "data-zone": zone, "aria-current": zone === scene.zone }, keyed(colour(scene, zone), zone), html("b", {}, cents(mean(pricesOf(prices, zone)))));
    for (const p of prices) {
      const z = zoneIn(p, zone);
      const heat = z?.status === "curtailed" ? "short" : `h${rank.get(z?.price ?? NaN) ?? 3}`;
      line.append(html("td", { ...place(p), class: heat, title: z?.status === "ok" ? undefined : z?.status }, z ? price(z.price) : ""));
    }
    return line;
  });
  const grid = table(["Zone", "Baseload"], rows, priceSheet("prices", prices));
  grid.querySelector("tr")?.append(...prices.map(heading));
  fill("table", grid);
  // The table comes to rest on a whole column, since a price that is cut off reads as another.
  byId("table").style.scrollPaddingLeft = `${grid.querySelector("th")?.offsetWidth}px`;
  fill("table-note", scene.unit, zones.length < scene.zones.length && `, ${zones.length} of ${scene.zones.length} zones`,
    prices.some(hasCongestion) && keyed("alarm", "a link or a constraint is congested"));
  chooseOnClick("table", scene);
  reveal("table", "[aria-current=true] > [aria-current=true]", `${scene.period.period} ${scene.zone}`);
}
