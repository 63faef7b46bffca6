/** Prints lines of cells in columns: the first to the left, and the rest to the right. */
export function printLines(lines) {
  const widths = lines[0].map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  const padded = (cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  for (const line of lines) console.log(line.map(padded).join("  "));
}

/** Each column is a heading, and a function from a row to its cell. A `note` follows the table. */
export function printTable(title, rows, columns, note) {
  console.log(`${title}\n`);
  printLines([columns.map(([heading]) => heading), ...rows.map((row) => columns.map(([, cell]) => cell(row)))]);
  console.log(note ? `\n${note}\n` : "");
}

/** Likewise, for rows that are lists of cells already. */
export function printRows(title, headings, rows, note) {
  const columns = headings.map((heading, i) => [heading, (row) => row[i]]);
  printTable(title, rows, columns, note);
}

/** A figure that rounds to 0 has no sign. */
export const fixed = (value, digits = 2) => value.toFixed(digits).replace(/^-(?=[0.]*$)/, "");

export const percent = (value, digits = 2) => `${fixed(100 * value, digits)}%`;

/** A value, with its standard error if it was simulated. */
export const withError = ({ value, standardError }, digits = 1) =>
  fixed(value, digits) + (standardError > 0 ? ` ± ${fixed(standardError, digits)}` : "");
