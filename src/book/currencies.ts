/** A book in several currencies: each has its own market, and its trades are valued by themselves. */
import type { Trade } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { MarketData } from "../market/types.js";
import { withTrades, type Portfolio } from "./book-stream.js";
import { marketsProblem, type Markets } from "./currency-options.js";

interface InMarkets {
  readonly market: MarketData;
  readonly currency?: string;
  readonly markets?: Markets;
}

/** Options in which `markets` may stand in place of `market`. */
export type MarketsOr<Options extends InMarkets> = Options | (Omit<Options, "market"> & { readonly markets: Markets });

/**
 * Gives options that have `markets` a leading `market`, for the run's calendar: the reporting currency's, or else the
 * first.
 */
export function led<Options extends InMarkets>(given: MarketsOr<Options>): Options {
  const { markets, currency = "" } = (given ?? {}) as Partial<InMarkets>;
  const lead = markets && (markets[currency] ?? Object.values(markets)[0]);
  return (lead ? { ...given, market: lead.market } : given) as Options;
}

/** One currency's part of a run. A run without `markets` has one, with no name. */
export interface CurrencyRun<Options> {
  readonly currency?: string;
  readonly fx: number;
  readonly options: Options;
}

/** The `currency` that was given, or else that of the one market with an `fx` of 1 or none. */
export function reportingCurrency({ currency, markets }: InMarkets): string | undefined {
  const atPar = Object.keys(markets ?? {}).filter((own) => (markets![own].fx ?? 1) === 1);
  if (markets && !currency && atPar.length !== 1)
    throw new InputError("--currency is needed: the one that the markets' totals are reported in");
  return currency ?? atPar[0];
}

export function runsOf<Options extends InMarkets>(given: Options): CurrencyRun<Options>[] {
  if (given.markets === undefined) return [{ fx: 1, options: given }];
  const problem = marketsProblem(given.markets);
  if (problem) throw new InputError(`markets: ${problem}`);
  const reporting = reportingCurrency(given);
  return Object.entries(given.markets).map(([currency, { fx, ...own }]) => {
    if (currency === reporting ? (fx ?? 1) !== 1 : fx === undefined)
      throw new InputError(
        `markets: ${currency} needs ${currency === reporting ? "an fx of 1, or none, since it is the reporting currency" : `its fx: the price of one ${currency} in ${reporting}`}`,
      );
    return { currency, fx: fx ?? 1, options: { ...given, ...own, currency, markets: undefined } };
  });
}

/** The same run, with some options set for each currency from those that it has. */
export function inEachMarket<Options extends InMarkets>(
  given: Options,
  change: (own: Options) => Partial<Options>,
): Options {
  if (!given.markets) return { ...given, ...change(given) };
  const entries = runsOf(given).map(({ currency, options }) => [
    currency,
    { ...given.markets![currency!], ...change(options) },
  ]);
  return { ...given, markets: Object.fromEntries(entries) };
}

/** Flows are added bucket by bucket, so the markets must count time alike. */
export function expectOneClock(given: InMarkets): void {
  const years = runsOf(given).map(({ options }) => timelineOf(options.market).quoted.year);
  if (new Set(years).size > 1)
    throw new InputError(
      "markets: the plain conventions count time in another way than real ones: give every market its conventions",
    );
}

/** A book's trades in one currency. */
export const tradesIn = (
  currency: string | undefined,
  given: InMarkets & { readonly portfolio: Portfolio },
  onGuess: (warning: string) => void,
): Portfolio =>
  withTrades(given.portfolio, (trades) => trades.filter((trade) => currencyOf(trade, given, onGuess) === currency));

/** The currency that a trade is valued in. `onGuess` is told of one that names none. */
export function currencyOf(trade: Trade, given: InMarkets, onGuess?: (warning: string) => void): string {
  const currency = trade?.currency ?? reportingCurrency(given)!;
  if (trade?.currency === undefined && Object.keys(given.markets!).length > 1)
    onGuess?.(`trades with no currency are taken to be in ${currency}: give them one, by a column or by set`);
  if (Object.hasOwn(given.markets!, currency)) return currency;
  throw new InputError({
    ...trade?.source,
    column: "currency",
    message: `${trade?.id} is in ${currency}, which has no market: markets has ${Object.keys(given.markets!).join(", ")}`,
  });
}
