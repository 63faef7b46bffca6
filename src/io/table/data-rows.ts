/** Which rows below a header hold data, and which are totals, remarks, small print or the header over again. */
import type { SheetRow, Sheet } from "../formats/sheet.js";
import { type InputColumn, isFilled, rawCell, type TableSpec } from "./columns.js";
import type { Header } from "./header.js";
import type { Problems } from "./problems.js";

const TOTAL = /^((grand |sub-?)?totals?|sum|summe|gesamt|totaal):?$/i;
const REMARK = /^(#|```|\/\/|sep=)/;

/**
 * A sentence, such as the small print below a list of holdings. A row that was split at the wrong character is none.
 */
const isProse = (text: string): boolean =>
  text.length > 25 && /(\p{L}{2,},? ){4}/u.test(text) && !/[;|\t,]\S*\d/.test(text);

/** Such as #REF!, which starts as a remark does. */
const SPREADSHEET_ERROR = /^#[A-Z/0]+[!?]?$/;

export const isTotal = ({ cells }: SheetRow): boolean => TOTAL.test(String(cells.find(isFilled)).trim());

const hasOneCell = ({ cells }: SheetRow): boolean => cells.filter(isFilled).length === 1;

export const repeatsHeader = ({ cells }: SheetRow, header: Header<string>): boolean =>
  header.row.cells.every((title, i) => (cells[i] ?? "") === title);

interface Reading<Key extends string> {
  readonly sheet: Sheet;
  readonly header: Header<Key>;
  readonly spec: TableSpec<Key>;
  /** Those that are read from the file's own cells. */
  readonly columns: readonly InputColumn[];
  readonly problems: Problems;
}

/** A test of whether a row holds data. It reports the rows that it leaves out, and those of the wrong width. */
export function dataRowTest<Key extends string>({
  sheet,
  header,
  spec,
  columns,
  problems,
}: Reading<Key>): (row: SheetRow) => boolean {
  const titles = header.row.cells;
  const width = titles.findLastIndex(isFilled) + 1;
  let warnedShort = false;

  /** A trade may be called "Total". It then has that word in a column of text, and every cell that a trade needs. */
  function isOnlyNamedTotal(row: SheetRow, first: number): boolean {
    const isThere = (column: InputColumn): boolean => !!column.lookedUp || isFilled(rawCell(row, column));
    const filled = (key: string): boolean => key in header.columns && isThere(header.columns[key as Key]!);
    return (
      columns.some(({ index, spec }) => index === first && spec.kind === "text") &&
      columns.every((column) => !column.spec.required || isThere(column)) &&
      !spec.lacks?.(filled, 1).length
    );
  }

  /** In delimited text, a cell too many shifts the others. A row that is short has only lost its empty cells. */
  function linesUp({ number, cells }: SheetRow): boolean {
    if (cells.length > width && cells.findLastIndex(isFilled) >= titles.length) {
      const hint = sheet.separator === "," ? ": put quotes around a number or a name that holds a comma" : "";
      problems.add({ row: number, message: `expected ${width} cells, as in the header, found ${cells.length}${hint}` });
      return false;
    }
    if (cells.length < width && !warnedShort) {
      const message = `it has ${cells.length} of the header's ${width} cells; here and below, the rest are taken as empty`;
      problems.warn({ row: number, message });
      warnedShort = true;
    }
    return true;
  }

  return (row) => {
    const { number, cells } = row;
    const first = cells.findIndex(isFilled);
    if (first < 0) return false;
    if (cells[first] === titles[first] && repeatsHeader(row, header)) return false;
    const label = String(cells[first]).trim();
    if (TOTAL.test(label) && !isOnlyNamedTotal(row, first)) {
      problems.leaveOut({ row: number, message: "this row of totals was left out" });
      return false;
    }
    if (REMARK.test(label) && !SPREADSHEET_ERROR.test(label) && hasOneCell(row)) return false;
    if (width > 2 && isProse(label) && hasOneCell(row)) {
      problems.leaveOut({ row: number, message: "this row holds only text, and was left out" });
      return false;
    }
    return sheet.format !== "delimited" || linesUp(row);
  };
}
