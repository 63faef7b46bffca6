import { renamed } from "./renamed.js";
import type { Figures, TradeResult } from "../../book/figures.js";
import { valueBook, type RevalueResult } from "../../book/value-book.js";
import { expectTrades } from "../../contracts/checks/trades.js";
import { signOf } from "../../contracts/resolve/dated-terms.js";
import type { Trade } from "../../contracts/trade.js";
import type { BackendName } from "../../engine/job.js";
import { modelSpecOf } from "../../engine/model-spec.js";
import type { ModelName } from "../../engine/models.js";
import { onDevice } from "../../engine/on-device.js";
import { expectPaths, settingsOf } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { pricingOf } from "../../engine/simulator.js";
import type { Timed } from "../../engine/timing.js";
import { InputError } from "../../errors.js";
import { buildMarket } from "../../market/market.js";
import type { MarketData } from "../../market/types.js";
import { STREAMS } from "../../methods/montecarlo/path-source.js";
import { checked } from "../../options/declare.js";
import type { GreekWord } from "../../risk/greeks.js";
import { HedgeBatch } from "../../risk/hedge-batch.js";
import { gammaWeights, replicating, swapLevels, testing, type Replication } from "../../risk/hedge-fit.js";
import { HedgedLoan } from "../../risk/hedge-instruments.js";
import { HedgePaths } from "../../risk/hedge-paths.js";
import { STATIC_HEDGE_OPTIONS, HEDGES, type HedgeOptions } from "./options.js";
import { hedgeQuality, type HedgeQuality, type TestedLoan } from "./quality.js";
import { firstAndMore } from "../../math/figure-text.js";

export interface HedgeResult extends HedgeQuality, Timed {
  readonly with: keyof typeof HEDGES;
  readonly model: ModelName;
  readonly backend: BackendName;
  readonly currency?: string;
  readonly paths: number;
  readonly seed: number;
  /** The trades to enter, which offset the book: a portfolio for `revalue`. */
  readonly instruments: readonly Trade[];
  /** What each is worth today, in the same order. */
  readonly values: readonly Pick<TradeResult, "id" | "value" | "standardError">[];
  /** What entering all of them costs, and the swaptions' part of that. */
  readonly cost: number;
  readonly costError: number;
  readonly swaptionCost: number;
  readonly swaptionCostError: number;
  /** The book alone, and with its hedge. */
  readonly before: Figures;
  readonly after: Figures;
  readonly warnings: readonly string[];
}

type Value = (portfolio: readonly Trade[], greeks: readonly GreekWord[]) => Promise<RevalueResult>;

/** The most loans, since each takes a simulation and a set of swaptions of its own. */
const MOST_LOANS = 200;
/** A notional below this share of the loan's is rounding. */
const NEGLIGIBLE = 1e-6;

/** Trades on the same terms, as one. */
function merged(trades: readonly Trade[]): Trade[] {
  const byTerms = new Map<string, Trade>();
  for (const trade of trades) {
    const own = trade.notionalSchedule && trade.id;
    const terms = { ...trade, id: own, notional: 0, originalNotional: 0, group: 0, source: 0 };
    const key = JSON.stringify(terms);
    const first = byTerms.get(key);
    byTerms.set(key, first ? { ...first, notional: first.notional + trade.notional } : trade);
  }
  return [...byTerms.values()];
}

/** The notional on which the holder receives the fixed rate. */
const scaleOf = (trade: Trade): number => signOf(trade) * trade.notional;

/**
 * The trades whose gammas the hedge is matched by, in pairs that are added up: the loan with its swap, and then each
 * swaption with a swap on its chance of exercise.
 */
function gammaTrades({ loan, candidates }: HedgePaths, fit: Replication): Trade[] {
  const offers = candidates.flatMap(({ trade }, j): Trade[] => [
    trade,
    { ...trade, type: "swap", side: "payer", notice: undefined, notional: fit.chances[j] },
  ]);
  return offers.length > 0 ? [loan.trade, loan.amortisingSwap(fit.means, scaleOf(loan.trade)), ...offers] : [];
}

/** Moves each fit's weights by `share` of the way to those at which the gammas cancel. */
async function towardsGamma(
  loans: readonly HedgePaths[],
  fits: readonly Replication[],
  share: number,
  value: Value,
): Promise<readonly Replication[]> {
  const books = loans.map((paths, i) => gammaTrades(paths, fits[i]));
  if (books.flat().length === 0) return fits;
  const { trades } = await value(
    renamed(books.flat(), () => false),
    ["gamma"],
  );
  const gammas = trades.map(({ gamma }) => [gamma!.parallel, ...Object.values(gamma!.buckets)]);
  return fits.map((fit, i) => {
    const own = gammas.splice(0, books[i].length);
    return own.length > 0 ? blended(loans[i], fit, own, share) : fit;
  });
}

/** `gammas` are those of the loan's `gammaTrades`. */
function blended(
  { loan, candidates }: HedgePaths,
  fit: Replication,
  gammas: readonly number[][],
  share: number,
): Replication {
  const pair = (i: number): number[] => gammas[2 * i].map((gamma, bucket) => gamma + gammas[2 * i + 1][bucket]);
  const matched = gammaWeights(
    pair(0).map((gamma) => gamma / scaleOf(loan.trade)),
    candidates.map((_, j) => pair(j + 1)),
    fit.weights,
  );
  return { ...fit, weights: fit.weights.map((weight, j) => weight + share * (matched[j] - weight)) };
}

function instrumentsOf({ loan, candidates }: HedgePaths, replication: Replication): Trade[] {
  const scale = scaleOf(loan.trade);
  return [
    loan.amortisingSwap(swapLevels(candidates, replication), scale),
    ...candidates.map(({ trade }, j) => ({ ...trade, notional: scale * replication.weights[j] })),
  ].filter(({ notional }) => Math.abs(notional / scale) > NEGLIGIBLE);
}

/** A trade that has a price is hedged at the spread that gives it that price. */
async function atMarketSpreads(trades: readonly Trade[], value: Value): Promise<Trade[]> {
  const priced = trades.filter(({ price }) => price !== undefined);
  const results = priced.length > 0 ? (await value(priced, [])).trades : [];
  const spreads = new Map(results.map(({ id, oasBp = 0 }) => [id, oasBp / 1e4]));
  return trades.map(({ price, ...trade }) =>
    price === undefined ? trade : { ...trade, spread: (trade.spread ?? 0) + spreads.get(trade.id)! },
  );
}

function loansOf(portfolio: readonly Trade[], data: MarketData): { loans: HedgedLoan[]; warnings: string[] } {
  const market = buildMarket(data);
  const loans: HedgedLoan[] = [];
  const others: string[] = [];
  for (const trade of merged(portfolio).filter(({ notional }) => notional !== 0)) {
    const loan = HedgedLoan.of(trade, data, market);
    if (loan) loans.push(loan);
    else others.push(trade.id);
    if (loans.length > MOST_LOANS)
      throw new InputError(`a hedge takes up to ${MOST_LOANS} loans on different terms: merge like loans into one row`);
  }
  const hedged =
    "loans, bonds and amortising swaps at one fixed rate, with two or more payments left, and no strip, formula, mean reversion of their own, partial prepayment, list of exercise dates or last exercise";
  if (loans.length === 0) throw new InputError(`the portfolio has nothing to hedge: hedges are for ${hedged}`);
  const left = firstAndMore(others);
  return { loans, warnings: others.length > 0 ? [`no hedge for ${left}, only Greeks: hedges are for ${hedged}`] : [] };
}

/** About what fitting and testing one loan's hedge takes of each path. */
const HEDGE_STEPS = 1000;

/** Builds a static hedge of swaps and swaptions for each loan in a book, and tests it on fresh paths. */
export async function staticHedge(given: HedgeOptions, platform: Platform): Promise<HedgeResult> {
  const options = checked(STATIC_HEDGE_OPTIONS, given);
  const { portfolio, with: kind, greeks, model } = options;
  expectPaths(model, "a hedge");
  expectTrades(portfolio, options.market);
  const settings = settingsOf(options);
  const spec = await modelSpecOf(options, 0);
  let { backend } = options;
  const value: Value = (trades, names) => valueBook({ ...given, backend, portfolio: trades, greeks: names }, platform);
  const { loans, warnings } = loansOf(await atMarketSpreads(portfolio, value), options.market);

  const [set, gammaShare] = HEDGES[kind];
  const pricing = pricingOf(settings);
  const steps = HEDGE_STEPS * settings.paths * loans.length;
  const run = await onDevice(options, steps, platform, async (source) => {
    const all = loans.map((loan) => new HedgePaths(loan, loan.candidates(set), spec));
    const hedged = new Map<HedgePaths, TestedLoan & { readonly chosen: Trade[] }>();
    for await (const batch of HedgeBatch.of(all, source, pricing)) {
      const fitting = batch.loans.map((paths) => replicating(paths, pricing.paths));
      const closest = await Promise.all(await batch.answer(fitting, STREAMS.pricing));
      const fits = gammaShare > 0 ? await towardsGamma(batch.loans, closest, gammaShare, value) : closest;
      const tests = await batch.answer(
        batch.loans.map((paths, i) => testing(paths, fits[i])),
        STREAMS.fresh,
      );
      batch.loans.forEach((paths, i) =>
        hedged.set(paths, {
          scale: scaleOf(paths.loan.trade),
          periods: tests[i],
          chosen: instrumentsOf(paths, fits[i]),
        }),
      );
    }
    return all.map((paths) => hedged.get(paths)!);
  });
  const tested = run.result;
  // A GPU that has failed is not tried again.
  if (run.warnings.length > 0) backend = run.backend;

  const instruments = renamed(
    tested.flatMap(({ chosen }) => chosen),
    (id) => portfolio.some((trade) => trade.id === id),
  );
  const alone = await value(
    instruments.map((trade) => ({ ...trade, group: trade.type })),
    [],
  );
  const swaptions = alone.groups?.find(({ name }) => name === "swaption");
  const together = await value([...portfolio.map((trade) => ({ ...trade, group: "book" })), ...instruments], greeks);
  const { value: worth, standardError, delta, gamma, vega } = together.groups![0];
  return {
    with: kind,
    model: spec.name,
    backend: run.backend,
    ...(together.currency && { currency: together.currency }),
    paths: settings.paths,
    seed: settings.seed,
    instruments,
    values: alone.trades.map(({ id, value, standardError }) => ({ id, value, standardError })),
    cost: alone.total.value,
    costError: alone.total.standardError,
    swaptionCost: swaptions?.value ?? 0,
    swaptionCostError: swaptions?.standardError ?? 0,
    ...hedgeQuality(tested, loans[0].market.discountCurve),
    before: { value: worth, standardError, ...(delta && { delta }), ...(gamma && { gamma }), ...(vega && { vega }) },
    after: together.total,
    warnings: [...run.warnings, ...together.warnings, ...warnings],
  };
}
