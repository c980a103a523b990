/** @import { Flow, Prices, Region, Scene } from "./types.js" */
import { byId, fill, html, meter, nothing, row, table } from "./dom.js";
import { amount, cents, currency, zoneIn } from "./format.js";
import { sheetWith } from "./save.js";

/** A link is congested if it is full and earns rent. @param {Flow} f */
export function isCongested(f) {
  return f.flow === f.capacity && f.congestion_rent > 0;
}

/** Whether a link is congested in a period, or a constraint binds. @param {Prices} p */
export function hasCongestion(p) {
  return p.flows.some(isCongested) || (p.regions ?? []).some((region) => region.binding?.length);
}

/** One direction of each border: the one in use, or else the wider. @param {Flow[]} flows */
export function borders(flows) {
  /** @type {Map<string, Flow>} */
  const chosen = new Map();
  for (const f of flows) {
    const border = JSON.stringify([f.name, ...[f.from, f.to].sort()]);
    const other = chosen.get(border);
    if (!other || (f.flow - other.flow || f.capacity - other.capacity) > 0) chosen.set(border, f);
  }
  return [...chosen.values()].sort((a, b) => Number(isCongested(b)) - Number(isCongested(a)));
}

/** The constraints that bind in some regions, or a word that none does. @param {Region[]} regions */
function constraints(regions) {
  const rows = regions.flatMap(({ region, binding }) => (binding ?? []).map((c) =>
    row({ title: `${region || "Flow-based region"}: ${c.name} carries ${c.flow} of ${c.ram} MW`, class: "congested" },
      html("span", {}, c.name, html("span", { class: "badge" }, "binds")),
      html("span", {}, amount(c.flow), html("small", {}, ` / ${amount(c.ram)}`), meter(1, true)),
      cents(c.shadow_price))));
  const sheet = sheetWith("constraints", ["region", "name", "flow", "ram", "shadow_price"],
    () => regions.flatMap(({ region, binding = [] }) => binding.map((c) => ({ region, ...c }))));
  if (rows.length > 0) return table(["Constraint", "MW / margin", "Shadow price"], rows, sheet);
  return html("p", { class: "legend" }, "No flow-based constraint binds in this period.");
}

/** @param {Scene} scene */
export function drawFlows(scene) {
  const p = scene.period;
  byId("flows-card").hidden = !scene.day.prices.some((other) => other.flows.length > 0 || other.regions);
  const regions = p.regions ?? [];
  const rent = [...p.flows, ...regions].reduce((sum, f) => sum + f.congestion_rent, 0);
  const rows = borders(p.flows).map((f) => {
    const full = isCongested(f);
    const spread = (zoneIn(p, f.to)?.price ?? NaN) - (zoneIn(p, f.from)?.price ?? NaN);
    const title = `${f.from} to ${f.to}: ${f.flow} of ${f.capacity} MW, rent ${amount(f.congestion_rent)} ${currency(scene)}`;
    return row({ title, class: full ? "congested" : undefined },
      html("span", {}, `${f.from} → ${f.to}`, f.name && html("small", {}, ` ${f.name}`),
        (full || f.ramp_binds) && html("span", { class: "badge" }, full ? "congested" : "ramp")),
      html("span", {}, amount(f.flow), html("small", {}, ` / ${amount(f.capacity)}`), meter(f.flow / f.capacity, full)),
      cents(spread));
  });
  fill("flows-note", rent > 0 ? `congestion rent ${amount(rent)} ${currency(scene)}` : "");
  const sheet = sheetWith(`flows_period_${p.period}`, ["from", "to", "flow", "capacity", "congestion_rent", "name"], () => p.flows);
  const links = rows.length > 0 ? table(["Link", "MW / capacity", "Spread"], rows, sheet) : null;
  if (regions.length > 0) fill("flows", constraints(regions), links);
  else fill("flows", links ?? nothing("No links join the zones in this period."));
}
