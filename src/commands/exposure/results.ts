/** From a set's estimates to the figures that are reported. */
import type { Curve } from "../../market/types.js";
import { timeWeights, weightedEstimates } from "../../exposure/sums.js";
import type { ScenarioResult } from "../../book/scenarios.js";
import type { Greek } from "../../risk/greeks.js";
import { exactly, summarise, type Estimate, type WithErrors } from "../../methods/montecarlo/estimate.js";

/** `epe` and `ene` are discounted to today, and `pfe` is not. */
export interface ExposurePoint extends WithErrors<"epe" | "ene" | "pfe"> {
  readonly time: number;
}

/** `cva` and `meanEpe` are the trade's parts of its set's: its value on the paths where the set is exposed. */
export interface TradeExposure extends WithErrors<"cva" | "meanEpe"> {
  readonly id: string;
  /** Today, under its set's one model. */
  readonly value: number;
  /** What `revalue` gives it, and `value` less that. */
  readonly revalued: number;
  readonly difference: number;
  /**
   * How far its options' later values are out in the mean, on the worst date. Left out where noise could explain it.
   */
  readonly regressionError?: number;
}

/** `meanEpe` is the mean of `epe` over the set's life. */
export interface NettingSetExposure extends WithErrors<"cva" | "dva" | "effectiveEpe" | "meanEpe"> {
  readonly name: string;
  /** Under `markets`: the one that its figures are in. */
  readonly currency?: string;
  readonly value: number;
  /** Of its CVA, per +1 bp: of the curve's quotes, of normal volatility, and of its credit spreads. */
  readonly delta?: Greek;
  readonly vega?: Greek;
  readonly credit?: Greek;
  /** Each one's `value` is the CVA under it. */
  readonly scenarios?: readonly ScenarioResult[];
  readonly profile: readonly ExposurePoint[];
  readonly trades: readonly TradeExposure[];
  /** Where there is collateral, the rest of `cva` and `meanEpe`: what it takes off the trades' parts. */
  readonly collateral?: WithErrors<"cva" | "meanEpe">;
}

/** Basel's: the first year's mean of the running maximum of EPE/P(0,t), or the whole life's if that is shorter. */
export function effectiveEpe(epe: readonly Estimate[], times: readonly number[], life: number, curve: Curve): Estimate {
  let peak = exactly(0);
  const peaks = epe.map((estimate, k) => {
    const undiscounted = estimate.map((value) => value / curve.discount(times[k]));
    if (summarise(undiscounted).value > summarise(peak).value) peak = undiscounted;
    return peak;
  });
  return weightedEstimates(peaks, timeWeights(times, Math.min(1, life)));
}
