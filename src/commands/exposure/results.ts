/** From a set's estimates to the figures that are reported. */
import type { Netted } from "../../exposure/loaded-sets.js";
import type { Curve } from "../../market/types.js";
import { sumOf } from "../../math/sums.js";
import { addScaled, exactly, summarise, type Estimate, type WithErrors } from "../../methods/montecarlo/estimate.js";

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
  /** How far its options' later values are out in the mean, on the worst date. Left out where noise could explain it. */
  readonly regressionError?: number;
}

/** `meanEpe` is the mean of `epe` over the set's life. */
export interface NettingSetExposure extends WithErrors<"cva" | "dva" | "effectiveEpe" | "meanEpe"> {
  readonly name: string;
  /** Under `markets`: the one that its figures are in. */
  readonly currency?: string;
  readonly value: number;
  readonly profile: readonly ExposurePoint[];
  readonly trades: readonly TradeExposure[];
  /** Where there is collateral, the rest of `cva` and `meanEpe`: what it takes off the trades' parts. */
  readonly collateral?: WithErrors<"cva" | "meanEpe">;
}

export const weighted = (estimates: readonly Estimate[], weights: readonly number[]): Estimate =>
  estimates.reduce((sum, estimate, k) => addScaled(sum, estimate, weights[k]), exactly(0));

/** The share of the time up to `end` that the step to each of `times` takes. */
export const timeWeights = (times: readonly number[], end: number): number[] =>
  times.map((time, k) => (k > 0 && end > 0 ? Math.max(0, Math.min(time, end) - times[k - 1]) / end : 0));

/** Basel's: the first year's mean of the running maximum of EPE/P(0,t), or the whole life's if that is shorter. */
export function effectiveEpe({ epe }: Netted, times: readonly number[], life: number, curve: Curve): Estimate {
  let peak = exactly(0);
  const peaks = epe.map((estimate, k) => {
    const undiscounted = estimate.map((value) => value / curve.discount(times[k]));
    if (summarise(undiscounted).value > summarise(peak).value) peak = undiscounted;
    return peak;
  });
  return weighted(peaks, timeWeights(times, Math.min(1, life)));
}

/**
 * An error from 16 groups has heavy tails, and a book has thousands of dates: at five standard errors, one trade in some
 * hundreds was out by chance. Less than half a basis point is not worth a word.
 */
const NOTABLE_DRIFT = { errors: 7, least: 0.5e-4 };

/** The sum of each option's largest drift that noise cannot explain. */
export const notableDrift = (byOption: readonly (readonly Estimate[])[]): number =>
  sumOf(
    byOption.map((drifts) =>
      drifts.reduce((worst, drift) => {
        const { value, standardError } = summarise(drift);
        const notable = Math.abs(value) > Math.max(NOTABLE_DRIFT.errors * standardError, NOTABLE_DRIFT.least);
        return notable ? Math.max(worst, Math.abs(value)) : worst;
      }, 0),
    ),
  );
