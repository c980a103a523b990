// Saves a table as a CSV file, with no server.

/** @typedef {string | number | null | undefined} Cell */
/** @typedef {{name: string, rows: () => Cell[][]}} Sheet  a table's exact figures, with the header first */

/** Writes a cell as an export does: no text can run as a formula. @param {Cell} cell */
function csvCell(cell) {
  if (typeof cell !== "string") return Number.isFinite(cell) ? String(Number(Number(cell).toFixed(6))) : "";
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** What a cell shows, as a number if it is one. @param {HTMLTableCellElement} cell @returns {Cell} */
function shownIn(cell) {
  const text = cell.innerText.replace(/\s+/g, " ").trim();
  if (text === "–") return null;
  const isNumber = cell.tagName === "TD" && /^[+−]?\d[\d,]*(\.\d+)?$/.test(text);
  return isNumber ? Number(text.replaceAll(",", "").replace("−", "-")) : text;
}

/** A table as it is shown, named by the element that holds it. @param {HTMLTableElement} element @returns {Sheet} */
export function sheetOf(element) {
  return { name: element.closest("[id]")?.id ?? "table", rows: () => [...element.rows].map((line) => [...line.cells].map(shownIn)) };
}

/** @param {Sheet} sheet */
export function saveSheet({ name, rows }) {
  const text = rows().map((cells) => `${cells.map(csvCell).join(",")}\n`).join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = `${name}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}

/** A sheet with some fields of each item. @template T
 * @param {string} name @param {(keyof T & string)[]} fields @param {() => T[]} items @returns {Sheet} */
export function sheetWith(name, fields, items) {
  return { name, rows: () => [fields, ...items().map((item) => fields.map((key) => /** @type {Cell} */ (item[key])))] };
}
