/** A table with its tenors across the top, read as if each were a row. */
import { requiring, type InputColumn, type ColumnSpec } from "./columns.js";
import type { InputTable } from "./table.js";

/**
 * For each heading across the top: a constant column that holds its tenor, and the column of its values. Headings that
 * give no unit share the first one that is known.
 */
export function columnsAcross(
  { header, cells }: InputTable<string>,
  tenor: ColumnSpec,
  value: ColumnSpec,
): { tenor: InputColumn; value: InputColumn }[] {
  const values = header.across.map((column) => requiring({ ...column, spec: value }, false));
  const shared = values.map((column) => cells.style.unitOf(column)).find(Boolean);
  return header.across.map(({ heading, title, unit }, i) => ({
    tenor: { index: -1, title, spec: tenor, constant: heading },
    value: { ...values[i], unit: unit ?? shared },
  }));
}
