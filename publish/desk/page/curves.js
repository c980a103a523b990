// The chosen period's curves. A curve is a list of corners [MW, price], as the price rises.

/** @import { Child } from "./dom.js" */
/** @import { Alone, Detail, Pair, Scene } from "./types.js" */
import { byId, fill, hideTip, keyed, nothing, showTip } from "./dom.js";
import { amount, cents, colour, price, zoneIn } from "./format.js";
import { intervalAt, shadeIntervals } from "./intervals.js";
import { markOwn } from "./own.js";
import { Plot, extent } from "./plot.js";
import { someZones } from "./prices.js";

/** Unpacks a zone's curves, which have their corners at the same prices. @param {Detail} detail @param {number[]} packed */
function unpack({ price_tick = 1, volume_tick = 1 }, packed) {
  /** @type {Record<"supply" | "demand" | "net", Pair[]>} */
  const curves = { supply: [], demand: [], net: [] };
  let [ticks, supply, demand] = [0, 0, 0];
  for (let i = 0; i < packed.length; i += 5) {
    ticks += packed[i];
    for (const part of [0, 1]) { // on the way to the price, then at it
      supply += packed[i + 1 + part];
      demand -= packed[i + 3 + part];
      curves.supply.push([supply * volume_tick, ticks * price_tick]);
      curves.demand.push([demand * volume_tick, ticks * price_tick]);
      curves.net.push([(supply - demand) * volume_tick, ticks * price_tick]);
    }
  }
  return curves;
}

/** @param {Pair[]} curve @param {number} at a price */
function volumeAt(curve, at) {
  const above = curve.findIndex((corner) => corner[1] > at);
  if (above <= 0) return curve[above === 0 ? 0 : curve.length - 1][0];
  const [[v1, p1], [v2, p2]] = [curve[above - 1], curve[above]];
  return v1 + ((v2 - v1) * (at - p1)) / (p2 - p1);
}

/** The prices to show: from the floor to the cap, or those near some prices.
 * @param {Scene} scene @param {Pair[]} curve @param {(?number | undefined)[]} prices @returns {Pair} */
function priceWindow(scene, curve, prices) {
  const whole = extent([curve[0][1], curve[curve.length - 1][1]], 0.03);
  if (scene.whole || !prices.some((value) => typeof value === "number")) return whole;
  const usual = scene.day.prices.flatMap((p) => p.zones.map((z) => Math.abs(z.price ?? 0))).sort((a, b) => a - b);
  const reach = 0.6 * usual[Math.floor(0.75 * usual.length)] || (whole[1] - whole[0]) / 50;
  const known = prices.filter((value) => typeof value === "number");
  return [Math.max(Math.min(...known) - reach, curve[0][1] - reach / 5), Math.min(Math.max(...known) + reach, curve[curve.length - 1][1] + reach / 5)];
}

/** The volumes that some curves pass through between two prices. @param {Pair[][]} curves @param {Pair} ys */
function volumesIn(curves, ys) {
  return curves.flatMap((curve) => ys.map((y) => volumeAt(curve, y)));
}

/** Says why a chart has no curves. @param {string} id @param {Scene} scene */
function drawAbsence(id, { period, detail, zone }) {
  let reason = `${zone} has no curves in this period.`;
  if (period.stage === "indicative") reason = "Bids are sealed. The curves are published once the gate has closed.";
  else if (period.stage === "hourly") reason = "The curves come with the final prices.";
  else if (!detail) reason = "Loading…";
  else if (detail.left_out) reason = "This long report leaves out the curves of its later days. They are in the table “curves”.";
  fill(id, nothing(reason));
  fill(`${id}-legend`);
  byId(id).onpointermove = hideTip;
}

/** Draws a zone's curves with its trade across the borders added, so that they cross at its price.
 * @param {Scene} scene */
export function drawCurves(scene) {
  const z = zoneIn(scene.period, scene.zone);
  const packed = scene.detail?.zones?.find((other) => other.zone === scene.zone)?.curve;
  fill("curves-note", `${scene.zone}, MW`);
  if (!z || !scene.detail || !packed) return drawAbsence("curves", scene);

  const own = unpack(scene.detail, packed);
  const net = z.net_export ?? 0;
  const shifted = (/** @type {Pair[]} */ curve, /** @type {number} */ by) => curve.map(([v, p]) => /** @type {Pair} */ ([v + Math.max(0, by), p]));
  const supply = shifted([[0, own.supply[0][1]], ...own.supply], -net);
  const demand = shifted([...own.demand, [0, own.demand[own.demand.length - 1][1]]], net);
  const traded = (z.sold ?? 0) + Math.max(0, -net);
  const moved = zoneIn(scene.answer?.periods.find((p) => p.period === scene.period.period), z.zone);
  const ys = priceWindow(scene, supply, [z.price, moved?.price]);
  const plot = new Plot("curves", extent([traded, ...volumesIn([supply, demand], ys)]), ys, `Supply and demand in ${z.zone}`);
  plot.labelNumbers();
  if (net !== 0) plot.line(net > 0 ? own.demand : own.supply, `${net > 0 ? "demand" : "supply"} dashed faint`);
  plot.line(supply, "supply strong");
  plot.line(demand, "demand strong");
  const marked = markOwn(scene, plot, (side, at) => volumeAt(side === "sell" ? supply : demand, at));
  if (moved?.change && moved.price !== null) {
    plot.line([[plot.xs[0], moved.price], [plot.xs[1], moved.price]], "added dashed");
    plot.note(moved.price, `what-if ${price(moved.price)}`, true);
  }
  if (z.price !== null) {
    plot.line([[plot.xs[0], z.price], [traded, z.price], [traded, ys[0]]], "guide");
    plot.dot([traded, z.price], "ink", 5);
    plot.note(z.price, `${price(z.price)} · ${amount(traded)} MW`, plot.x(traded) < plot.width / 3 && !moved?.change);
  }
  const [offers, bids] = [net < 0 ? "Supply + imports" : "Supply", net > 0 ? "Demand + exports" : "Demand"];
  fill("curves-legend", keyed("supply", offers), keyed("demand", bids), net !== 0 && keyed(`${net > 0 ? "demand" : "supply"} dashed`, "The zone's own"), marked);
  plot.hover(([, y], event) => {
    showTip(event, `At ${cents(y)} ${scene.unit}`, [[keyed("supply", offers), `${amount(volumeAt(supply, y))} MW`], [keyed("demand", bids), `${amount(volumeAt(demand, y))} MW`]]);
    return plot.line([[plot.xs[0], y], [plot.xs[1], y]], "guide");
  });
}

/** Says whose the bands are, and why that zone has no price of its own in sight. @param {{zone: string, alone?: Alone}} chosen */
function describeAlone({ zone, alone }) {
  const bands = `The bands are ${zone}'s intervals, by number.`;
  if (!alone || alone.status === "ok") return bands;
  if (alone.status === "curtailed") return `${bands} Alone it is curtailed at ${price(alone.price)}.`;
  return `${bands} It cannot ${alone.status === "no_trade" ? "trade" : "balance"} alone.`;
}

/** @param {Scene} scene */
export function drawExports(scene) {
  const { detail, period } = scene;
  if (!detail?.zones?.length) return drawAbsence("exports", scene);
  const names = someZones(scene, detail.zones.map((z) => z.zone), 12);
  const zones = detail.zones.filter((z) => names.includes(z.zone)).map((z) =>
    ({ ...z, style: colour(scene, z.zone), curve: unpack(detail, z.curve).net, result: zoneIn(period, z.zone) }));
  const chosen = zones.find((z) => z.zone === scene.zone);

  // A price at a limit would squeeze all others into a line.
  const alone = chosen?.alone?.status === "ok" ? chosen.alone.price : null;
  const ys = priceWindow(scene, zones[0].curve, [alone, ...zones.map((z) => z.result?.price)]);
  const plot = new Plot("exports", extent([0, ...volumesIn(zones.map((z) => z.curve), ys)]), ys, "Net export curves by zone");
  plot.labelNumbers();
  if (chosen) shadeIntervals(plot, chosen.intervals, chosen.curve[chosen.curve.length - 1][1]);
  plot.line([[0, ys[0]], [0, ys[1]]], "guide");
  for (const z of zones) plot.line(z.curve, `${z.style} ${z.zone === scene.zone ? "strong" : "faint"}`);
  for (const z of zones) {
    if (typeof z.alone?.price === "number") plot.dot([0, z.alone.price], `${z.style} ring`, z === chosen ? 5 : 3.5);
  }
  if (chosen && typeof alone === "number") plot.note(alone, `${chosen.zone} alone ${price(alone)}`);
  for (const { result, style } of zones) {
    if (typeof result?.price === "number") plot.dot([result.net_export ?? 0, result.price], style);
  }
  fill("exports-legend", `Each zone clears at its dot, and alone at its ring. Left of zero, it imports. ${chosen ? describeAlone(chosen) : ""}`);
  plot.hover(([, y], event) => {
    /** @type {[Child, string][]} */
    const rows = zones.map((z) => [keyed(z.style, z.zone), `${amount(volumeAt(z.curve, y))} MW`]);
    if (chosen) rows.push([`${chosen.zone}'s interval`, intervalAt(chosen.intervals, y)]);
    showTip(event, `At ${cents(y)} ${scene.unit}`, rows);
    return plot.line([[plot.xs[0], y], [plot.xs[1], y]], "guide");
  });
}
