import type { ResultCell, ResultRow, ResultTable } from "./table.js";

/** Text that a spreadsheet would take for a formula gets an apostrophe in front, so that it stays text. */
function cellText(cell: ResultCell): string {
  if (typeof cell !== "string") return cell === undefined ? "" : String(cell);
  if (/^\w+$/.test(cell)) return cell;
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLines(rows: readonly ResultRow[]): string {
  // JSON spells finite numbers as `String` does, and many at once in half the time.
  const numbers: ResultCell[] = [];
  for (const cells of rows) for (const cell of cells) if (Number.isFinite(cell)) numbers.push(cell);
  const spelt = JSON.stringify(numbers).slice(1, -1).split(",");
  let next = 0;
  const textOf = (cell: ResultCell): string => (Number.isFinite(cell) ? spelt[next++] : cellText(cell));
  return rows.map((cells) => `${cells.map(textOf).join(",")}\n`).join("");
}

export function* csvOf(table: ResultTable): Generator<string> {
  yield csvLines([table.columns.map(({ name }) => name)]);
  for (const rows of table.rows()) yield csvLines(rows);
}
