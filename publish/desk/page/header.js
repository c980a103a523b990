// The bar at the top, and what stands in for the panels while there are no prices.

import { byId, fill, html, offer } from "./dom.js";
import { clock, dayName } from "./format.js";
import { source } from "./source.js";
import { knownDays, state } from "./state.js";

/** @param {string} day */
function gateOf(day) {
  return state.finished.has(day) ? undefined : state.market.gates.find((gate) => gate.day === day);
}

/** Whether the day is known only because a desk has gone to it. */
function isUntouched() {
  return state.date === state.visited && !gateOf(state.date) && !state.finished.has(state.date) && state.day.prices.length === 0;
}

/** @param {number} ms */
function countdown(ms) {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  const days = Math.floor(seconds / 86_400);
  return (days > 0 ? `${days} d ` : "") + new Date(1000 * seconds).toISOString().slice(11, 19);
}

/** @returns {[style: string, text: string]} */
function gateState() {
  const { summary } = state.day;
  const gate = gateOf(state.date);
  const closed = summary?.revision ? `Gate closed · revision ${summary.revision}` : "Gate closed";
  if (summary) return summary.status === "ok" ? ["good", `${closed} · final`] : ["bad", `${closed} · some periods failed`];
  if (isUntouched()) return ["", "No orders yet"];
  if (gate?.state !== "open") return ["busy", state.finished.has(state.date) ? "Gate closed" : "Gate closed · clearing"];
  if (!gate.closes) return ["busy", "Gate open"];
  return ["busy", `Gate open until ${clock(gate.closes)} · ${countdown(Date.parse(gate.closes) - Date.now())}`];
}

/** @param {string} id @param {[style: string, text: string]} chip */
function drawChip(id, [style, text]) {
  byId(id).className = `chip ${style}`;
  fill(id, text);
}

export function drawGate() {
  byId("gate").hidden = state.date === "" || state.link !== "live";
  drawChip("gate", gateState());
}

export function drawHeader() {
  const { market } = state.market;
  document.title = [market, state.date, "Gridclear"].filter(Boolean).join(" · ");
  fill("market", market);
  byId("offline").hidden = state.link !== "lost";
  document.body.classList.toggle("stale", state.link === "lost");
  if (state.link === "live") drawChip("link", source.live ? ["good", "Live"] : ["", "Report"]);
  else drawChip("link", state.link === "lost" ? ["bad", "Disconnected"] : ["busy", "Connecting"]);
  drawGate();
  if (state.link === "lost") return; // the days stay as they were last known

  const days = knownDays();
  /** @type {[string, string][]} */
  const options = days.map((day) => [day, [dayName(day), gateOf(day)?.state].filter(Boolean).join(" · ")]);
  offer(/** @type {HTMLSelectElement} */ (byId("day")), days.length > 0 ? options : [["", "No days yet"]], state.date);
  byId("earlier").toggleAttribute("disabled", !days.some((day) => day < state.date));
  byId("later").toggleAttribute("disabled", !days.some((day) => day > state.date));
}

/** @returns {[title: string, text: string]} */
function emptiness() {
  if (state.link === "lost") return ["No connection", "The page fills in as soon as the market answers."];
  if (state.loading) return ["Loading…", ""];
  if (state.date === "") return ["No results yet", "Prices appear here by themselves, once orders have come and a gate has closed."];
  if (state.day.summary) return ["No orders", `The gate for ${dayName(state.date)} closed on an empty book.`];
  if (isUntouched()) return ["No orders yet", "The first order that is accepted opens the day."];
  if (gateOf(state.date)?.state !== "open") return ["Clearing", "The gate has closed, and the first prices are on their way."];
  return ["The gate is open", state.market.indicative ? "Indicative prices appear as orders come." : "Bids are sealed. Prices appear here as soon as the gate closes."];
}

export function drawEmpty() {
  const [title, text] = emptiness();
  fill("empty", html("h2", {}, title), html("p", {}, text));
}
