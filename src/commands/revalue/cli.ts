import { expectOption } from "../../options/expect.js";
import type { TradeResult } from "../../book/figures.js";
import { CHECKED, revalue, type RevalueOptions, type RevalueResult, type TradeStream } from "../../book/value-book.js";
import type { Trade } from "../../contracts/trade.js";
import { readHistory } from "../../io/readers/history.js";
import { streamPortfolio } from "../../io/readers/portfolio.js";
import { readScenarios } from "../../io/readers/scenarios.js";
import { Spool } from "../../io/writers/spool.js";
import type { MarketData } from "../../market/types.js";
import { NODE } from "../../node/platform.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { EXAMPLE_BOOK, EXAMPLE_MARKET } from "../../book/example.js";
import { engineOptionsOf, modelOptionsOf, readFlag, readOptionsOf } from "../../flags/inputs.js";
import { progress, warn } from "../../present/terminal.js";
import { TradeCsv } from "./cli-csv.js";
import { revalueText } from "./cli-text.js";

/** The trades that a table shows. */
const SHOWN = 1000;
/** A book this small is read only once, which also lets it come from a pipe. */
const HELD = 20_000;

/** `onRead` is shown the trades of a file before any is valued. */
function portfolioOf(
  args: Args,
  market: MarketData,
  onRead?: (trades: readonly Trade[]) => void,
): RevalueOptions["portfolio"] {
  const groupBy = args.text("group-by");
  if (args.switch("example") && !args.has("portfolio")) {
    expectOption("group-by", groupBy, groupBy === "type", "type, for the example book");
    return EXAMPLE_BOOK.map((trade) => (groupBy ? { ...trade, group: trade.type } : trade));
  }
  const file = args.required("portfolio", "a file of trades. To try it without one, give --example");
  let held: Trade[][] | undefined;
  const stream: TradeStream = async function* () {
    if (held) return yield* held;
    let parts: Trade[][] | undefined = [];
    let count = 0;
    for await (const trades of streamPortfolio(file, { ...readOptionsOf(args), groupBy, market })) {
      onRead?.(trades);
      if ((count += trades.length) > HELD) parts = undefined;
      parts?.push(trades);
      yield trades;
    }
    held = parts;
  };
  CHECKED.add(stream);
  return stream;
}

async function riskOptionsOf(args: Args): Promise<Partial<RevalueOptions>> {
  const sizes = args.numbers("shock-bp");
  expectOption("shock-bp", args.list("shock-bp")?.join(), sizes?.length === 3, "three sizes: PARALLEL,SHORT,LONG");
  return {
    greeks: args.list("greeks")?.map((name) => name.toLowerCase()) as RevalueOptions["greeks"],
    buckets: args.switch("buckets"),
    scenarios: args.word("scenarios") === "irrbb" ? "irrbb" : await readFlag(args, "scenarios", readScenarios),
    currency: args.text("currency")?.toUpperCase() as RevalueOptions["currency"],
    shockSizes: sizes && { parallel: sizes[0], short: sizes[1], long: sizes[2] },
    history: await readFlag(args, "history", readHistory),
    confidence: args.number("confidence"),
    horizonDays: args.number("horizon-days"),
    window: args.number("window"),
  };
}

/** `result.trades` holds the first thousand; the files and the JSON get them all. */
export async function run(args: Args): Promise<Output<RevalueResult>> {
  const model = await modelOptionsOf(args, args.switch("example") ? EXAMPLE_MARKET : undefined);
  const out = args.text("out")?.toLowerCase();
  const json = args.switch("json") || out?.endsWith(".json") ? new Spool() : undefined;
  const csv = new TradeCsv(args.switch("upper-bound") ?? false, args.switch("average-life") ?? false);
  const shown: TradeResult[] = [];
  const started = performance.now();
  const { overview, ...result } = await revalue(
    {
      ...model,
      ...engineOptionsOf(args),
      ...(await riskOptionsOf(args)),
      portfolio: portfolioOf(args, model.market, (trades) => csv.expect(trades)),
      upperBound: args.switch("upper-bound"),
      averageLife: args.switch("average-life"),
      overview: args.has("report"),
      toleranceBp: args.number("tolerance"),
      pool: args.word("pool"),
      checkpoint: args.text("checkpoint"),
      cluster: args.text("cluster"),
      clusterWait: args.number("cluster-wait"),
      onProgress: progress("trades"),
      onNotice: warn,
      onTrades(trades) {
        json?.write(`${shown.length > 0 ? "," : ""}${JSON.stringify(trades).slice(1, -1)}`);
        if (out?.endsWith(".csv")) csv.add(trades);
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
    csv: () => csv.text(),
    text: () => revalueText(summary, seconds),
  };
}
