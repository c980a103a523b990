// Builds elements. Text only ever becomes a text node, so no name can be markup.

/** @import { Sheet } from "./save.js" */
import { saveSheet, sheetOf } from "./save.js";

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/**
 * @template {Element} T
 * @param {T} node @param {Attributes} attributes @param {Child[]} children
 */
function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, String(value));
  }
  for (const child of children) {
    if (child) node.append(child);
  }
  return node;
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** Replaces an element's content. @param {string} id @param {Child[]} children */
export function fill(id, ...children) {
  const node = byId(id);
  if (children.length === 1 && children[0] === node.textContent) return; // or a screen reader says it again
  node.replaceChildren();
  build(node, {}, children);
}

/** Sets a select's options, and leaves an open list alone if they are the same.
 * @param {HTMLSelectElement} select @param {[value: string, label: string][]} options @param {string} chosen */
export function offer(select, options, chosen) {
  if (select.dataset.options !== JSON.stringify(options)) {
    select.dataset.options = JSON.stringify(options);
    select.replaceChildren(...options.map(([value, label]) => html("option", { value }, label)));
  }
  if (select.value !== chosen) select.value = chosen;
}

/** A table, with a button that downloads it.
 * @param {string[]} headings @param {HTMLElement[]} rows @param {Sheet} [sheet] what to download, if not what is shown */
export function table(headings, rows, sheet) {
  const head = html("tr", {}, ...headings.map((text) => html("th", { scope: "col" }, text)));
  const element = /** @type {HTMLTableElement} */ (html("table", {}, html("thead", {}, head), build(html("tbody"), {}, rows)));
  const button = html("button", { type: "button", class: "save", title: "Download this table as CSV", "aria-label": "Download this table as CSV" });
  button.onclick = (event) => {
    event.stopPropagation();
    saveSheet(sheet ?? sheetOf(element));
  };
  head.firstElementChild?.append(button);
  return element;
}

/** @param {Attributes} attributes @param {Child} heading @param {Child[]} cells */
export function row(attributes, heading, ...cells) {
  return html("tr", attributes, html("th", { scope: "row" }, heading), ...cells.map((cell) => html("td", {}, cell)));
}

/** A name behind its colour. @param {string} colour a class @param {string} name */
export function keyed(colour, name) {
  return html("span", { class: `key ${colour}`, title: name }, name);
}

/** A bar that shows a share of a limit. @param {number} share @param {boolean} full */
export function meter(share, full) {
  const bar = html("i");
  bar.style.width = `${100 * Math.min(1, share || 0)}%`;
  return html("span", { class: full ? "meter full" : "meter" }, bar);
}

/** @param {string} text */
export function nothing(text) {
  return html("p", { class: "nothing" }, text);
}

/** Shows values beside the pointer. @param {MouseEvent} at @param {string} title @param {[Child, string][]} rows */
export function showTip(at, title, rows) {
  const tip = byId("tip");
  fill("tip", html("b", {}, title), ...rows.map(([name, value]) => html("div", {}, html("span", {}, name), html("span", {}, value))));
  tip.hidden = false;
  const { width, height } = tip.getBoundingClientRect();
  const left = at.clientX + 16 + width < innerWidth ? at.clientX + 16 : at.clientX - 16 - width;
  tip.style.left = `${Math.max(4, left)}px`;
  tip.style.top = `${Math.max(4, Math.min(at.clientY + 12, innerHeight - height - 4))}px`;
}

export function hideTip() {
  byId("tip").hidden = true;
}
