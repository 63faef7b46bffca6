/** Sums over a set's profile. */
import { addScaled, sumOf } from "../math/sums.js";
import { exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";

export const weightedEstimates = (estimates: readonly Estimate[], weights: readonly number[]): Estimate =>
  estimates.reduce((sum, estimate, k) => addScaled(sum, estimate, weights[k]), exactly(0));

/** The share of the time up to `end` that the step to each of `times` takes. */
export const timeWeights = (times: readonly number[], end: number): number[] =>
  times.map((time, k) => (k > 0 && end > 0 ? Math.max(0, Math.min(time, end) - times[k - 1]) / end : 0));

/**
 * A drift is reported beyond this many standard errors, and half a basis point. An error from 16 groups has heavy
 * tails, and a book has thousands of dates: five standard errors would flag one trade in some hundreds by chance.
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
