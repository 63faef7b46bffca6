export type Cell = string | number | boolean | undefined;

/** Text that a spreadsheet would take for a formula gets an apostrophe in front, so that it stays text. */
function cellText(cell: Cell): string {
  if (typeof cell !== "string") return cell === undefined ? "" : String(cell);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvLine = (cells: readonly Cell[]): string => `${cells.map(cellText).join(",")}\n`;

export const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Records as CSV, with a column for each key that holds a plain value in any of them. */
export function csvOf(records: readonly object[]): string[] {
  const keys = new Set<string>();
  for (const record of records)
    for (const [key, value] of Object.entries(record)) if (typeof value !== "object") keys.add(key);
  const lines = records.map((record) => csvLine([...keys].map((key) => (record as Record<string, Cell>)[key])));
  return [csvLine([...keys].map(snakeCase)), ...lines];
}
