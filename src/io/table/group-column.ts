/** The column that `--group-by` names. */
import { refuseFile } from "../formats/bytes.js";
import type { InputColumn, ColumnSpec } from "./columns.js";
import type { Header } from "./header.js";
import type { InputTable } from "./table.js";
import { isSameName } from "./titles.js";

/** Its place among the file's titles, by its exact title or else by its name. −1 if the file has none such. */
export function groupIndex({ row }: Header<string>, groupBy: string): number {
  const exact = row.cells.findIndex((title) => String(title).trim() === groupBy);
  return exact >= 0 ? exact : row.cells.findIndex((title) => isSameName(title, groupBy));
}

/** The column at that place, read as text. It refuses the file if there is none. */
export function groupColumnAt(
  { file, header }: InputTable<string>,
  index: number,
  groupBy: string,
  spec: ColumnSpec,
): InputColumn {
  const titles = header.row.cells.map((cell) => String(cell).trim());
  if (index < 0)
    refuseFile(
      file,
      `there is no column ${JSON.stringify(groupBy)} to group by: it has ${titles.filter(Boolean).join(", ")}`,
    );
  return { index, title: titles[index], spec };
}
