/** @import { Figures, HydroPeriod, Scene } from "./types.js" */
import { byId, fill, keyed, offer, row, showTip, table } from "./dom.js";
import { amount, cents, colour, compact, currency, price, signedCompact } from "./format.js";
import { dayPlot, extent, stairs } from "./plot.js";

/** The share of the chart's height, at its foot, that the allocation takes. */
const BAR_SHARE = 0.28;

/** The volumes that would move a period's price from where it stands before hydro, each with what it does.
 * @param {HydroPeriod} p @returns {[string, string][]} */
function thresholds(p) {
  /** @type {[string, number | undefined][]} */
  const volumes = [
    [`Serves the bids at ${price(p.price_before)}`, p.threshold_at_price],
    [p.offer_price === undefined ? "Serves all bids" : `Serves those down to ${price(p.offer_price)}`, p.threshold_to_offer],
    [`Displaces the offers at ${price(p.offer_price ?? null)}`, p.threshold_past_offer],
  ];
  return volumes.flatMap(([effect, volume]) => (volume === undefined ? [] : [[effect, `${amount(volume)} MW`]]));
}

/** Draws a plant's allocation under its zone's prices, before and after. @param {Scene} scene */
export function drawHydro(scene) {
  const { hydro } = scene.day;
  byId("hydro-card").hidden = !hydro?.plants.length;
  if (!hydro?.plants.length) return;
  const picker = /** @type {HTMLSelectElement} */ (byId("plant"));
  const chosen = Math.min(Number(picker.value), hydro.plants.length - 1);
  offer(picker, hydro.plants.map((p, i) => [String(i), `${p.id} · ${p.zone}`]), String(chosen));
  const { zone, periods, steps, placed, offered } = hydro.plants[chosen];
  fill("hydro-note", `${amount(placed)} of ${amount(offered)} MWh placed, by the rule “${hydro.rule}”`);

  const [low, high] = extent(periods.flatMap((p) => [p.price_before, p.price_after]));
  const foot = low - ((high - low) * BAR_SHARE) / (1 - BAR_SHARE);
  const plot = dayPlot("hydro", scene, [foot, high], `Prices in ${zone} before and after hydro, and the volume in each period`, low);
  const most = Math.max(...periods.map((p) => p.allocated)) || 1;
  for (const p of periods) plot.box([p.period + 0.12, p.period + 0.88], [foot, foot + ((low - foot) * p.allocated) / most], "bar water");
  const style = colour(scene, zone);
  plot.line(stairs(periods, (p) => p.price_before), "muted dashed");
  plot.line(stairs(periods, (p) => p.price_after), `${style} strong`);
  fill("hydro-legend", keyed("muted dashed", `${zone} before`), keyed(style, `${zone} after`), keyed("water", `Hydro, up to ${amount(most)} MW`));
  plot.hover(([x], event) => {
    const p = periods.find(({ period }) => period === Math.floor(x));
    if (p) {
      showTip(event, `Period ${p.period}`, [
        ["Hydro", `${amount(p.allocated)} MW`], ["Before", price(p.price_before)], ["After", price(p.price_after)], ...thresholds(p),
      ]);
    }
    return p && plot.box([p.period, p.period + 1], plot.ys, "band");
  });
  plot.host.onclick = (event) => scene.choose(Math.floor(plot.locate(event)[0]), zone);

  const compare = (/** @type {string} */ name, /** @type {keyof Figures} */ key, format = compact) =>
    row({}, name, format(hydro.before[key]), format(hydro.after[key]), signedCompact((hydro.after[key] ?? NaN) - (hydro.before[key] ?? NaN)));
  const moving = periods.filter((p) => p.period === scene.period.period).flatMap(thresholds).map(([effect, volume]) => row({}, effect, volume));
  const movingTable = moving.length ? table([`Thresholds in period ${scene.period.period}`, "Volume added"], moving) : null;
  fill("hydro-figures", movingTable, table(["All plants", "Before", "After", "Change"], [
    compare("Highest price", "peak_price", cents), compare("Traded, MWh", "volume"),
    compare(`Buyers pay, ${currency(scene)}`, "payments"), compare(`Welfare, ${currency(scene)}`, "welfare"),
  ]), steps?.length ? table(["Step", "Periods", "From", "Towards", "MWh"], steps.map((step, i) =>
    row({ title: `Periods ${step.periods.join(", ")}` }, step.rest ? "The rest" : String(i + 1), String(step.periods.length),
      price(step.price_from), price(step.price_to), amount(step.volume)))) : null);
}
