/** Prints lines of cells in columns: the first to the left, and the rest to the right. */
export function printLines(lines) {
  const widths = lines[0].map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  const padded = (cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  for (const line of lines) console.log(line.map(padded).join("  "));
}

/** Each column is a heading, and a function from a row to its cell. */
export function printTable(title, rows, columns) {
  console.log(`${title}\n`);
  printLines([columns.map(([heading]) => heading), ...rows.map((row) => columns.map(([, cell]) => cell(row)))]);
  console.log();
}
