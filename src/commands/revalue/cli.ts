import { EXAMPLE_BOOK } from "../../book/example.js";
import type { TradeResult } from "../../book/figures.js";
import type { TradeStream } from "../../book/options.js";
import {
  BOOK_OPTIONS,
  PORTFOLIO_NEEDED,
  RISK_OPTIONS,
  VALUATION_OPTIONS,
  type RevalueOptions,
} from "../../book/options.js";
import { SHOCK_OPTIONS } from "../../book/scenarios.js";
import { CHECKED, type RevalueResult } from "../../book/value-book.js";
import type { Trade } from "../../contracts/trade.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { exampleFlag, PRICING_HEADINGS } from "../../flags/flags.js";
import { marketOf, readFlag, readOptionsOf } from "../../flags/inputs.js";
import { expectRoom, outFormat } from "../../flags/out.js";
import { readHistory } from "../../io/readers/history.js";
import { streamPortfolio } from "../../io/readers/portfolio.js";
import { readScenarios } from "../../io/readers/scenarios.js";
import { Spool } from "../../io/writers/spool.js";
import type { MarketData } from "../../market/types.js";
import { NODE } from "../../node/platform.js";
import { expectOption, text } from "../../options/declare.js";
import { phases, warn } from "../../present/terminal.js";
import { TradeTable } from "./cli-table.js";
import { revalueText } from "./cli-text.js";
import { revalue } from "./revalue.js";

/** The trades that a table shows. */
const SHOWN = 1000;
/** A book this small is read only once, which also lets it come from a pipe. */
const HELD = 20_000;

/** `onRead` is shown the trades of a file before any is valued. */
function portfolioOf(
  args: Args,
  market: MarketData,
  onRead?: (trades: readonly Trade[], countSoFar: number) => void,
): RevalueOptions["portfolio"] {
  const groupBy = args.text("group-by");
  if (args.switch("example") && !args.has("portfolio")) {
    expectOption("group-by", groupBy, groupBy === "type", "type, for the example book");
    return EXAMPLE_BOOK.map((trade) => (groupBy ? { ...trade, group: trade.type } : trade));
  }
  const file = args.required("portfolio", PORTFOLIO_NEEDED);
  let held: Trade[][] | undefined;
  const stream: TradeStream = async function* () {
    if (held) return yield* held;
    let parts: Trade[][] | undefined = [];
    let count = 0;
    for await (const trades of streamPortfolio(file, { ...readOptionsOf(args, "portfolio"), groupBy, market })) {
      count += trades.length;
      onRead?.(trades, count);
      expectRoom(args, count);
      if (count > HELD) parts = undefined;
      parts?.push(trades);
      yield trades;
    }
    held = parts;
  };
  CHECKED.add(stream);
  return stream;
}

async function scenariosOf(args: Args): Promise<Partial<RevalueOptions>> {
  const sizes = args.options(SHOCK_OPTIONS).shockSizes as number[] | undefined;
  expectOption(
    "shock-bp",
    sizes && String(args.given["shock-bp"]),
    sizes?.length === 3,
    "three sizes: PARALLEL,SHORT,LONG",
  );
  const irrbb = args.text("scenarios")?.toLowerCase() === "irrbb";
  return {
    scenarios: irrbb ? "irrbb" : await readFlag(args, "scenarios", readScenarios),
    shockSizes: sizes && { parallel: sizes[0], short: sizes[1], long: sizes[2] },
    history: await readFlag(args, "history", readHistory),
  };
}

/** `result.trades` holds the first thousand; the files and the JSON get them all. */
async function run(args: Args): Promise<Output<RevalueResult>> {
  const market = await marketOf(args);
  const out = outFormat(args);
  const json = args.switch("json") || out === "json" ? new Spool() : undefined;
  const table = new TradeTable(
    out === "csv",
    args.switch("upper-bound") ?? false,
    args.switch("average-life") ?? false,
  );
  const shown: TradeResult[] = [];
  const started = performance.now();
  const { overview, ...result } = await revalue(
    {
      ...args.options(VALUATION_OPTIONS),
      ...(await scenariosOf(args)),
      market,
      portfolio: portfolioOf(args, market, (trades, count) => table.expect(trades, count)),
      overview: args.has("report"),
      onPhase: phases("reading trades", "valuing trades"),
      onNotice: warn,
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
      groupBy: text({ help: "Give totals by this column of the portfolio" }),
    },
    Risk: RISK_OPTIONS,
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
