/** Reads the cells of one table as values. A cell that is wrong is reported, and reads as undefined. */
import { found } from "../../errors.js";
import { formatDate } from "../../market/dates/dates.js";
import { parseWrittenDate, parseWrittenTenor } from "./date-text.js";
import { splitTitle, type Column } from "./header.js";
import { parseNumber } from "./number-text.js";
import type { Problems } from "./problems.js";
import type { DateOrder, DecimalMark, RateUnit } from "../read-options.js";
import type { Cell, Row } from "../formats/sheet.js";
import { neverThousands } from "./style.js";
import type { Vocabulary } from "./vocabulary.js";

interface Style {
  readonly decimalMark?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** The last year that two digits can mean. */
  readonly lastYear: number;
  unitOf(column: Column): RateUnit | undefined;
}

export const PER_UNIT: Readonly<Record<RateUnit, number>> = { pct: 100, bp: 10_000, decimal: 1 };
export const MULTIPLES: Readonly<Record<string, number | undefined>> = { thousands: 1e3, millions: 1e6 };
const TENOR_LETTERS: Readonly<Record<string, string | undefined>> = { years: "Y", months: "M", days: "D" };
const NOTHING = /^(-|–|—|n\/?a|null)$/i;
const PLAIN_NUMBER = /^-?\d{1,15}(\.\d{1,20})?$/;
const MAX_REMEMBERED_TIMES = 100_000;

export class Cells {
  private readonly times = new Map<string, string>();

  constructor(
    readonly style: Style,
    private readonly problems: Problems,
  ) {}

  complain(row: Row, column: Column, message: string): undefined {
    this.problems.add({ row: row.number, column: column.title, message });
    return undefined;
  }

  private expected(row: Row, column: Column, what: string, cell: Cell | undefined): undefined {
    return this.complain(row, column, `expected ${what}, ${found(cell)}`);
  }

  /** A doubt that one flag or header settles is raised once, at its first cell. */
  private ask(row: Row, column: Column, topic: string, message: string): undefined {
    this.problems.add({ row: row.number, column: column.title, message }, topic);
    return undefined;
  }

  /** Undefined for an absent column or an empty cell, which in a required column is a problem. */
  cell(row: Row, column: Column | undefined): Cell | undefined {
    if (!column) return undefined;
    const raw = row.cells[column.index] ?? "";
    if (typeof raw === "number") return raw;
    const text = raw.trim();
    const { required, kind } = column.spec;
    if (required) return text === "" ? this.expected(row, column, "a value", text) : text;
    return text === "" || (text.length < 5 && kind !== "text" && NOTHING.test(text)) ? undefined : text;
  }

  text(row: Row, column: Column | undefined): string | undefined {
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

  word<Word extends string>(row: Row, column: Column | undefined, vocabulary: Vocabulary<Word>): Word | undefined {
    const cell = this.cell(row, column);
    if (cell === undefined) return undefined;
    return (
      vocabulary.meaning(String(cell)) ?? this.expected(row, column!, `one of ${vocabulary.words.join(", ")}`, cell)
    );
  }

  /** An amount, or in a column of rates a decimal. `cell` stands in for the column's own. */
  number(row: Row, column: Column | undefined, cell = this.cell(row, column)): number | undefined {
    if (cell === undefined || !column) return undefined;
    const { decimalMark } = this.style;
    const isRate = column.spec.kind === "rate";
    let value: number;
    let unit: RateUnit | "money" | undefined;
    if (typeof cell === "number" && Number.isFinite(cell)) value = cell;
    else if (decimalMark === "point" && PLAIN_NUMBER.test(cell as string)) value = Number(cell);
    else {
      const number = parseNumber(String(cell));
      if (!number) return this.expected(row, column, "a number", cell);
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
    if (unit) return value / PER_UNIT[unit as RateUnit];
    const name = column.title.replace(/\W+$/, "");
    const flag = splitTitle(column.spec.names.split(" ")[0]).unit === "pct" ? ", or give --rate-unit" : "";
    return this.ask(
      row,
      column,
      `unit ${column.index}`,
      `${cell} could be in percent, in basis points or a decimal: name the column ${name}_pct, ${name}_bp or ${name}_decimal${flag}`,
    );
  }

  private tenorIn(cell: Cell, column: Column): string | undefined {
    const letter = TENOR_LETTERS[column.unit ?? ""];
    return parseWrittenTenor(String(cell)) ?? (letter && parseWrittenTenor(cell + letter));
  }

  private notATime(row: Row, column: Column, what: string, cell: Cell): undefined {
    const hint = /^\d{1,3}([.,]\d+)?$/.test(String(cell))
      ? ` (write ${cell}Y, or end the column's name in _years or _months)`
      : "";
    return this.complain(row, column, `expected ${what}, ${found(cell)}${hint}`);
  }

  tenor(row: Row, column: Column | undefined): string | undefined {
    const cell = this.cell(row, column);
    if (cell === undefined || !column) return undefined;
    return this.tenorIn(cell, column) ?? this.notATime(row, column, "a tenor such as 2W, 6M, 10Y or 1Y6M", cell);
  }

  /** As YYYY-MM-DD. */
  date(
    row: Row,
    column: Column | undefined,
    cell = this.cell(row, column),
    what = "a date such as 2024-03-19",
  ): string | undefined {
    if (cell === undefined || !column) return undefined;
    const date = parseWrittenDate(String(cell), this.style.lastYear);
    if (!date) return this.notATime(row, column, what, cell);
    // Nobody writes the month first with dots.
    const order =
      this.style.dateOrder ??
      (date.ordered === "dots" || date.mdy === undefined ? "dmy" : date.dmy === undefined ? "mdy" : undefined);
    if (!order && date.dmy !== date.mdy) {
      return this.ask(
        row,
        column,
        "date order",
        `${cell} could be ${formatDate(date.dmy!)} or ${formatDate(date.mdy!)}: give --date-order dmy or --date-order mdy`,
      );
    }
    const day = date[order ?? "dmy"];
    if (day !== undefined) return formatDate(day);
    return this.expected(
      row,
      column,
      `a date with the ${order === "dmy" ? "day" : "month"} first, like the others (--date-order ${order})`,
      cell,
    );
  }

  /** A tenor, or a date as YYYY-MM-DD. */
  time(row: Row, column: Column | undefined, cell = this.cell(row, column)): string | undefined {
    if (cell === undefined || !column) return undefined;
    const key = column.unit ? `${cell} ${column.unit}` : String(cell);
    let time = this.times.get(key);
    if (time === undefined) {
      time =
        this.tenorIn(cell, column) ??
        this.date(row, column, cell, "a tenor such as 6M or 10Y, or a date such as 2031-03-21");
      if (time !== undefined && this.times.size < MAX_REMEMBERED_TIMES) this.times.set(key, time);
    }
    return time;
  }
}
