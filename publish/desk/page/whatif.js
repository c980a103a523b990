// The what-if form, and its answer.

/** @import { Answer, Order, Scene } from "./types.js" */
import { byId, fill, html, keyed, offer, row, table } from "./dom.js";
import { amount, change, colour, currency, isPeak, mean, minutes, plain, price, zoneIn } from "./format.js";

const form = /** @type {HTMLFormElement} */ (byId("whatif"));

/** @param {string} name */
function field(name) {
  return /** @type {HTMLSelectElement} */ (form.elements.namedItem(name));
}

/** Returns the order that the form describes. @param {Scene} scene @param {string} id @returns {Order} */
export function orderFromForm(scene, id) {
  const [zone, when, limit] = [field("zone").value, field("when").value, field("price").value];
  const covered = scene.day.prices.filter((p) => zoneIn(p, zone) && !p.error && (when === "day" || isPeak(p)));
  /** @type {[?number, number][]} */
  const steps = [[limit === "" ? null : Number(limit), Number(field("quantity").value)]];
  return { id, zone, side: field("side").value, periods: (when === "period" ? [scene.period] : covered).map(({ period }) => ({ period, steps })) };
}

/** @param {Scene} scene @param {{orders: Order[], refusal: string}} asked */
export function drawWhatIf(scene, { orders, refusal }) {
  const ready = scene.day.summary !== null;
  /** @type {HTMLFieldSetElement} */ (form.firstElementChild).disabled = !ready;
  offer(field("zone"), scene.zones.map((zone) => [zone, zone]), scene.zone);
  byId("forget").hidden = orders.length === 0;
  if (!ready) {
    fill("answer", html("p", { class: "legend" }, "A what-if is refused until the gate has closed and the day has cleared."));
    return;
  }
  const { answer } = scene;
  fill("answer", refusal && html("p", { class: "refusal", role: "alert" }, refusal),
    answer && html("div", { class: "split even" }, html("div", { class: "scroll" }, movedPrices(scene, answer)), html("div", { class: "scroll" }, fills(scene, answer, orders))),
    answer?.day_wide_held && html("p", { class: "legend" }, "Hydro, storage, long, block, complex and flexible orders are held as they were decided."));
}

/** A change of price, which stands out unless it is none. @param {?number | undefined} by */
export function shift(by) {
  return html("span", { class: by ? "moved" : undefined }, change(by));
}

/** @param {Scene} scene @param {Answer} answer */
function movedPrices(scene, { periods }) {
  const rows = scene.zones.flatMap((zone) => {
    const moves = periods.map((p) => zoneIn(p, zone)).filter((z) => z !== undefined);
    const [before, after] = [moves.map((z) => z.price_before), moves.map((z) => z.price)].map((prices) => {
      const value = mean(prices.filter((one) => one !== null));
      return periods.length > 1 ? Math.round(100 * value) / 100 : value;
    });
    return moves.length > 0 ? [row({}, keyed(colour(scene, zone), zone), price(before), html("b", {}, price(after)), shift(after - before))] : [];
  });
  return table([periods.length > 1 ? `Mean of ${periods.length} periods` : `Period ${periods[0].period}`, "Published", "What-if", "Change"], rows);
}

/** @param {Scene} scene @param {Answer} answer @param {Order[]} orders */
function fills(scene, answer, orders) {
  const hours = minutes(scene.day) / 60;
  const rows = orders.map(({ id, side, zone, periods }) => {
    const [limit, quantity] = periods[0].steps[0];
    const own = answer.periods.flatMap((p) => p.orders).filter((order) => order.id === id);
    const total = (/** @type {"accepted" | "amount"} */ key) => own.reduce((sum, order) => sum + order[key], 0);
    const when = periods.length > 1 ? `${periods.length} periods` : `period ${periods[0].period}`;
    return row({}, `${side === "buy" ? "Buy" : "Sell"} ${plain(quantity)} MW at ${limit === null ? "any price" : price(limit)} in ${zone}, ${when}`,
      `${amount(total("accepted") * hours)} of ${amount(quantity * periods.length * hours)}`, amount(total("amount")));
  });
  return table(["Added order", "Accepted, MWh", currency(scene)], rows);
}
