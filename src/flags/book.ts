/** From the flags of a command that values a whole book to the library's options. */
import { led } from "../book/currencies.js";
import { type CurrencyMarket } from "../book/currency-options.js";
import { InputError } from "../errors.js";
import { CHECKED } from "../book/book-stream.js";
import type { RevalueOptions, TradeStream } from "../book/options.js";
import { SHOCK_OPTIONS } from "../book/scenarios.js";
import type { Trade } from "../contracts/trade.js";
import { ENGINE_OPTIONS } from "../engine/options.js";
import { threadCount } from "../engine/runners.js";
import { bookFilesOf } from "../io/readers/book.js";
import { readScenarios } from "../io/readers/scenarios.js";
import { BookIds } from "../io/table/book-ids.js";
import type { MarketData } from "../market/types.js";
import { NODE } from "../node/platform.js";
import { readersFor, streamOnThreads } from "../node/reader-threads.js";
import { expectOption, text } from "../options/declare.js";
import type { Args } from "./args.js";
import { exampleFlag, OWN_OPTIONS } from "./flags.js";
import { bookFiles, currencyArgs, marketOf, namesFile, readFlag, readOptionsOf } from "./inputs.js";
import { EXAMPLE_BANK } from "../book/example.js";
import { phases, warn } from "../present/terminal.js";

export const GROUP_FLAG = { groupBy: text({ help: "Give totals by this column of the portfolio" }) };

/** A book of up to this many trades is kept in memory after its first reading, and not read again. */
const HELD = 20_000;

/** `onRead` is shown the trades of a file before any is valued. */
function portfolioOf(
  args: Args,
  market: MarketData,
  example: readonly Trade[],
  onRead?: (trades: readonly Trade[], countSoFar: number) => void,
): RevalueOptions["portfolio"] {
  const groupBy = args.text("group-by");
  if (args.switch("example") && !args.has("portfolio")) {
    expectOption("group-by", groupBy, groupBy === "type", "type, for the example book");
    return example.map((trade) => (groupBy ? { ...trade, group: trade.type } : trade));
  }
  const files = bookFiles(args);
  let held: (readonly Trade[])[] | undefined;
  const stream: TradeStream = async function* () {
    if (held) return yield* held;
    let parts: (readonly Trade[])[] | undefined = [];
    let count = 0;
    const shared = { ...readOptionsOf(args, "portfolio"), groupBy, market, severalCurrencies: args.has("markets") };
    const threads = threadCount(args.options({ threads: ENGINE_OPTIONS.threads }), NODE);
    const ids = new BookIds();
    for (const { file, options } of bookFilesOf(files, shared)) {
      for await (const trades of streamOnThreads(file, options, readersFor(file, threads), ids)) {
        count += trades.length;
        onRead?.(trades, count);
        if (count > HELD) parts = undefined;
        parts?.push(trades);
        yield trades;
      }
    }
    held = parts;
  };
  CHECKED.add(stream);
  return stream;
}

/** The run's market, or each currency's. */
export async function marketsOf(args: Args): Promise<Pick<RevalueOptions, "market" | "markets">> {
  if (!args.has("markets")) return { market: await marketOf(args) };
  const markets: Record<string, CurrencyMarket> = {};
  for (const [currency, own] of currencyArgs(args)) {
    if (!own.has("curve")) throw new InputError(`markets: ${currency} needs a curve`);
    const { fx, ...options } = own.options(OWN_OPTIONS);
    markets[currency] = { ...options, fx, shockSizes: shockSizesOf(own), market: await marketOf(own) };
  }
  const { market } = led<Pick<RevalueOptions, "market" | "markets" | "currency">>({
    markets,
    currency: args.text("currency")?.toUpperCase(),
  });
  return { market, markets };
}

/** The markets and the portfolio. */
export async function bookOf(
  args: Args,
  example: readonly Trade[],
  onRead?: Parameters<typeof portfolioOf>[3],
): Promise<Pick<RevalueOptions, "market" | "markets" | "portfolio">> {
  const { market, markets } = await marketsOf(args);
  return { market, markets, portfolio: portfolioOf(args, market, example, onRead) };
}

/** How a run on a whole book shows its progress and its notices in the terminal. */
export const bookProgress = (): Pick<RevalueOptions, "onPhase" | "onNotice"> => ({
  onPhase: phases("reading trades", "valuing trades"),
  onNotice: warn,
});

export function shockSizesOf(args: Args): RevalueOptions["shockSizes"] {
  const sizes = args.options(SHOCK_OPTIONS).shockSizes as number[] | undefined;
  expectOption(
    "shock-bp",
    sizes && String(args.given["shock-bp"]),
    sizes?.length === 3,
    "three sizes: PARALLEL,SHORT,LONG",
  );
  return sizes && { parallel: sizes[0], short: sizes[1], long: sizes[2] };
}

export async function scenariosOf(args: Args): Promise<Pick<RevalueOptions, "scenarios" | "shockSizes">> {
  const shockSizes = shockSizesOf(args);
  const irrbb = args.has("scenarios") && !namesFile("scenarios", args.text("scenarios"));
  return { scenarios: irrbb ? "irrbb" : await readFlag(args, "scenarios", readScenarios), shockSizes };
}

/** All that the commands for a banking book take from files, with the example bank standing in under `--example`. */
export const bankOf = async (
  args: Args,
): Promise<
  Pick<RevalueOptions, "market" | "markets" | "portfolio" | "scenarios" | "shockSizes" | "onPhase" | "onNotice">
> => ({
  ...(await bookOf(args, EXAMPLE_BANK)),
  ...(await scenariosOf(args)),
  ...bookProgress(),
});

export const BANK_FLAGS = { ...exampleFlag("a built-in illustrative bank and market"), ...GROUP_FLAG };
