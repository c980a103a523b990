// Draws the state, and turns the user's actions into changes of it.

import { offerSignIn } from "./account.js";
import { drawBefore, followLinks } from "./before.js";
import { drawCurves, drawExports } from "./curves.js";
import { drawDayWide } from "./daywide.js";
import { drawDiagram } from "./diagram.js";
import { byId, hideTip } from "./dom.js";
import { drawExported } from "./exported.js";
import { drawFlows } from "./flows.js";
import { drawEmpty, drawGate, drawHeader } from "./header.js";
import { drawHistory, stepPastZone } from "./history.js";
import { drawHydro } from "./hydro.js";
import { drawNodal } from "./nodal.js";
import { drawFigures, drawPrices, drawTable, drawZones } from "./prices.js";
import { source } from "./source.js";
import { drawTrading, wireTrading } from "./trading.js";
import { ask, chooseDay, chooseView, currentScene, followAddress, knownDays, listener, state } from "./state.js";
import { drawWhatIf, orderFromForm } from "./whatif.js";

function draw() {
  const scene = currentScene();
  drawHeader();
  drawTrading();
  drawBefore(Boolean(scene));
  const showsHistory = state.view === "history";
  document.body.classList.toggle("past", showsHistory);
  byId("show-day").ariaPressed = String(!showsHistory);
  byId("show-history").ariaPressed = String(showsHistory);
  if (showsHistory) return drawHistory();
  // While another day loads, the last one stays, so that the page does not jump.
  byId("panels").ariaBusy = String(!scene);
  if (!scene && state.loading && !byId("panels").hidden) return;
  byId("panels").hidden = !scene;
  byId("empty").hidden = Boolean(scene);
  if (!scene) return drawEmpty();
  byId("zoom").ariaPressed = String(scene.whole);
  // Tables first, since charts take the height that those leave them.
  for (const panel of [drawFigures, drawZones, drawFlows, drawTable, drawPrices, drawCurves, drawExports, drawHydro, drawNodal]) panel(scene);
  for (const panel of [drawDiagram, drawDayWide, drawExported]) panel(scene);
  drawWhatIf(scene, state.asked);
}

let due = false;
// A click is lost if its target is replaced while the button is down.
let pressed = false;

state.changed = () => {
  if (due) return;
  due = true;
  requestAnimationFrame(() => {
    due = false;
    if (pressed) state.changed();
    else draw();
  });
};

/** @param {number} by */
function stepPeriod(by) {
  const scene = currentScene();
  const next = scene?.day.prices[scene.day.prices.indexOf(scene.period) + by];
  if (next) scene.choose(next.period);
}

/** @param {number} by */
function stepZone(by) {
  const scene = currentScene();
  const zones = scene?.period.zones.map((z) => z.zone) ?? [];
  scene?.choose(scene.period.period, zones.at((zones.indexOf(scene.zone) + by) % zones.length));
}

/** @param {number} by */
function stepDay(by) {
  const days = knownDays();
  const next = days[days.indexOf(state.date) + by];
  if (next) chooseDay(next);
}

/** @param {string} view */
function showView(view) {
  hideTip();
  chooseView({ view });
}

function toggleZoom() {
  state.whole = !state.whole;
  state.changed();
}

const rootData = document.documentElement.dataset;

/** Runs what uses the browser's storage, which a user may have forbidden. @param {() => void} use */
function withStorage(use) {
  try {
    use();
  } catch {
    // The theme then lasts until the page closes.
  }
}

function toggleTheme() {
  const dark = rootData.theme ? rootData.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = (rootData.theme = dark ? "light" : "dark");
  withStorage(() => localStorage.setItem("gridclear-theme", theme));
}

/** @type {Record<string, () => void>} */
const keys = {
  ArrowLeft: () => stepPeriod(-1), ArrowRight: () => stepPeriod(1), k: () => stepZone(-1), j: () => stepZone(1),
  "[": () => stepDay(-1), "]": () => stepDay(1), z: toggleZoom, t: toggleTheme,
  h: () => showView(state.view ? "" : "history"),
  w: () => byId("whatif").querySelector("input")?.select(),
};

/** @type {typeof keys} */
const historyKeys = { k: () => stepPastZone(-1), j: () => stepPastZone(1), h: keys.h, t: keys.t };

/** @param {KeyboardEvent} event */
function onKey(event) {
  const { target, key } = event;
  if (target instanceof HTMLInputElement || target instanceof HTMLSelectElement || target instanceof HTMLTextAreaElement) {
    if (key === "Escape") target.blur();
    return;
  }
  // Elsewhere, up and down scroll the page.
  const alias = target === byId("prices") ? { ArrowUp: "k", ArrowDown: "j" }[key] : undefined;
  const action = (state.view === "history" ? historyKeys : keys)[alias ?? (key.length === 1 ? key.toLowerCase() : key)];
  const shortcut = (event.ctrlKey || event.metaKey || event.altKey) && !"[]".includes(key); // some keyboards need Alt for brackets
  if (!action || shortcut || event.metaKey) return;
  event.preventDefault();
  action();
}

const buttons = {
  previous: keys.ArrowLeft, next: keys.ArrowRight, earlier: keys["["], later: keys["]"], zoom: toggleZoom, theme: toggleTheme, forget: () => ask([]),
  "show-day": () => showView(""), "show-history": () => showView("history"),
};
for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;
byId("day").onchange = ({ target }) => target instanceof HTMLSelectElement && chooseDay(target.value);
byId("plant").onchange = byId("find").oninput = state.changed;
byId("whatif").onchange = ({ target }) => {
  const scene = currentScene();
  if (target instanceof HTMLSelectElement && target.name === "zone") scene?.choose(scene.period.period, target.value);
};
byId("whatif").onsubmit = (event) => {
  event.preventDefault();
  const [scene, { orders }] = [currentScene(), state.asked];
  if (!scene) return;
  scene.choose(scene.period.period); // so that the page stays on this day
  ask([...orders, orderFromForm(scene, String(orders.length + 1))]);
};
wireTrading((period, zone) => {
  currentScene()?.choose(period, zone);
  byId("curves-card").scrollIntoView({ block: "nearest" });
});
addEventListener("keydown", onKey);
addEventListener("hashchange", followAddress);
addEventListener("resize", state.changed);
addEventListener("pointerdown", ({ target, button }) => (pressed = button === 0 && target instanceof Element && Boolean(target.closest(".chart, table, #diagram"))));
for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => (pressed = false));

withStorage(() => (rootData.theme = localStorage.getItem("gridclear-theme") ?? ""));
document.body.classList.toggle("report", !source.live);
setInterval(drawGate, 1000);
setInterval(followLinks, 1000);
state.changed();
source.listen({
  ...listener,
  connected(market, finished) {
    listener.connected(market, finished);
    offerSignIn();
  },
});
