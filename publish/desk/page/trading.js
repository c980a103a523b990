// The desk's own cards: signing in, sending orders, what stands, and the fills.

/** @import { Book, Count, Fills, OwnOrder, Posted } from "./types.js" */
import { account, download, followDay, post, signIn, signOut } from "./account.js";
import { byId, fill, html, nothing, row, table } from "./dom.js";
import { cents, dayName, plain, price } from "./format.js";
import { state, visitDay } from "./state.js";

/** How many rows a table shows. Its file has them all. */
const MOST_OWN_ROWS = 300;

/** @param {string} id */
function inputOf(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @param {number} n @param {string} noun */
function counted(n, noun) {
  return `${plain(n)} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {Count} count */
function sizeOf({ orders, steps }) {
  return orders === 0 ? "no orders" : `${counted(orders, "order")} with ${counted(steps, "step")}`;
}

/** An order's steps, by period. @param {OwnOrder} order */
export function periodsOf(order) {
  return order.periods ?? [{ period: order.period ?? 0, steps: order.steps ?? [] }];
}

/** Writes periods as 1–3, 7. @param {number[]} periods */
function periodRanges(periods) {
  const has = new Set(periods);
  const starts = [...has].filter((n) => n > 0 && !has.has(n - 1));
  return starts.map((first) => {
    let last = first;
    while (has.has(last + 1)) last++;
    return last > first ? `${first}–${last}` : String(first);
  }).join(", ") || "day";
}

/** @param {number[]} values @param {(value: number) => string} format */
function spread(values, format) {
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return low === high ? format(low) : `${format(low)} to ${format(high)}`;
}

const SHOWN_APART = ["id", "kind", "zone", "side", "period", "periods", "steps"];

/** @param {OwnOrder} order @param {boolean} closed */
function orderRow(order, closed) {
  const periods = periodsOf(order);
  const steps = periods.flatMap((p) => p.steps);
  const limits = steps.flatMap(([from, , to]) => [from, to]).filter((value) => typeof value === "number");
  const prices = [limits.length > 0 && spread(limits, price), steps.some(([limit]) => limit === null) && "any"];
  /** @type {Map<number, number>} */
  const volumes = new Map();
  for (const p of periods) volumes.set(p.period, p.steps.reduce((sum, step) => sum + step[1], volumes.get(p.period) ?? 0));
  const terms = Object.entries(order).filter(([name]) => !SHOWN_APART.includes(name)).map(([name, value]) => `${name} ${value}`);
  return row({}, html("span", { title: order.id }, order.id, html("small", {}, [order.kind, ...terms].filter(Boolean).join(", "))),
    periodRanges([...volumes.keys()]), order.zone, order.side, prices.filter(Boolean).join(", "),
    `${spread([...volumes.values()], plain)} ${order.kind === "hydro" || order.kind === "storage" ? "MWh" : "MW"}`,
    !closed && html("button", { type: "button", "data-cancel": order.id, "aria-label": `Cancel ${order.id}`, title: "Cancel this order" }, "✕"));
}

/** @param {number} rows */
function leftOut(rows) {
  return rows > MOST_OWN_ROWS && html("p", { class: "legend" }, `These are the first ${MOST_OWN_ROWS} of ${plain(rows)}. The CSV file has them all.`);
}

/** @param {?Book} book */
function drawBook(book) {
  const some = Boolean(book?.orders.length);
  fill("book-note", book?.orders.length ? sizeOf(book.count) : "");
  byId("save-orders").hidden = !some;
  byId("cancel-all").hidden = !some || Boolean(book?.closed);
  if (!book) return fill("book", nothing("Loading…"));
  if (!some) return fill("book", nothing(book.closed ? "You had no orders for this day." : "You have no orders for this day."));
  const rows = book.orders.slice(0, MOST_OWN_ROWS).map((order) => orderRow(order, book.closed));
  fill("book", table(["Order", "Period", "Zone", "Side", "Price", "Volume", ""], rows), leftOut(book.orders.length));
}

/** @param {?Fills} own */
function drawFills(own) {
  if (!own) return ["money", "fills"].forEach((id) => fill(id));
  const money = (state.day.prices[0]?.price_unit ?? "").split("/")[0];
  const net = own.received - own.paid;
  const figures = [["Sold", plain(own.sold), "MWh"], ["Bought", plain(own.bought), "MWh"],
    ["Received", cents(own.received), money], ["Paid", cents(own.paid), money], [net < 0 ? "You pay" : "You get", cents(Math.abs(net)), money]];
  fill("money", ...figures.map(([name, value, unit]) => html("div", {}, html("dt", {}, name), html("dd", {}, value, " ", html("small", {}, unit)))));
  const rows = own.fills.slice(0, MOST_OWN_ROWS).map((f) => row({ "data-period": f.period, "data-zone": f.zone }, html("span", { title: f.id }, f.id),
    String(f.period ?? "–"), f.zone, f.side, `${plain(f.accepted)} of ${plain(f.quantity)}`, price(f.price), cents(f.amount), f.status.replace("_", " ")));
  fill("fills", table(["Order", "Period", "Zone", "Side", "MW", "Price", money, "Status"], rows), leftOut(own.fills.length));
}

/** @param {?Posted} posted */
function drawReceipt(posted) {
  byId("receipt").hidden = !posted;
  if (!posted) return fill("receipt");
  const accepted = posted.status === "accepted";
  const verdict = posted.dry_run ? `Would be ${posted.status}` : { accepted: "Accepted", rejected: "Rejected" }[posted.status] ?? "No receipt";
  const standing = posted.count && `${posted.dry_run ? "Nothing was sent. You would have" : "You now have"} ${sizeOf(posted.count)}.`;
  byId("receipt").className = `receipt ${accepted ? "good" : "bad"}`;
  fill("receipt", html("b", {}, verdict, posted.sequence ? ` · log sequence ${posted.sequence}` : ""), html("p", {}, posted.error ?? standing),
    ...(posted.warnings ?? []).map((warning) => html("p", { class: "warning" }, `Warning: ${warning}`)));
}

/** What the cards last showed. They are left alone until it changes, so that a button keeps the focus.
 * @type {{book?: ?Book, fills?: ?Fills, posted?: ?Posted, date?: string}} */
let onCards = {};

export function drawTrading() {
  followDay();
  const { by, participant, book, fills: own, posted, busy, refusal, trouble } = account;
  byId("sign-in").hidden = !by || Boolean(participant);
  byId("signed-in").hidden = byId("trading").hidden = !participant;
  Object.assign(inputOf("secret"), by === "token" ? { type: "password", placeholder: "Desk token" } : { type: "text", placeholder: "Participant" });
  fill("who", participant);
  byId("desk-trouble").hidden = !refusal && !trouble;
  fill("desk-trouble", refusal || trouble);
  byId("send-card").hidden = Boolean(own);
  byId("fills-card").hidden = !own;
  /** @type {HTMLFieldSetElement} */ (byId("entry")).disabled = busy || !book || book.closed;
  fill("send-note", book?.closed ? "the gate has closed" : "an order file, or a submission as JSON");

  if (book !== onCards.book) drawBook(book);
  if (posted !== onCards.posted) drawReceipt(posted);
  if (own !== onCards.fills) drawFills(own);
  if (state.date !== onCards.date) inputOf("delivery").value = state.date;
  onCards = { book, fills: own, posted, date: state.date };
}

/** @param {boolean} dry */
function sendEntry(dry) {
  post(inputOf("upload").files?.[0] ?? inputOf("pasted").value, { replace: String(inputOf("replace").checked), dry_run: String(dry) });
}

/** @param {(period: number, zone: string) => void} show what a click on a fill does */
export function wireTrading(show) {
  byId("sign-in").onsubmit = (event) => {
    event.preventDefault();
    signIn(inputOf("secret").value.trim());
    inputOf("secret").value = "";
  };
  byId("sign-out").onclick = () => {
    /** @type {HTMLFormElement} */ (byId("send")).reset();
    signOut();
  };
  byId("delivery").onchange = () => inputOf("delivery").checkValidity() && visitDay(inputOf("delivery").value);
  // Either the file is sent or the text, so each clears the other.
  byId("upload").onchange = () => (inputOf("pasted").value = "");
  byId("pasted").oninput = () => (inputOf("upload").value = "");
  byId("check").onclick = () => sendEntry(true);
  byId("send").onsubmit = (event) => {
    event.preventDefault();
    sendEntry(false);
  };
  byId("book").onclick = ({ target }) => {
    const id = target instanceof HTMLElement && target.dataset.cancel;
    if (id && !account.busy) post(JSON.stringify({ cancel: [id] }));
  };
  byId("cancel-all").onclick = () => confirm(`Cancel all your orders for ${dayName(state.date)}?`) && post(JSON.stringify({ replace: true }));
  byId("fills").onclick = ({ target }) => {
    const { period, zone } = (target instanceof Element && target.closest("tr")?.dataset) || {};
    if (period && zone) show(Number(period), zone);
  };
  byId("save-orders").onclick = () => download("orders");
  byId("save-fills").onclick = () => download("fills");
  addEventListener("focus", () => followDay(true)); // the desk may have used another program meanwhile
}
