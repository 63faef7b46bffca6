/** The columns of loan records that only the full fit reads: the loan's age, and its group. */
import { MAX_GROUPS } from "../../contracts/loan-records.js";
import type { Cell, SheetRow } from "../formats/sheet.js";
import { columnFlag } from "../table/advice.js";
import { rawCell, type InputColumn, type ColumnSpec } from "../table/columns.js";
import { groupColumnAt, groupIndex } from "../table/group-column.js";
import { parseNumber } from "../table/number-text.js";
import type { InputTable } from "../table/table.js";
import { splitTitle } from "../table/titles.js";
import type { LoanKey } from "./loan-history.js";

/** NaN for a cell that gives no age, and undefined for one that cannot be read as one. */
function ageIn(cell: Cell, mark: "point" | "comma" = "point"): number | undefined {
  if (typeof cell === "number") return cell;
  if (/^\d+$/.test(cell)) return Number(cell);
  if (/^\s*(|[-–—]|n\/?a|null|nan)\s*$/i.test(cell)) return NaN;
  const number = parseNumber(cell.trim());
  return number && !number.unit ? number[number.lone ?? mark] : undefined;
}

export const AGE: ColumnSpec = {
  names: "age_months loan_age months_on_book",
  kind: "number",
  descriptive: true,
  takes: (cell) => ageIn(cell) !== undefined,
};

export class LoanAges {
  private hasWarned = false;

  private constructor(
    private readonly table: InputTable<LoanKey>,
    readonly column: InputColumn,
  ) {}

  /** A loan's age is in months by custom, but a bare "age" may be in years, or the borrower's. */
  static of(table: InputTable<LoanKey>): LoanAges | undefined {
    const column = table.columns.age;
    if (!column) return undefined;
    const { unit, title } = column;
    if (unit ? unit === "months" || unit === "years" : splitTitle(title).name !== "age")
      return new LoanAges(table, column);
    const message = `it stays unread: if it is the loan's age in months, give ${columnFlag("age_months", title)}`;
    table.problems.warn({ column: title, message });
    return undefined;
  }

  /** A record's age, in the column's own unit. NaN where it has none. */
  in(row: SheetRow): number {
    const cell = rawCell(row, this.column);
    const age = ageIn(cell, this.table.cells.style.decimalMark);
    if (age !== undefined || this.hasWarned) return age ?? NaN;
    this.hasWarned = true;
    const message = `${JSON.stringify(cell)} cannot be read as age_months, so this record and any like it have no age`;
    this.table.problems.warn({ row: row.number, column: this.column.title, message });
    return NaN;
  }

  inMonths(ages: Float64Array): Float64Array {
    return this.column.unit === "years" ? ages.map((years) => 12 * years) : ages;
  }
}

const NO_NAME = "(none)";

export class LoanGroups {
  readonly column: InputColumn;
  readonly names: string[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(
    private readonly table: InputTable<LoanKey>,
    groupBy: string,
  ) {
    this.column = groupColumnAt(table, groupIndex(table.header, groupBy), groupBy, { names: "group", kind: "text" });
  }

  /** A group's number, in order of first appearance. Undefined for a new name once there are `MAX_GROUPS`. */
  numberOf(text: string): number | undefined {
    const name = text || NO_NAME;
    if (!this.numbers.has(name) && this.names.length < MAX_GROUPS) {
      this.numbers.set(name, this.names.length);
      this.names.push(name);
    }
    return this.numbers.get(name);
  }

  in(row: SheetRow): number {
    const { cells } = this.table;
    const group = this.numberOf(cells.text(row, this.column) ?? "");
    if (group === undefined)
      cells.ask(row, this.column, "groups", `expected at most ${MAX_GROUPS} different values to group by, found more`);
    return group ?? 0;
  }
}
