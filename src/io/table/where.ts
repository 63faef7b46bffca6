/** `--where`: which rows of a file are read. */
import type { Cell, SheetRow } from "../formats/sheet.js";
import { orderOf, parseWrittenDate } from "./date-text.js";
import { flagText, type LayoutFlag } from "./layout.js";
import { parseNumber } from "./number-text.js";
import type { DateOrder, DecimalMark } from "../read-options.js";

/** A flag, and the column that it looks at. */
export interface Filter {
  readonly flag: LayoutFlag;
  readonly index: number;
}

interface Style {
  readonly decimalMark?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

/** Text that differs only in letter case or in its spaces is the same. */
export const plainText = (cell: Cell): string =>
  String(cell).normalize("NFKC").trim().replace(/\s+/g, " ").toLowerCase();

/** A number's size or a date's day. NaN for other text, and for a date that could be read in two ways. */
function sizeOf(cell: Cell, { decimalMark = "point", dateOrder }: Style): number {
  if (typeof cell === "number") return cell;
  const text = cell.trim();
  const date = /^\d{5}(\.0+)?$/.test(text) ? undefined : parseWrittenDate(text);
  if (!date) return parseNumber(text)?.[decimalMark] ?? NaN;
  const order = orderOf(date, dateOrder);
  return (order && date[order]) ?? NaN;
}

const ORDERS: Readonly<Record<string, (gap: number) => boolean>> = {
  "<": (gap) => gap < 0,
  "<=": (gap) => gap <= 0,
  ">": (gap) => gap > 0,
  ">=": (gap) => gap >= 0,
};

const REMEMBERED = 10_000;

/** Undefined for a cell that cannot be put in order. */
function testOf({ flag: { relation, name: wanted } }: Filter, style: Style): (cell: Cell) => boolean | undefined {
  const [text, size] = [plainText(wanted), sizeOf(wanted, style)];
  function test(cell: Cell): boolean | undefined {
    const gap = Number.isNaN(size) ? NaN : sizeOf(cell, style) - size;
    if (relation! in ORDERS) return Number.isNaN(gap) ? undefined : ORDERS[relation!](gap);
    // Long ids differ in digits that a number does not hold.
    return (plainText(cell) === text || (gap === 0 && Math.abs(size) < 1e15)) === (relation === "=");
  }
  const answers = new Map<Cell, boolean | undefined>();
  return (cell) => {
    if (answers.has(cell)) return answers.get(cell);
    const answer = test(cell);
    if (answers.size < REMEMBERED) answers.set(cell, answer);
    return answer;
  };
}

/**
 * A row must meet every flag, but any one of several `=` on one column will do. `onDoubt` hears of a cell that has no
 * order.
 */
export function rowChooser(
  filters: readonly Filter[],
  style: Style,
): (row: SheetRow, onDoubt?: (filter: Filter) => void) => boolean {
  const clauses = new Map<unknown, { filter: Filter; test: ReturnType<typeof testOf> }[]>();
  for (const filter of filters) {
    const key = filter.flag.relation === "=" ? filter.index : filter;
    clauses.set(key, [...(clauses.get(key) ?? []), { filter, test: testOf(filter, style) }]);
  }
  const all = [...clauses.values()];
  return ({ cells }, onDoubt) => {
    let doubted: Filter | undefined;
    const kept = all.every((clause) =>
      clause.some(({ filter, test }) => {
        const answer = test(cells[filter.index] ?? "");
        if (answer === undefined) doubted = filter;
        return answer ?? true;
      }),
    );
    if (kept && doubted) onDoubt?.(doubted);
    return kept && !doubted;
  };
}

export const filtersText = (filters: readonly Filter[]): string => filters.map(({ flag }) => flagText(flag)).join(" ");
