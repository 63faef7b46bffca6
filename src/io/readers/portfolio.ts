import { basename } from "node:path";
import { checkFields, FIELDS } from "../../contracts/checks/fields.js";
import type { Complain, Field } from "../../contracts/checks/terms.js";
import { checkTimes, repeatedId } from "../../contracts/checks/trades.js";
import { isDebt, type Trade } from "../../contracts/trade.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { HUGE_RATE, shortPercent, TINY_RATE } from "../../market/sizes.js";
import type { MarketData } from "../../market/types.js";
import { fixed } from "../../math/figure-text.js";
import { checked } from "../../options/declare.js";
import type { SheetRow, Sheet } from "../formats/sheet.js";
import { READ_OPTIONS, type ReadOptions } from "../read-options.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { rawCell, requiring, textIn, type InputColumn, type Lookup, type TableSpec } from "../table/columns.js";
import { BookIds } from "../table/book-ids.js";
import { Layout, shellWord, type RunReadOptions } from "../table/layout.js";
import { openTable, type InputTable } from "../table/table.js";
import { isSameName } from "../table/titles.js";
import { agencyPortfolio } from "./agency-sheets.js";
import { readLookup } from "./lookup.js";
import { namesModelFile, ruleInModelFile, takenBy } from "./model-file.js";
import { TRADE_COLUMNS } from "./portfolio-columns.js";
import { fieldStep } from "./portfolio-fields.js";
import { TERM_COLUMNS, type MutableTrade, type PortfolioKey, type RowStep } from "./portfolio-steps.js";
import { namesCurrency, suspectTerm } from "./portfolio-suspects.js";
import { STEPS_AFTER } from "./portfolio-terms.js";
import { withEvidentMonths } from "./portfolio-times.js";
import { NO_VALUE } from "../table/blanks.js";
import { groupIndex, groupColumnAt } from "../table/group-column.js";

export interface PortfolioOptions extends ReadOptions {
  /** The column whose text becomes each trade's `group`. */
  readonly groupBy?: string;
  /** Given the market's date and conventions, the reader also lists all that `checkTrades` would. */
  readonly market?: Pick<MarketData, "date" | "conventions">;
  /** Whether the `currency` column may hold several, as it may in a run with `markets`. */
  readonly severalCurrencies?: boolean;
}

/** How one of a book's files is opened. */
export interface PartOptions extends PortfolioOptions, RunReadOptions {
  /**
   * In a book of several files: the file's group under `--group-by source`, and the prefix of the ids that it lacks.
   */
  readonly name?: string;
  /** A trade may leave out its rate, as a hedge that is to be struck at the money does. */
  readonly mayLackRate?: boolean;
}

const { group: GROUP, ...FIELD_COLUMNS } = TRADE_COLUMNS;

/** For a required column, the others that together can stand in for it. */
const STAND_INS: Partial<Record<PortfolioKey, readonly PortfolioKey[]>> = {
  notional: ["originalNotional", "factor"],
  rate: ["payRate", "receiveRate"],
};

export const PORTFOLIO: TableSpec<PortfolioKey> = {
  what: "a portfolio",
  input: "portfolio",
  maxRows: Infinity,
  columns: { ...FIELD_COLUMNS, ...TERM_COLUMNS, group: GROUP },
  lacks: (has) => [
    ...(["type", "notional", "rate"] as const).filter(
      (key) => !has(key) && !STAND_INS[key]?.every(has) && !(key === "rate" && has("couponFormula")),
    ),
    ...((["maturity", "remainingTerm", "term", "originalTerm"] as const).some(has) ? [] : (["maturity"] as const)),
  ],
  suspect: suspectTerm,
  namesCurrency,
};

/** Any column of the file, under its own title or, for a column of a trade, its documented name. */
function groupColumn(table: InputTable<PortfolioKey>, groupBy: string, source: string): InputColumn {
  const field = (Object.keys(FIELDS) as Field[]).find((key) => isSameName(FIELDS[key].column, groupBy));
  const ofField = field && table.columns[field];
  if (ofField && (ofField.constant !== undefined || ofField.lookedUp)) return { ...ofField, spec: GROUP };
  const titled = groupIndex(table.header, groupBy);
  const index = titled >= 0 ? titled : (ofField?.index ?? -1);
  if (index < 0 && isSameName(groupBy, "source")) return { index, title: "source", spec: GROUP, constant: source };
  return groupColumnAt(table, index, groupBy, GROUP);
}

/** A trade's rate may be whatever was agreed, so an odd size is only a warning, once for each kind. */
function rateWatcher({ problems, columns }: InputTable<PortfolioKey>): {
  see(rate: number, row: number): void;
  report(): void;
} {
  const odd = { small: { count: 0, row: 0, rate: 0 }, large: { count: 0, row: 0, rate: 0 } };
  return {
    see(rate, row) {
      const size = Math.abs(rate);
      const seen = size > HUGE_RATE ? odd.large : size < TINY_RATE && size > TINY_RATE / 100 ? odd.small : undefined;
      if (seen && seen.count++ === 0) Object.assign(seen, { row, rate });
    },
    report() {
      for (const [size, { count, row, rate }] of Object.entries(odd).filter(([, seen]) => seen.count > 0)) {
        const others = count > 1 ? `, like those of ${count - 1} more row${count > 2 ? "s" : ""},` : "";
        problems.warn({
          row,
          column: (columns.rate ?? columns.payRate)?.title,
          message: `a rate of ${shortPercent(rate)}${others} may be a hundred times too ${size}: 4.25% is written 4.25 under rate_pct, and 0.0425 under rate_decimal`,
        });
      }
    },
  };
}

/** Makes a plain `{}` with more room: V8 turns a literal that is given 20 keys into a slow hash table. */
const BlankTrade = function () {} as unknown as new () => MutableTrade;
BlankTrade.prototype = Object.prototype;

/**
 * An open portfolio. Each row is first read by itself, which any thread can do. Its trade is then admitted, in the
 * file's order, which checks it against the earlier ones.
 */
export interface PortfolioReader {
  readonly table: InputTable<PortfolioKey>;
  /** The trades of some rows, not yet admitted. `before` of the file's trades come first. */
  tradesIn(rows: readonly SheetRow[], before: number): Trade[];
  /** Checks that a trade's id is new, and notes an odd rate. Call it on every trade, in the file's order. */
  admit(trade: Trade): void;
  /**
   * Reads and admits the trades below `row`, given that `before` trades lie above it. After a bad row it yields no
   * more.
   */
  tradesAfter(row: number, before: number): AsyncGenerator<Trade[]>;
  /** Throws the file's problems, or gives its last warnings. */
  end(): void;
}

/** Opens a portfolio's table, with its look-ups applied or its agency's layout. */
async function openTrades(file: string, given: PartOptions, book: BookIds): Promise<InputTable<PortfolioKey>> {
  const { runLayout = new Layout(given, { portfolio: file }, true), layout: agency, groupBy, market } = given;
  const options = { ...given, runLayout };
  checked(READ_OPTIONS, { layout: agency });
  const lookups: Lookup[] = [];
  for (const { flag, value } of runLayout.flagsFor("portfolio", options.part))
    if (flag === "lookup") lookups.push(await readLookup(value, options));
  const isLabel = (title: string): boolean => groupBy !== undefined && isSameName(title, groupBy);
  const fromAgency = agency && ((sheet: Sheet) => agencyPortfolio(file, sheet, agency, market?.date));
  const oneCurrency = given.severalCurrencies ? undefined : "currency";
  const spec: TableSpec<PortfolioKey> = { ...PORTFOLIO, isLabel, lookups, fromAgency, book, oneCurrency };
  const lacks: typeof spec.lacks = (has, across) => spec.lacks!(has, across).filter((key) => key !== "rate");
  const opened = await openTable(file, given.mayLackRate ? { ...spec, lacks } : spec, options);
  const columns = { ...withEvidentMonths(opened) };
  if (groupBy !== undefined) columns.group = groupColumn(opened, groupBy, options.name ?? basename(file));
  if (columns.rate && (columns.payRate || columns.couponFormula || given.mayLackRate))
    columns.rate = requiring(columns.rate, false);
  return { ...opened, columns };
}

/** The run says how much notional `--where` leaves out. A cell that is no amount counts for none. */
function sumLeftOut({ preparer, columns: { notional }, cells }: InputTable<PortfolioKey>): void {
  if (!notional) return;
  const quiet = cells.quiet();
  let sum = 0;
  preparer.onLeftOut = (row) => (sum += Math.abs(quiet.number(row, notional) ?? 0));
  preparer.alsoLeft = () => `, with a notional of ${fixed(sum, 2)}`;
}

/** `ids` are those of the book's earlier files. */
export async function openPortfolio(file: string, options: PartOptions, ids = new BookIds()): Promise<PortfolioReader> {
  const timeline = options.market && timelineOf(options.market);
  const table = await openTrades(file, options, ids);
  sumLeftOut(table);
  const { columns } = table;
  const prefix = options.name === undefined ? "" : `${options.name} `;
  const { problems } = table;
  const fields = Object.keys(TRADE_COLUMNS) as Field[];
  let count = 0;
  // A file without ids has its trades numbered from 1. Among other ids, a trade without one is named for its row.
  const numbering: RowStep = (trade, row) => {
    trade.id ??= prefix + (columns.id ? `row ${row.number}` : ++count);
  };
  const steps = fields
    .flatMap((field) => [
      fieldStep(table, field),
      field === "id" ? numbering : undefined,
      ...(STEPS_AFTER[field] ?? []).map((make) => make(table, options.market?.date)),
    ])
    .filter((step) => step !== undefined);
  // Grouping by a column of words goes by their meaning, so that "Swap" and "IRS" fall together.
  const groupField = fields.find(
    (field) =>
      field !== "group" && columns[field]?.title === columns.group?.title && columns[field]?.spec.kind === "word",
  );
  ids.open(file);
  const otherId = table.header.rivals.findLast(({ key }) => key === "id")?.rival.title;
  const otherIds = otherId ? `. Another column may name the trades: give ${columnFlag("id", otherId)}` : "";
  const models = new Map<string, ReturnType<typeof ruleInModelFile>>();
  const rates = rateWatcher(table);
  const refuse = (row: number, field: Field, message: string): void =>
    problems.add({ row, column: columns[field]?.title ?? FIELDS[field].column, message });

  /** Advice to add to a missing maturity, since a list of holdings has rows for cash that have none. */
  function wayOut(field: Field, row: SheetRow): string {
    const column = field === "maturity" ? columns.maturity : undefined;
    const text = column && !column.lookedUp && column.index >= 0 ? textIn(row, column) : undefined;
    if (text === undefined || !(text === "" || NO_VALUE.test(text))) return "";
    return `. If such rows are no trades, leave them out with --where ${shellWord(`${column!.title}!=${text}`)}`;
  }

  function tradeOf(row: SheetRow): Trade {
    const trade = new BlankTrade();
    const before = problems.raised;
    const complain: Complain = (field, message) => refuse(row.number, field, message);
    for (const step of steps) step(trade, row);
    if (groupField && trade[groupField] !== undefined) trade.group = String(trade[groupField]);
    // On a derivative, a payment delay is its lag.
    if (trade.paymentDelayDays !== undefined && !isDebt(trade.type)) {
      trade.paymentLag ??= trade.paymentDelayDays;
      delete trade.paymentDelayDays;
    }
    trade.source = { file, row: row.number };
    if (trade.prepayment && namesModelFile(trade.prepayment)) {
      const model = models.get(trade.prepayment) ?? ruleInModelFile(trade.prepayment, file);
      models.set(trade.prepayment, model);
      if ("problem" in model) complain("prepayment", model.problem);
      else Object.assign(trade, takenBy(trade, model));
    }
    const unreadable = problems.raised > before;
    const lacksRate = options.mayLackRate && trade.rate === undefined;
    if (lacksRate) trade.rate = 0;
    // A cell that could not be read has been reported, and is not missing as well.
    const isUnread = (field: Field): boolean =>
      unreadable &&
      trade[field] === undefined &&
      (!columns[field] ? field === "maturity" : String(rawCell(row, columns[field])).trim() !== "");
    checkFields(trade, (field, message) => isUnread(field) || complain(field, message + wayOut(field, row)));
    if (timeline && problems.raised === before) checkTimes(trade, timeline, complain);
    return lacksRate ? { ...trade, rate: undefined! } : trade;
  }

  function admit({ id, rate, source }: Trade): void {
    const row = source!.row!;
    const earlier = id ? ids.add(id, row) : undefined;
    if (earlier?.isHere) refuse(row, "id", repeatedId(id, earlier.row) + otherIds);
    else if (earlier) {
      const remedy = `If they are other trades, give ${ignoreFlag(columns.id?.title ?? "id")} to number them by file`;
      problems.add(
        { row, column: columns.id?.title, message: `${repeatedId(id, earlier.row, earlier.file)}. ${remedy}` },
        "ids",
      );
    }
    rates.see(rate, row);
  }

  return {
    table,
    tradesIn(rows, before) {
      count = before;
      return rows.map(tradeOf);
    },
    admit,
    async *tradesAfter(after, before) {
      count = before;
      for await (const rows of table.rows(after)) {
        const trades = rows.map((row) => {
          const trade = tradeOf(row);
          admit(trade);
          return trade;
        });
        if (problems.raised === 0 || options.tolerant) yield trades;
      }
    },
    end() {
      problems.throwIfAny();
      rates.report();
    },
  };
}
