/** Reads the cells of one table as values. A cell that is wrong is reported, and reads as undefined. */
import { found } from "../../errors.js";
import { formatDate } from "../../market/dates/dates.js";
import { TextMap } from "../../math/text-map.js";
import { columnFlag, ignoreFlag } from "./advice.js";
import { documentedName, rawCell, stemOf, type InputColumn } from "./columns.js";
import { isBareCount, orderOf, parseWrittenDate, parseWrittenMonth, parseWrittenTenor } from "./date-text.js";
import { parseNumber, parseThirtySeconds } from "./number-text.js";
import { plainNumber } from "./plain-number.js";
import { splitTitle } from "./titles.js";
import { Problems } from "./problems.js";
import type { DateOrder, DecimalMark, RateUnit } from "../read-options.js";
import { UNCOMPUTED, type Cell, type SheetRow } from "../formats/sheet.js";
import { neverThousands } from "./style.js";
import type { Vocabulary } from "./vocabulary.js";
import { NO_VALUE } from "./blanks.js";
import { PER_UNIT } from "../../options/declare.js";

interface CellStyle {
  readonly decimalMark?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** The last year that two digits can mean. */
  readonly lastYear: number;
  /** Its dates lie in the past, where a month is a usual way to date a row. */
  readonly past?: boolean;
  /** What to add to a workbook's count of days, where it does not count them from 1900. */
  readonly laterEpoch?: number;
  /** A look-up table could say what its words mean. */
  readonly takesLookups?: boolean;
  unitOf(column: InputColumn): RateUnit | undefined;
}

export const PER_RATE_UNIT: Readonly<Record<RateUnit, number>> = { ...PER_UNIT, decimal: 1 };
export const MULTIPLES: Readonly<Record<string, number | undefined>> = { thousands: 1e3, millions: 1e6 };
/**
 * A tenor's letter for each unit of a header. The M of "Term (M)" is read as millions, and in a column of times means
 * months.
 */
const TENOR_LETTERS: Readonly<Record<string, string | undefined>> = {
  years: "Y",
  months: "M",
  millions: "M",
  days: "D",
};
const NEVER_COMPUTED = `it is ${UNCOMPUTED}, or with only a 0 in a workbook that asks to be recalculated on load (fullCalcOnLoad): open the workbook in a spreadsheet, and save it`;
const MAX_REMEMBERED_TIMES = 100_000;

export class Cells {
  private readonly times = new TextMap<string>();
  private readonly noted = new Set<string>();

  constructor(
    readonly style: CellStyle,
    private readonly problems: Problems,
  ) {}

  /** A reader in the same style that reports nothing: for cells that are only looked at, or are read again later. */
  quiet(): Cells {
    return new Cells(this.style, new Problems("", { tolerant: true }));
  }

  complain(row: SheetRow, column: InputColumn, message: string): undefined {
    // A wrong line of a look-up would be wrong in every row that it fills in, so it is reported once.
    const key = column.lookedUp && `${column.title} ${message}`;
    if (column.constant === undefined) this.problems.add({ row: row.number, column: column.title, message }, key);
    else this.problems.add({ message: `${column.title}: ${message}` }, column.title);
    return undefined;
  }

  /** What was assumed of a column is said once, at its first cell. */
  note(row: SheetRow, column: InputColumn, message: string): void {
    const key = `${column.index} ${message}`;
    if (!this.noted.has(key)) this.problems.warn({ row: row.number, column: column.title, message });
    this.noted.add(key);
  }

  private expected(row: SheetRow, column: InputColumn, what: string, cell: Cell | undefined): undefined {
    return this.complain(row, column, `expected ${what}, ${found(cell)}`);
  }

  /**
   * Reports a problem that one flag or header would settle for the whole file: once for each `topic`, at its first
   * cell.
   */
  ask(row: SheetRow, column: InputColumn, topic: string, message: string): undefined {
    this.problems.add({ row: row.number, column: column.title, message }, topic);
    return undefined;
  }

  /** Undefined for an absent column or an empty cell, which in a required column is a problem. */
  cell(row: SheetRow, column: InputColumn | undefined): Cell | undefined {
    if (!column) return undefined;
    const raw = rawCell(row, column);
    if (typeof raw === "number") return raw;
    if (raw === UNCOMPUTED) return this.complain(row, column, NEVER_COMPUTED);
    const text = raw.trim();
    const { required, kind } = column.spec;
    if (required) return text === "" ? this.expected(row, column, "a value", text) : text;
    return text === "" || (text.length < 5 && kind !== "text" && NO_VALUE.test(text)) ? undefined : text;
  }

  text(row: SheetRow, column: InputColumn | undefined): string | undefined {
    const cell = this.cell(row, column);
    if (typeof cell !== "string") return cell?.toString();
    if (!/[^ -~]/.test(cell)) return cell;
    // Control characters would let a name rewrite the terminal that it is printed on.
    return cell
      .normalize("NFC")
      .replace(/\p{Cc}\[[\d;]*m/gu, "")
      .replace(/\p{Cc}+/gu, " ")
      .trim();
  }

  word<Word extends string>(
    row: SheetRow,
    column: InputColumn | undefined,
    vocabulary: Vocabulary<Word>,
    cell = this.cell(row, column),
  ): Word | undefined {
    if (cell === undefined) return undefined;
    const meaning = vocabulary.meaning(String(cell));
    if (meaning !== undefined) return meaning;
    const hint = this.hintFor(column!, cell);
    const message = `expected one of ${vocabulary.words.join(", ")}, ${found(cell)}${hint}`;
    // A bank's own word fills thousands of rows, and one line of a look-up mends them all.
    if (this.style.takesLookups && column!.constant === undefined)
      return this.ask(row, column!, `${column!.index} ${cell}`, message);
    return this.complain(row, column!, message);
  }

  /** How to say what a column's own words mean. It is said once. */
  private hintFor({ spec, title, constant, lookedUp, index }: InputColumn, cell: Cell): string {
    if (constant !== undefined || lookedUp || this.noted.has(`${index} words`)) return "";
    this.noted.add(`${index} words`);
    const name = documentedName(spec);
    if (this.style.takesLookups)
      return `. To say what the file's own words mean, give --lookup a table with the columns ${JSON.stringify(title)} and ${name}: ratepath inspect writes one`;
    return spec.example
      ? `. If all rows are alike, give ${ignoreFlag(title)} --set ${name}=${spec.example(String(cell).toLowerCase())}`
      : "";
  }

  /** An amount, or in a column of rates a decimal. `cell` stands in for the column's own. */
  number(row: SheetRow, column: InputColumn | undefined, cell = this.cell(row, column)): number | undefined {
    if (cell === undefined || !column) return undefined;
    const { decimalMark } = this.style;
    const isRate = column.spec.kind === "rate";
    let value: number | undefined;
    let unit: RateUnit | "money" | undefined;
    if (typeof cell === "number" && Number.isFinite(cell)) value = cell;
    else if (decimalMark === "point") value = plainNumber(String(cell));
    if (value === undefined) {
      const number = parseNumber(String(cell));
      if (!number) {
        const price = column.spec.ofPar && parseThirtySeconds(String(cell));
        return price ? price / PER_RATE_UNIT.pct : this.expected(row, column, "a number", cell);
      }
      unit = number.unit;
      if (unit && isRate === (unit === "money"))
        return this.expected(row, column, isRate ? "a rate" : "an amount", cell);
      const mark = number.lone && (unit === "pct" || neverThousands(column) ? number.lone : decimalMark);
      if (number.lone && !mark) {
        return this.ask(
          row,
          column,
          "decimal mark",
          `${cell} could be ${number.point} or ${number.comma}: give --decimal-mark point or --decimal-mark comma`,
        );
      }
      value = number[mark ?? "point"];
    }
    if (!isRate) return value * (MULTIPLES[column.unit ?? ""] ?? 1);
    unit ??= this.style.unitOf(column);
    if (value === 0) return 0;
    if (unit) return value / PER_RATE_UNIT[unit as RateUnit];
    const name = column.title.replace(/\W+$/, "");
    if ("heading" in column)
      return this.ask(
        row,
        column,
        "unit",
        `${cell} could be in percent, in basis points or a decimal: end the headings in their unit, as in "${name} pct", "${name} bp" or "${name} decimal"`,
      );
    const inPercent = splitTitle(documentedName(column.spec)).unit === "pct";
    const mapped = (inPercent ? ["decimal", "pct"] : ["bp", "pct"]).map((unit) =>
      columnFlag(`${stemOf(column.spec)}_${unit}`, column.title),
    );
    const flag = `${inPercent ? "--rate-unit, " : ""}${mapped.join(" or ")}`;
    return this.ask(
      row,
      column,
      `unit ${column.index}`,
      `${cell} could be in percent, in basis points or a decimal: name the column ${name}_pct, ${name}_bp or ${name}_decimal, or give ${flag}`,
    );
  }

  /** A short cut for `number`, from a cell's text. It gives undefined for all but the numbers that programs write. */
  plainNumbers(column: InputColumn): ((text: string) => number | undefined) | undefined {
    if (this.style.decimalMark !== "point") return undefined;
    if (column.spec.kind !== "rate") return MULTIPLES[column.unit ?? ""] ? undefined : plainNumber;
    const unit = this.style.unitOf(column);
    const perUnit = unit && PER_RATE_UNIT[unit];
    if (!perUnit) return undefined;
    return (text) => {
      const value = plainNumber(text);
      return value ? value / perUnit : undefined;
    };
  }

  private tenorIn(cell: Cell, column: InputColumn): string | undefined {
    const letter = TENOR_LETTERS[column.unit ?? ""];
    // Under "Maturity month", 203103 is that month and no count of them.
    const counts = letter && !/^\d{6}/.test(String(cell)) && !/^(\d{4}[-/]\d|\d\d?[-/]\d{4})/.test(String(cell));
    return parseWrittenTenor(String(cell)) ?? (counts ? parseWrittenTenor(cell + letter) : undefined);
  }

  private notATime(row: SheetRow, column: InputColumn, what: string, cell: Cell): undefined {
    if (!isBareCount(String(cell))) return this.expected(row, column, what, cell);
    const [years, months] = ["years", "months"].map((unit) =>
      columnFlag(`${stemOf(column.spec)}_${unit}`, column.title),
    );
    const message = `expected ${what}, ${found(cell)} (write ${cell}Y, or give its unit with ${years} or ${months})`;
    return this.ask(row, column, `unit ${column.index}`, message);
  }

  private firstOfMonth(row: SheetRow, column: InputColumn, cell: Cell): string | undefined {
    const month = parseWrittenMonth(String(cell), this.style.lastYear)?.toString();
    if (month && !this.style.past) this.note(row, column, "a month without a day is taken as its first");
    return month && `${month.slice(0, 4)}-${month.slice(4)}-01`;
  }

  tenor(row: SheetRow, column: InputColumn | undefined, cell = this.cell(row, column)): string | undefined {
    if (cell === undefined || !column) return undefined;
    return this.tenorIn(cell, column) ?? this.notATime(row, column, "a tenor such as 2W, 6M, 10Y or 1Y6M", cell);
  }

  /** As YYYY-MM-DD. */
  date(
    row: SheetRow,
    column: InputColumn | undefined,
    cell = this.cell(row, column),
    what = "a date such as 2024-03-19",
  ): string | undefined {
    if (cell === undefined || !column) return undefined;
    const isSerial = typeof cell === "number" && cell >= 1e4 && cell < 1e5;
    const date = parseWrittenDate(String(isSerial ? cell + (this.style.laterEpoch ?? 0) : cell), this.style.lastYear);
    if (!date) return this.firstOfMonth(row, column, cell) ?? this.notATime(row, column, what, cell);
    const order = orderOf(date, this.style.dateOrder);
    if (!order) {
      return this.ask(
        row,
        column,
        "date order",
        `${cell} could be ${formatDate(date.dmy!)} or ${formatDate(date.mdy!)}: give --date-order dmy or --date-order mdy`,
      );
    }
    const day = date[order];
    if (day !== undefined) return formatDate(day);
    return this.expected(
      row,
      column,
      `a date with the ${order === "dmy" ? "day" : "month"} first, like the others (--date-order ${order})`,
      cell,
    );
  }

  /** A tenor, or a date as YYYY-MM-DD. */
  time(row: SheetRow, column: InputColumn | undefined, cell = this.cell(row, column)): string | undefined {
    if (cell === undefined || !column) return undefined;
    const key = column.unit ? `${cell} ${column.unit}` : String(cell);
    let time = this.times.get(key);
    if (time === undefined) {
      time =
        this.tenorIn(cell, column) ??
        this.date(row, column, cell, "a tenor such as 6M or 10Y, or a date such as 2031-03-21");
      // A month without a day gives its warning only when it is first read. So months are always kept, or the warnings
      // would depend on how full this thread's store is.
      const isKept = this.times.size < MAX_REMEMBERED_TIMES || parseWrittenMonth(String(cell), this.style.lastYear);
      if (time !== undefined && isKept) this.times.set(key, time);
    }
    return time;
  }
}
