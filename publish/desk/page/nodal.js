/** @import { Detail, Line, NodePrice, Scene } from "./types.js" */
import { byId, fill, hideTip, html, keyed, meter, nothing, row, showTip, table } from "./dom.js";
import { amount, cents, change, periodName, zoneIn } from "./format.js";
import { Plot, extent } from "./plot.js";
import { sheetWith } from "./save.js";

/** How many nodes the chart and the table show at most. */
const MOST_BARS = 300;
const MOST_ROWS = 200;

/** @param {Scene} scene */
export function drawNodal(scene) {
  const { detail } = scene;
  if (!detail) return; // the card stays as it is while the next period loads
  byId("nodal-card").hidden = !detail.nodes;
  if (!detail.nodes) return;
  const dearestFirst = detail.nodes.toSorted((a, b) => (b.price ?? -Infinity) - (a.price ?? -Infinity) || 0);
  fill("nodal-note", `${periodName(scene.period)}, ${amount(detail.nodes.length)} nodes, ${detail.model} model`);
  drawParts(scene, dearestFirst.filter((n) => n.price !== null));
  drawNodes(dearestFirst);
  drawOutages(detail);
  drawLines(detail.lines ?? []);
}

/** Draws each node's loss and congestion as bars from the price of energy. @param {Scene} scene @param {NodePrice[]} all */
function drawParts(scene, all) {
  if (all.length === 0) {
    fill("nodal", nothing(scene.detail?.nodal_error ? `The network model failed: ${scene.detail.nodal_error}` : "No node has a price."));
    fill("nodal-legend");
    byId("nodal").onpointermove = hideTip;
    return;
  }
  const nodes = all.length <= MOST_BARS ? all : Array.from({ length: MOST_BARS }, (_, i) => all[Math.round((i * (all.length - 1)) / (MOST_BARS - 1))]);
  const energy = (/** @type {NodePrice} */ n) => n.energy ?? 0;
  const withLoss = (/** @type {NodePrice} */ n) => energy(n) + (n.loss ?? 0);
  const zonal = zoneIn(scene.period, scene.zone)?.price ?? null;
  const ys = extent([zonal, ...nodes.flatMap((n) => [n.price, energy(n), withLoss(n), n.average_price])]);
  const plot = new Plot("nodal", [0, nodes.length], ys, "Nodal prices and their parts, the dearest first");
  const radius = Math.max(1.5, Math.min(3, plot.width / nodes.length / 3));
  const labelEvery = Math.ceil((nodes.length * (14 + 7 * Math.max(...nodes.map((n) => n.node.length)))) / plot.width);
  nodes.forEach((n, i) => {
    plot.box([i + 0.1, i + 0.9], [withLoss(n), n.price ?? 0], "bar jam");
    plot.box([i + 0.25, i + 0.75], [energy(n), withLoss(n)], "bar loss");
    if (n.average_price !== null) plot.dot([i + 0.5, n.average_price], "traced small", radius);
    plot.dot([i + 0.5, n.price ?? 0], "ink small", radius);
    if (i % labelEvery === 0) plot.label(i + 0.5, n.node);
  });
  plot.line(nodes.flatMap((n, i) => [[i, energy(n)], [i + 1, energy(n)]]), "supply");
  if (zonal !== null) plot.line([[0, zonal], [nodes.length, zonal]], "muted dashed");
  fill("nodal-legend", keyed("ink", "Price"), keyed("supply", "Energy"), keyed("jam", "Congestion"), keyed("loss", "Loss"),
    keyed("traced", "Average, by tracing"), zonal !== null && keyed("muted dashed", `Zone ${scene.zone}`));
  plot.hover(([x], event) => {
    const i = Math.floor(x);
    const n = nodes[i];
    showTip(event, `Node ${n.node}`, [
      ["Price", cents(n.price)], ["Energy", cents(n.energy)], ["Congestion", change(n.congestion)], ["Loss", change(n.loss)], ["Average", cents(n.average_price)],
    ]);
    return plot.box([i, i + 1], ys, "band");
  });
}

/** @param {NodePrice[]} nodes */
function drawNodes(nodes) {
  const sought = /** @type {HTMLInputElement} */ (byId("find")).value.trim().toLowerCase();
  const found = nodes.filter((n) => n.node.toLowerCase().includes(sought)).sort((a, b) => Number(b.node === sought) - Number(a.node === sought));
  const rows = found.slice(0, MOST_ROWS).map((n) =>
    row({}, n.node, html("b", {}, cents(n.price)), cents(n.energy), change(n.congestion), change(n.loss), cents(n.average_price)));
  const sheet = sheetWith("nodes", ["node", "price", "energy", "congestion", "loss", "average_price"], () => found);
  fill("nodes", table(["Node", "Price", "Energy", "Congestion", "Loss", "Average"], rows, sheet),
    found.length === 0 && nothing("No node matches."), found.length > MOST_ROWS && nothing(`${amount(found.length - MOST_ROWS)} more: search for one.`));
}

/** @param {Line} line @param {string} badge is shown if the line binds */
function lineRow(line, badge) {
  const full = Boolean(line.shadow_price);
  return row({ class: full ? "congested" : undefined }, html("span", {}, line.name, full && html("span", { class: "badge" }, badge)),
    html("span", {}, amount(line.flow), html("small", {}, ` / ${amount(line.limit)}`), meter(line.flow / line.limit, full)), cents(line.shadow_price));
}

/** @param {string} name @param {Line[]} lines */
function lineSheet(name, lines) {
  return sheetWith(name, ["name", "flow", "limit", "shadow_price"], () => lines);
}

/** Lists the lines that bind, and a few of the next fullest. @param {Line[]} lines */
function drawLines(lines) {
  const binding = lines.filter((line) => line.shadow_price).length;
  const rows = lines.slice(0, Math.max(5, binding)).map((line) => lineRow(line, "congested"));
  fill("lines", rows.length > 0 && table(["Fullest lines", "MW / limit", "Shadow price"], rows, lineSheet("lines", lines)));
}

/** Lists the ratings that bind after an outage, in a market that prices against any. @param {Detail} detail */
function drawOutages({ outages, more_outages: more = 0, outages_left_out: leftOut = 0, nodal_error: failure }) {
  byId("outages").hidden = !outages || Boolean(failure);
  if (!outages) return;
  const rows = outages.map((pair) => lineRow(pair, pair.flow > pair.limit ? "overloaded" : "congested"));
  const notes = [
    rows.length === 0 && "No rating binds after an outage.",
    more > 0 && `${amount(more)} more are in the table nodal_outages.`,
    leftOut > 0 && `Outages left out, since each splits the grid: ${amount(leftOut)} in all.`,
  ].filter(Boolean);
  fill("outages", rows.length > 0 && table(["After an outage", "MW / limit", "Shadow price"], rows, lineSheet("outages", outages)),
    notes.length > 0 && html("p", { class: "legend" }, notes.join(" ")));
}
