/** Hedges a whole book, net of the hedges that it holds, in whole lots of given instruments. */
import { withTrades, CHECKED } from "../../book/book-stream.js";
import { currencyOf, inEachMarket, runsOf } from "../../book/currencies.js";
import { figuresOf, Total, type Figures } from "../../book/figures.js";
import type { RevalueOptions } from "../../book/options.js";
import { shockSizesFor } from "../../book/scenarios.js";
import type { CurrencyValuation } from "../../book/sums.js";
import { RULES, stressesOf } from "../../book/supervisor.js";
import { runFiguresOf, sumBook, type RunFigures } from "../../book/value-book.js";
import { atTheMoney } from "../../contracts/at-the-money.js";
import { expectTrades } from "../../contracts/checks/trades.js";
import type { Trade } from "../../contracts/trade.js";
import { PRICING_OPTIONS } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { InputError } from "../../errors.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { buildMarket } from "../../market/market.js";
import { dot } from "../../math/sums.js";
import { checked, type Checked } from "../../options/declare.js";
import { irrbbScenarios } from "../../risk/scenarios.js";
import { leastCost, smallestRisk } from "../../risk/lots.js";
import { limitsOf, risksIn, sharesRemoved, weighed, type Risk } from "./book-risks.js";
import { HEDGE_OPTIONS, type BookHedgeOptions, type HedgeInstrument } from "./options.js";
import { renamed } from "./renamed.js";
import type { Estimates } from "../../engine/job.js";

interface BeforeAndAfter {
  /** The book alone, and with the new trades. */
  readonly before: Figures;
  readonly after: Figures;
}

/** Under `markets`, `before` and `after` are converted and have no Greeks: those are in `currencies`. */
export interface BookHedgeResult extends BeforeAndAfter, RunFigures {
  readonly target: "greeks" | "shocks";
  /** The new trades alone: a portfolio for `revalue`. */
  readonly instruments: readonly Trade[];
  /** For each of them, in order and in its own currency. */
  readonly values: readonly {
    readonly id: string;
    readonly lots: number;
    readonly value: number;
    readonly standardError: number;
  }[];
  /** What they are worth, and what dealing in them gives away. */
  readonly cost: number;
  readonly dealingCost: number;
  /** The share that is taken off each risk: off the sum of its buckets' sizes, the parallel one, or the worst loss. */
  readonly removed: Readonly<Record<string, number>>;
  readonly currencies?: readonly (BeforeAndAfter & { readonly currency: string; readonly fx: number })[];
}

type Options = Checked<typeof HEDGE_OPTIONS>;

/** The most instruments. The time to choose among them grows as the fourth power of their number. */
const MOST_INSTRUMENTS = 100;

/**
 * One lot of each instrument, struck at the money if it has no rate. Each is a group of its own, so that a valuation
 * gives its risks apart.
 */
function lotsOf(given: BookHedgeOptions): Trade[] {
  const { using } = given;
  if (!Array.isArray(using) || using.length === 0 || using.length > MOST_INSTRUMENTS)
    throw new InputError(`--using: expected 1 to ${MOST_INSTRUMENTS} instruments`);
  const markets = new Map(
    runsOf(given).map(({ currency, options }) => [currency, checked(PRICING_OPTIONS, options).market]),
  );
  return using.map((instrument: HedgeInstrument, j) => {
    const data = markets.get(given.markets && currencyOf(instrument as Trade, given))!;
    const trade = { ...instrument, rate: instrument?.rate ?? 0, group: String(j), price: undefined };
    expectTrades([trade], data);
    return instrument.rate === undefined
      ? { ...trade, rate: atTheMoney(trade, timelineOf(data), buildMarket(data)) }
      : trade;
  });
}

function tradeOf(lot: Trade, count: number): Trade {
  const { notional, originalNotional, notionalSchedule } = lot;
  const terms = {
    ...lot,
    notional: count * notional,
    originalNotional: originalNotional && count * originalNotional,
    notionalSchedule: notionalSchedule?.map((step) => ({ ...step, notional: count * step.notional })),
    group: undefined,
    source: undefined,
  };
  return Object.fromEntries(Object.entries(terms).filter(([, value]) => value !== undefined)) as unknown as Trade;
}

/** Several currencies' values and changes, converted. */
function converted(parts: readonly CurrencyValuation[], sumsOf: (part: CurrencyValuation) => Estimates): Figures {
  const total = new Total();
  for (const part of parts) {
    const { value, measures } = sumsOf(part);
    total.add({ value, measures: part.layout.scenarios.map(([, m]) => measures[m]) }, part.fx);
  }
  const scenarios = parts[0].layout.scenarios.map(([name], m) => [name, m] as const);
  return figuresOf({ greeks: [], scenarios, showPaths: false }, total, 1);
}

/** What the book is valued with. Vega is left out where no instrument could hedge it. */
function riskRun(
  given: BookHedgeOptions,
  options: Options,
  target: string,
  hasVega: boolean,
  warnings: string[],
): RevalueOptions {
  const wantsDelta = options.deltaLimit !== undefined || (target === "greeks" && options.greeks.includes("delta"));
  const wantsVega =
    options.vegaLimit !== undefined || (target === "greeks" && options.greeks.includes("vega") && hasVega);
  const greeks = (["delta", "vega"] as const).filter((_, i) => [wantsDelta, wantsVega][i]);
  const isShocked = target === "shocks" || options.lossLimit !== undefined;
  if (greeks.length === 0 && !isShocked)
    throw new InputError("--greeks leaves nothing that these instruments could hedge");
  return inEachMarket<RevalueOptions>({ ...given, greeks, onTrades: () => {} }, (own) => {
    if (!isShocked) return {};
    const sizes = shockSizesFor(own, own.market, warnings, RULES[options.rules].sizes);
    return { shockSizes: undefined, scenarios: irrbbScenarios(sizes) };
  });
}

export async function hedgeBook(given: BookHedgeOptions, platform: Platform): Promise<BookHedgeResult> {
  const options = checked(HEDGE_OPTIONS, given);
  const { deltaLimit, vegaLimit, lossLimit, maxTrades = Infinity } = options;
  const target =
    options.target ?? (lossLimit !== undefined && (deltaLimit ?? vegaLimit) === undefined ? "shocks" : "greeks");
  const lots = lotsOf(given);
  const alone = {
    portfolio: lots,
    pool: "off",
    checkpoint: undefined,
    cluster: undefined,
    onPhase: undefined,
    onProgress: undefined,
  } as const;
  const dealt = await sumBook({ ...given, ...alone, greeks: ["delta", "vega"], buckets: false }, platform);
  const perLot = lots.map((lot) => {
    const { fx, result } = dealt.sums.parts.find(({ groups }) => groups.has(lot.group!))!;
    const { value, standardError, delta, vega } = result.groups!.find(({ name }) => name === lot.group)!;
    const slope = Math.abs(delta!.parallel) + Math.abs(vega!.parallel);
    return { fx, value, standardError, hasVega: vega!.parallel !== 0, cost: 1e4 * options.dealingCost * fx * slope };
  });

  const warnings = given.with ? ["--using is given, so --with is not used"] : [];
  const run = riskRun(
    given,
    options,
    target,
    perLot.some(({ hasVega }) => hasVega),
    warnings,
  );
  const wanted = { stresses: stressesOf(options) };
  const names = new Set(lots.map(({ id }) => id));
  const held = new Set<string>();
  const portfolio = withTrades(given.portfolio, (trades) => {
    for (const trade of trades)
      if (names.has(trade?.id) || names.has(String(trade?.id).replace(/ \d+$/, ""))) held.add(trade.id);
    return trades;
  });
  if (typeof given.portfolio === "function" && CHECKED.has(given.portfolio))
    CHECKED.add(portfolio as typeof given.portfolio);
  const book = await sumBook({ ...run, portfolio }, platform, wanted);
  const offered = await sumBook({ ...run, ...alone }, platform, wanted);
  if (
    !given.markets &&
    book.result.currency &&
    (offered.result.currency ?? book.result.currency) !== book.result.currency
  )
    throw new InputError(`--using is in ${offered.result.currency}, and the book in ${book.result.currency}`);

  const { parts } = book.sums;
  const lotIn = ({ currency }: CurrencyValuation, j: number): Estimates | undefined =>
    offered.sums.parts.find((part) => part.currency === currency)?.groups.get(String(j));
  const risksOf = (sumsOf: (part: CurrencyValuation) => Estimates | undefined): Risk[] => risksIn(parts, sumsOf);
  const before = risksOf(({ total }) => total);
  const byLot = lots.map((_, j) => risksOf((part) => lotIn(part, j)));
  const costs = perLot.map(({ cost }) => cost);
  const sizes = (risks: readonly Risk[]): number[] => risks.map(({ size }) => size);
  const counts =
    (deltaLimit ?? vegaLimit ?? lossLimit) === undefined
      ? smallestRisk({ risks: weighed(before), lots: byLot.map(weighed), maxTrades })
      : await leastCost(
          { risks: sizes(before), lots: byLot.map(sizes), maxTrades },
          { ...limitsOf(before, options), costs },
        );
  if (!counts)
    throw new InputError(
      "no hedge in whole lots of these instruments was found within the limits: widen them, or give more instruments or smaller lots. Without limits, the run shows the least risk that can be had",
    );

  function hedged(part: CurrencyValuation): Estimates {
    const total = new Total();
    total.add(part.total, 1);
    for (const [j, count] of counts!.entries()) {
      const lot = lotIn(part, j);
      if (lot) total.add(lot, count);
    }
    return total;
  }
  const currencies = parts.map((part) => ({
    currency: part.currency!,
    fx: part.fx,
    before: part.result.total,
    after: figuresOf(part.layout, hedged(part), 1),
  }));
  const chosen = [...counts.keys()].filter((j) => counts[j] !== 0);
  const instruments = renamed(
    chosen.map((j) => tradeOf(lots[j], counts[j])),
    (id) => held.has(id),
  );
  if (chosen.length === 0)
    warnings.push("no trade is proposed: the book is within its limits, or no whole lot lowers its risk");
  const { unused = [], ...figures } = runFiguresOf(book.result);
  const idle = unused.filter((flag) => offered.result.unused?.includes(flag));
  return {
    ...figures,
    target,
    instruments,
    values: chosen.map((j, i) => ({
      id: instruments[i].id,
      lots: counts[j],
      value: counts[j] * perLot[j].value,
      standardError: Math.abs(counts[j]) * perLot[j].standardError,
    })),
    cost: dot(
      counts,
      perLot.map(({ fx, value }) => fx * value),
    ),
    dealingCost: dot(counts.map(Math.abs), costs),
    removed: sharesRemoved(before, risksOf(hedged)),
    before: book.result.total,
    after: given.markets ? converted(parts, hedged) : currencies[0].after,
    ...(given.markets && { currencies }),
    ...(idle.length > 0 && { unused: idle }),
    warnings: [...new Set([...warnings, ...book.result.warnings, ...offered.result.warnings])],
  };
}
