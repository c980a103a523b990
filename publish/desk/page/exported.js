// The live page's links to a finished day's tables, as an export writes them.

/** @import { Scene } from "./types.js" */
import { byId, fill, html } from "./dom.js";
import { source } from "./source.js";

/** The names of the public tables, once they have been asked for. @type {Promise<string[]> | undefined} */
let tableNames;

/** @param {Scene} scene */
export function drawExported({ day: { summary } }) {
  byId("exported-card").hidden = !summary;
  if (!summary || !source.live) return;
  const format = /** @type {HTMLSelectElement} */ (byId("exported-format"));
  format.onchange = () => drawLinksTo(summary.day, format.value);
  drawLinksTo(summary.day, format.value);
}

/** @param {string} day @param {string} format */
async function drawLinksTo(day, format) {
  tableNames ??= source.tables();
  try {
    const names = await tableNames;
    if (byId("exported").dataset.shown === day + format) return; // a link keeps the focus
    byId("exported").dataset.shown = day + format;
    fill("exported", ...names.map((name) => html("a", { href: `api/tables/${day}/${name}?format=${format}`, download: "" }, `${name}.${format}`)));
  } catch {
    tableNames = undefined; // the next drawing asks again
  }
}
