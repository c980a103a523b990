// The diagram of zones and flows in the chosen period.

/** @import { Flow, Pair, Prices, Scene } from "./types.js" */
import { byId, fill, html, keyed, svg } from "./dom.js";
import { borders, isCongested } from "./flows.js";
import { amount, currency, periodName, priceOrStatus, zoneIn } from "./format.js";
import { layOut } from "./layout.js";
import { shadeScale } from "./past_plot.js";

/** How many zones the diagram shows at most, and up to how many borders it writes each flow. */
const MOST_BOXES = 60;
const MOST_LABELS = 16;
const BOX_HEIGHT = 36;
const LONGEST_NAME = 12;

/** Starts the name of a flow-based region's hub. No zone's name has a control character. */
const HUB = "\n";

/** A period's flows, and each zone's trade with its flow-based region as one to or from a hub.
 * Such a trade has no capacity of its own. @param {Prices} p @returns {Flow[]} */
function flowsWithHubs(p) {
  const trades = (p.regions ?? []).flatMap(({ region, zones, exports }) => (zones ?? []).map((zone, i) => {
    const sent = exports?.[i] ?? 0;
    const ends = sent >= 0 ? { from: zone, to: HUB + region } : { from: HUB + region, to: zone };
    return { ...ends, flow: Math.abs(sent), capacity: Infinity, congestion_rent: 0 };
  }));
  return [...p.flows, ...trades];
}

/** @param {Scene} scene @param {string} name @param {Pair} centre @param {Pair} box */
function drawHub(scene, name, centre, [width, height]) {
  const binding = scene.period.regions?.find(({ region }) => region === name)?.binding?.length ?? 0;
  return svg("g", { class: `box hub ${binding > 0 ? "alarm" : "muted"}`, transform: `translate(${centre})` },
    svg("title", {}, `Flow-based region ${name}`), svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: height / 2 }),
    svg("text", { y: -3 }, "Region"), svg("text", { y: 11 }, binding > 0 ? "binds" : "free"));
}

/** The zones to show: those nearest to the chosen one by links, and then the rest. @param {Scene} scene @param {Flow[]} links */
function nearestZones(scene, links) {
  const found = new Set([scene.zone]);
  for (const zone of found) {
    if (found.size >= MOST_BOXES) break;
    for (const { from, to } of links) {
      if (from === zone || to === zone) found.add(from).add(to);
    }
  }
  return [...new Set([...found, ...links.flatMap((f) => [f.from, f.to]), ...scene.zones])].slice(0, MOST_BOXES).sort();
}

/** The last layout, which holds for a whole day. */
let laidOut = { key: "", centres: /** @type {Pair[]} */ ([]) };

/** @param {string[]} zones @param {Flow[]} links @param {Pair} box @param {Pair} frame */
function centresOf(zones, links, box, frame) {
  const pairs = links.map((f) => /** @type {Pair} */ ([zones.indexOf(f.from), zones.indexOf(f.to)].sort((a, b) => a - b))).filter(([i]) => i >= 0).sort();
  const key = JSON.stringify([zones, pairs, frame]);
  if (key !== laidOut.key) laidOut = { key, centres: layOut(zones.length, pairs, [box[0] + 22, box[1] + 20], frame) };
  return new Map(zones.map((zone, i) => [zone, laidOut.centres[i]]));
}

/** An arrow from one box's edge to another's. @param {Pair} from @param {Pair} to @param {Pair} box
 * @param {number} width of its shaft; 0 for a line with no head @param {number} aside how far it runs beside the straight way */
function arrow(from, to, box, width, aside) {
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const inside = 2 + Math.min(box[0] / 2 / Math.abs(Math.cos(angle)), box[1] / 2 / Math.abs(Math.sin(angle)));
  const tip = Math.hypot(to[0] - from[0], to[1] - from[1]) - inside;
  const head = width > 0 ? 7 + width : 0;
  return svg("g", { transform: `translate(${from}) rotate(${(angle * 180) / Math.PI}) translate(0 ${aside})` },
    svg("line", { x1: 0, x2: tip - head * 0.9, "stroke-width": width || 1 }),
    head > 0 && svg("path", { d: `M${tip} 0l${-head} ${head * 0.55}v${-head * 1.1}z` }));
}

/** @param {string} text @param {Pair} centre @param {string} style */
function flowLabel(text, centre, style) {
  const width = 8 + 6.5 * text.length;
  return svg("g", { class: `tag ${style}`, transform: `translate(${centre})` },
    svg("rect", { x: -width / 2, y: -8, width, height: 16, rx: 8 }), svg("text", { y: 4 }, text));
}

/** @param {Scene} scene @param {Map<string, Pair>} centres @param {Pair} box */
function drawLinks(scene, centres, box) {
  const shown = borders(flowsWithHubs(scene.period)).filter((f) => centres.has(f.from) && centres.has(f.to));
  const most = Math.max(...shown.map((f) => f.flow));
  const arrows = [];
  const labels = [];
  for (const f of shown.toReversed()) { // so that the congested lie on top
    const from = centres.get(f.from) ?? [0, 0];
    const to = centres.get(f.to) ?? [0, 0];
    const parallel = shown.filter((other) => [other.from, other.to].every((zone) => zone === f.from || zone === f.to));
    const lane = parallel.indexOf(f) - (parallel.length - 1) / 2;
    const style = isCongested(f) ? "alarm" : f.flow > 0 ? "supply" : "muted idle";
    const title = f.capacity === Infinity ? `${amount(f.flow)} MW through the flow-based region`
      : `${f.from} to ${f.to}${f.name ? ` (${f.name})` : ""}: ${amount(f.flow)} of ${amount(f.capacity)} MW, rent ${amount(f.congestion_rent)} ${currency(scene)}`;
    const width = f.flow > 0 ? 1.25 + (5 * f.flow) / most : 0;
    arrows.push(svg("g", { class: `link ${style}` }, svg("title", {}, title), arrow(from, to, box, width, 14 * lane * (f.from < f.to ? 1 : -1))));
    if (f.flow > 0 && shown.length <= MOST_LABELS) {
      labels.push(flowLabel(amount(f.flow), [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2 + 16 * lane], style));
    }
  }
  return [...arrows, ...labels];
}

/** @param {Scene} scene @param {string} zone @param {Pair} centre @param {Pair} box @param {string} shade */
function drawBox(scene, zone, centre, [width, height], shade) {
  const z = zoneIn(scene.period, zone);
  const outline = { x: -width / 2, y: -height / 2, width, height, rx: 7 };
  return svg("g", { class: `box ${shade}`, transform: `translate(${centre})`, "data-zone": zone, "aria-current": zone === scene.zone },
    svg("title", {}, `${zone}: net export ${amount(z?.net_export)} MW`), svg("rect", outline),
    svg("text", { y: -3 }, zone.length > LONGEST_NAME ? `${zone.slice(0, LONGEST_NAME - 1)}…` : zone),
    svg("text", { y: 12, class: "value" }, priceOrStatus(z)));
}

/** @param {Scene} scene */
export function drawDiagram(scene) {
  const links = borders(scene.day.prices.flatMap(flowsWithHubs));
  byId("diagram-card").hidden = links.length === 0;
  if (links.length === 0) return;
  const zones = nearestZones(scene, links);
  const host = byId("diagram");
  /** @type {Pair} */
  const box = [Math.max(62, 14 + 7.5 * Math.min(LONGEST_NAME, Math.max(...zones.map((zone) => zone.length)))), BOX_HEIGHT];
  // Each zone gets five times its own area, which leaves room for the arrows.
  const height = Math.round(Math.max(Math.min(host.clientWidth < 600 ? 520 : 300, 70 * zones.length), (5 * zones.length * (box[0] + 10) * (box[1] + 10)) / host.clientWidth));
  const width = Math.min(host.clientWidth, 170 * zones.length);
  const centres = centresOf(zones, links, box, [width, height]);

  const prices = scene.period.zones.map((z) => z.price).filter((value) => value !== null);
  const { shadeOf } = shadeScale([...new Set(prices)]);
  const boxes = [...centres].map(([zone, centre]) => {
    if (zone.startsWith(HUB)) return drawHub(scene, zone.slice(HUB.length), centre, box);
    const value = zoneIn(scene.period, zone)?.price;
    return drawBox(scene, zone, centre, box, typeof value === "number" ? `t${shadeOf(value)}` : "muted");
  });
  fill("diagram", svg("svg", { width, height, role: "img", "aria-label": "Zones and flows. The table of flows has the same figures." },
    ...drawLinks(scene, centres, box), ...boxes));
  fill("diagram-note", periodName(scene.period), zones.length < scene.zones.length && `, ${zones.length} of ${scene.zones.length} zones`);
  fill("diagram-legend", keyed("supply", "Flow, MW"), keyed("alarm", "Congested"), keyed("muted dashed", "Idle"),
    html("span", {}, `Prices in ${scene.unit}: blue is cheap, red is dear`));
  host.onclick = ({ target }) => {
    const zone = target instanceof Element && target.closest("[data-zone]")?.getAttribute("data-zone");
    if (zone) scene.choose(scene.period.period, zone);
  };
}
