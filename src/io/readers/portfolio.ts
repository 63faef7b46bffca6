import { checkFields, FIELDS } from "../../contracts/checks/fields.js";
import type { Complain, Field } from "../../contracts/checks/terms.js";
import { checkTimes, repeatedId } from "../../contracts/checks/trades.js";
import { isDebt } from "../../contracts/terms.js";
import type { Trade, TradeType } from "../../contracts/trade.js";
import { parseTenor } from "../../market/dates/tenor.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { HUGE_RATE, percent, TINY_RATE } from "../../market/sizes.js";
import type { MarketData } from "../../market/types.js";
import { refuseFile } from "../formats/bytes.js";
import type { Row } from "../formats/sheet.js";
import type { ReadOptions } from "../read-options.js";
import { splitTitle, type Column } from "../table/header.js";
import { IdSet } from "../table/id-set.js";
import { openTable, type Table } from "../table/table.js";
import { MODEL_REFERENCE, ruleInModelFile } from "./model-file.js";
import { TRADE_COLUMNS } from "./portfolio-columns.js";

interface PortfolioOptions extends ReadOptions {
  /** The column whose text becomes each trade's `group`. */
  readonly groupBy?: string;
  /** Given the market's date and conventions, the reader also lists all that `checkTrades` would. */
  readonly market?: Pick<MarketData, "date" | "conventions">;
}

type PartialTrade = { -readonly [Key in keyof Trade]?: unknown };

/** Any column of the file, under its own title or, for a column of a trade, its documented name. */
function groupColumn({ file, header, columns }: Table<Field>, groupBy: string): Column {
  const { name } = splitTitle(groupBy);
  const titles = header.row.cells.map((cell) => String(cell).trim());
  const field = (Object.keys(FIELDS) as Field[]).find((key) => splitTitle(FIELDS[key].column).name === name);
  const index = [
    titles.indexOf(groupBy),
    titles.findIndex((title) => splitTitle(title).name === name),
    (field && columns[field]?.index) ?? -1,
  ].find((i) => i >= 0);
  if (index === undefined)
    refuseFile(
      file,
      `there is no column ${JSON.stringify(groupBy)} to group by: it has ${titles.filter(Boolean).join(", ")}`,
    );
  return { index, title: titles[index], spec: TRADE_COLUMNS.group };
}

/** A trade's rate may be whatever was agreed, so an odd size is only a warning, once for each kind. */
function rateWatcher({ problems, columns }: Table<Field>): { see(rate: number, row: number): void; report(): void } {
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
          column: columns.rate!.title,
          message: `a rate of ${percent(rate)}${others} may be a hundred times too ${size}: 4.25% is written 4.25 under rate_pct, and 0.0425 under rate_decimal`,
        });
      }
    },
  };
}

/**
 * The trades of a file, some thousands at a time. After a bad row it yields no more, reads on to list the others, and
 * then throws: keep nothing from a stream that did not end.
 */
export async function* streamPortfolio(file: string, options: PortfolioOptions = {}): AsyncGenerator<Trade[]> {
  const timeline = options.market && timelineOf(options.market);
  // The column that is grouped by is read, whatever its name.
  const group =
    options.groupBy === undefined
      ? TRADE_COLUMNS.group
      : { ...TRADE_COLUMNS.group, names: splitTitle(options.groupBy).name || "group" };
  const table = await openTable(
    file,
    { what: "a portfolio", columns: { ...TRADE_COLUMNS, group }, maxRows: Infinity },
    options,
  );
  const { cells, problems } = table;
  const columns =
    options.groupBy === undefined ? table.columns : { ...table.columns, group: groupColumn(table, options.groupBy) };
  const present = (Object.entries(columns) as [Field, Column][]).map(([field, column]) => ({
    field,
    column,
    read: TRADE_COLUMNS[field].read,
  }));
  // Grouping by a column of words goes by their meaning, so that "Swap" and "IRS" fall together.
  const groupField = present.find(
    ({ field, column }) => field !== "group" && column.index === columns.group?.index && column.spec.kind === "word",
  )?.field;
  const lengthOnly = /^(term|tenor)$/.test(splitTitle(columns.maturity!.title).name);
  const ids = new IdSet();
  const models = new Map<string, ReturnType<typeof ruleInModelFile>>();
  const rates = rateWatcher(table);

  function tradeOf(row: Row): Trade {
    const draft: PartialTrade = {};
    const before = problems.raised;
    const complain: Complain = (field, message) =>
      problems.add({ row: row.number, column: columns[field]?.title ?? FIELDS[field].column, message });
    for (const { field, column, read } of present) {
      const value = row.cells[column.index] === "" && !column.spec.required ? undefined : read(cells, row, column);
      if (value !== undefined) draft[field] = value;
    }
    if (groupField && draft[groupField] !== undefined) draft.group = String(draft[groupField]);
    // On a derivative, a payment delay is its lag.
    if (draft.paymentDelayDays !== undefined && !isDebt(draft.type as TradeType)) {
      draft.paymentLag ??= draft.paymentDelayDays;
      delete draft.paymentDelayDays;
    }
    draft.source = { file, row: row.number };
    const trade = draft as Trade;
    if (trade.prepayment && MODEL_REFERENCE.test(trade.prepayment)) {
      const model = models.get(trade.prepayment) ?? ruleInModelFile(trade.prepayment, file);
      models.set(trade.prepayment, model);
      if ("rule" in model) draft.prepayment = model.rule;
      else complain("prepayment", model.problem);
    }
    if (lengthOnly && trade.start && trade.start !== "0D" && trade.maturity && parseTenor(trade.maturity)) {
      complain(
        "maturity",
        "this could count from today or from the start: name the column maturity, which counts from today",
      );
    }
    const unreadable = problems.raised > before;
    // A cell that could not be read has been reported, and is not missing as well.
    const isUnread = (field: Field): boolean =>
      unreadable && draft[field] === undefined && String(row.cells[columns[field]?.index ?? -1] ?? "").trim() !== "";
    checkFields(trade, (field, message) => isUnread(field) || complain(field, message));
    if (timeline && problems.raised === before) checkTimes(trade, timeline, complain);
    const earlier = trade.id ? ids.add(trade.id, row.number) : undefined;
    if (earlier) complain("id", repeatedId(trade.id, earlier));
    rates.see(trade.rate, row.number);
    return trade;
  }

  for await (const rows of table.rows()) {
    const trades = rows.map(tradeOf);
    if (problems.raised === 0) yield trades;
  }
  problems.throwIfAny();
  rates.report();
}

export async function readPortfolio(file: string, options: PortfolioOptions = {}): Promise<Trade[]> {
  const chunks: Trade[][] = [];
  for await (const trades of streamPortfolio(file, options)) chunks.push(trades);
  return chunks.flat();
}
