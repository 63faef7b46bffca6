import { bucketsOf } from "../../risk/greeks.js";
import { EXAMPLE_BOOK } from "../../book/example.js";
import type { TradeResult } from "../../book/figures.js";
import { BOOK_OPTIONS, RISK_OPTIONS, VALUATION_OPTIONS } from "../../book/options.js";
import type { RevalueResult } from "../../book/value-book.js";
import { bookOf, bookProgress, GROUP_FLAG, scenariosOf } from "../../flags/book.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { exampleFlag, PRICING_HEADINGS } from "../../flags/flags.js";
import { readFlag } from "../../flags/inputs.js";
import { expectRoom, outFormat } from "../../flags/out.js";
import { readHistory } from "../../io/readers/history.js";
import { Spool } from "../../io/writers/spool.js";
import { NODE } from "../../node/platform.js";
import { warn } from "../../present/terminal.js";
import { TradeTable } from "./cli-table.js";
import { revalueText } from "./cli-text.js";
import { revalue } from "./revalue.js";

/** The trades that a table shows. */
const SHOWN = 1000;

/** `result.trades` holds the first thousand; the files and the JSON get them all. */
async function run(args: Args): Promise<Output<RevalueResult>> {
  const book = await bookOf(args, EXAMPLE_BOOK, (trades, count) => {
    table.expect(trades, count);
    expectRoom(args, count);
  });
  const bucketed = args.switch("buckets") === false ? [] : Object.values(book.markets ?? {});
  const out = outFormat(args);
  const json = args.switch("json") || out === "json" ? new Spool() : undefined;
  const table: TradeTable = new TradeTable(
    out === "csv",
    args.switch("upper-bound") ?? false,
    args.switch("average-life") ?? false,
    book.markets && ((name) => [...new Set(bucketed.flatMap((own) => bucketsOf(name, own.market, own)))]),
  );
  const shown: TradeResult[] = [];
  const started = performance.now();
  const { overview, ...result } = await revalue(
    {
      ...args.options(VALUATION_OPTIONS),
      ...(await scenariosOf(args)),
      history: await readFlag(args, "history", readHistory),
      ...book,
      overview: args.has("report"),
      ...bookProgress(),
      onTrades(trades) {
        json?.write(`${shown.length > 0 ? "," : ""}${JSON.stringify(trades).slice(1, -1)}`);
        if (out && out !== "json") table.add(trades);
        expectRoom(args, table.expected, table.width);
        shown.push(...trades.slice(0, SHOWN - shown.length));
      },
    },
    NODE,
  );
  const seconds = (performance.now() - started) / 1000;
  const summary = { ...result, trades: shown };
  if (result.pool && args.switch("json"))
    warn(`pooled ${result.pool.loans} loans: the key "pool" gives the error on a sample`);
  return {
    result: summary,
    reported: { overview },
    trades: json,
    table: () => ({ ...table.table(), source: shown }),
    csv: () => table.csv(),
    text: () => revalueText(summary, seconds),
  };
}

export const command: Command<RevalueResult> = {
  summary: "Value a book of trades, with a standard error on every number",
  examples: [
    ["--example", "Value the built-in example book"],
    ["--portfolio portfolio.csv --curve curve.csv --vols vols.csv --greeks delta,vega", "Your book, with risk"],
  ],
  options: {
    Book: {
      ...BOOK_OPTIONS,
      ...exampleFlag("the built-in illustrative book and market"),
      ...GROUP_FLAG,
    },
    Risk: RISK_OPTIONS,
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
