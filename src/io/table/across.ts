/** A table with its tenors across the top, read as if each were a row. */
import { requiring, type Column, type ColumnSpec } from "./columns.js";
import type { Table } from "./table.js";

/** For each heading: a column that gives its tenor, and its own. One unit serves all whose titles give none. */
export function columnsAcross(
  { header, cells }: Table<string>,
  tenor: ColumnSpec,
  value: ColumnSpec,
): { tenor: Column; value: Column }[] {
  const values = header.across.map((column) => requiring({ ...column, spec: value }, false));
  const shared = values.map((column) => cells.style.unitOf(column)).find(Boolean);
  return header.across.map(({ heading, title, unit }, i) => ({
    tenor: { index: -1, title, spec: tenor, constant: heading },
    value: { ...values[i], unit: unit ?? shared },
  }));
}
