/** Turns estimates per unit of notional into the money figures that `revalue` reports. */
import { hasPrincipal, type Trade } from "../contracts/trade.js";
import type { Estimates, Method, Valued } from "../engine/job.js";
import { addScaled } from "../math/sums.js";
import { exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import { greekOf, type Greek, type GreekMeasures } from "../risk/greeks.js";
import { missOn, type CalibrationMiss } from "./diagnostics.js";

export interface Figures {
  readonly value: number;
  readonly standardError: number;
  /** Per +1 bp of the curve's quotes. */
  readonly delta?: Greek;
  /** Per bp², from ±5 bp. */
  readonly gamma?: Greek;
  /** Per +1 bp of normal volatility. */
  readonly vega?: Greek;
  /** Per +1 bp of each trade's spread, and of its mortgage spread. */
  readonly spread?: Greek;
  readonly mortgageSpread?: Greek;
  /** For a speed that is 10% higher: a rule's, and the movers'. */
  readonly refinancing?: Greek;
  readonly turnover?: Greek;
  /** Per +0.01 of each trade's mean reversion, with its model fitted again. */
  readonly meanReversion?: Greek;
  /** As `vega`, with a bucket for each quoted strike. */
  readonly vegaByStrike?: Greek;
  /** The change in value under each named scenario. */
  readonly changes?: Readonly<Record<string, number>>;
  readonly changeErrors?: Readonly<Record<string, number>>;
}

export interface TradeResult extends Figures, CalibrationMiss {
  readonly id: string;
  readonly notional: number;
  readonly method: Method;
  /** Where the book's deltas and vegas come by adjoint, and this trade has none. */
  readonly greeksBy?: "bump";
  readonly group?: string;
  /** In a run with `markets`: the one that its figures are in. */
  readonly currency?: string;
  /** Under a tolerance, the paths that this trade took. */
  readonly paths?: number;
  /** The part of the value that is interest earned so far. */
  readonly accrued?: number;
  readonly matured?: true;
  /** What the exercise right is worth to its owner: a lower bound, an upper bound, and the latter's error. */
  readonly optionValue?: number;
  readonly optionUpperBound?: number;
  readonly optionUpperBoundError?: number;
  /** For bonds and loans, in years and years², from delta and gamma. */
  readonly effectiveDuration?: number;
  readonly effectiveConvexity?: number;
  /** The mean time, in years, at which a loan's principal comes back. */
  readonly averageLife?: number;
  readonly averageLifeError?: number;
  readonly oasBp?: number;
  readonly oasStandardErrorBp?: number;
  /** Of a bond or pool at its price, by its market's convention: to maturity, or along today's forward rates. */
  readonly yield?: number;
  readonly modifiedDuration?: number;
  readonly zSpreadBp?: number;
}

/** Which of a job's measures are which. */
export interface JobMeasures {
  readonly greeks: readonly GreekMeasures[];
  readonly scenarios: readonly (readonly [name: string, measure: number])[];
  readonly showPaths: boolean;
}

const NO_CHANGE = exactly(0);

export function figuresOf({ greeks, scenarios }: JobMeasures, { value, measures }: Estimates, scale: number): Figures {
  const figures: { -readonly [Key in keyof Figures]: Figures[Key] } = summarise(value, scale);
  for (const greek of greeks) figures[greek.name] = greekOf(greek, measures, scale);
  if (scenarios.length === 0) return figures;
  const changes = scenarios.map(([, m]) => summarise(measures[m] ?? NO_CHANGE, scale));
  figures.changes = Object.fromEntries(scenarios.map(([name], i) => [name, changes[i].value]));
  figures.changeErrors = Object.fromEntries(scenarios.map(([name], i) => [name, changes[i].standardError]));
  return figures;
}

function bounds({ value, scheduled, position, owned }: Valued, gap: Estimate, size: number): Partial<TradeResult> {
  const lower = owned ?? value.map((total) => position * (total - scheduled));
  const upper = summarise(addScaled(gap.slice(), lower, 1), size);
  return {
    optionValue: summarise(lower, size).value,
    optionUpperBound: upper.value,
    optionUpperBoundError: upper.standardError,
  };
}

export function tradeResult(layout: JobMeasures, { id, type, notional, group }: Trade, valued: Valued): TradeResult {
  const { method, paths, accrued, matured, miss, missValue, gap, oas, atMarket, yields, life } = valued;
  const figures = figuresOf(layout, valued, notional);
  const { delta, gamma } = figures;
  const value = atMarket === undefined ? figures.value : atMarket * notional;
  const debt = hasPrincipal(type) && value !== 0;
  return {
    id,
    ...figures,
    notional,
    method,
    ...(valued.bumped && { greeksBy: "bump" }),
    ...(group !== undefined && { group }),
    ...(layout.showPaths && { paths }),
    ...(accrued !== undefined && { accrued: accrued * notional }),
    ...(matured && { matured }),
    ...missOn(notional, { vol: miss, value: missValue }),
    ...(gap && bounds(valued, gap, Math.abs(notional))),
    ...(debt && delta && { effectiveDuration: (-1e4 * delta.parallel) / value }),
    ...(debt && gamma && { effectiveConvexity: (1e8 * gamma.parallel) / value }),
    ...(life && { averageLife: life.value, averageLifeError: life.standardError }),
    ...(oas && { oasBp: 1e4 * oas.value, oasStandardErrorBp: 1e4 * oas.standardError }),
    ...(yields && { yield: yields.yield, modifiedDuration: yields.modifiedDuration, zSpreadBp: 1e4 * yields.zSpread }),
  };
}

/** A sum of trades, in money, kept group of paths by group of paths so that its standard error is honest. */
export class Total {
  count = 0;
  balance = 0;
  readonly value = exactly(0);
  readonly measures: (Estimate | null)[] = [];

  add({ value, measures }: Estimates, notional: number): void {
    addScaled(this.value, value, notional);
    measures.forEach((measure, m) => measure && addScaled((this.measures[m] ??= exactly(0)), measure, notional));
  }
}
