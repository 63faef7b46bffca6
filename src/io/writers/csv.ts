import type { Cell, Cells, ResultTable } from "./table.js";

/** Text that a spreadsheet would take for a formula gets an apostrophe in front, so that it stays text. */
function cellText(cell: Cell): string {
  if (typeof cell !== "string") return cell === undefined ? "" : String(cell);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvLine = (cells: Cells): string => `${cells.map(cellText).join(",")}\n`;

export function* csvOf(table: ResultTable): Generator<string> {
  yield csvLine(table.columns.map(({ name }) => name));
  for (const rows of table.rows()) yield rows.map(csvLine).join("");
}
