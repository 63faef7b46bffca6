/**
 * The adjoint of the Hull-White solver: one sweep forwards in time, on the same grids, which carries today's value of
 * one unit at each node and gathers the derivatives by every step and series.
 */
import type { Option } from "../../contracts/linear/form.js";
import { Stencil } from "../../math/gaussian-stencil.js";
import { positivePartSlopes } from "../../math/positive-part.js";
import { MOVING_STEP, type MovingStep, type TapedHullWhite } from "../../models/hull-white/adjoint.js";
import type { Moving } from "../../models/taped-strips.js";
import { cellWidth, seriesOnGrid, type GridStep, type HullWhiteProblem } from "./hull-white.js";

/** The step of the difference that gives a rule's slope, in widths of a cell. A step rule rises across one cell. */
const RATE_STEP = 1;

const stencil = new Stencil();

/** Takes the nodes' weights across a step to the grid of `later`, whose nodes lie `spacing` apart. */
function stepOn(
  step: GridStep,
  weights: Float64Array,
  later: Float64Array,
  spacing: number,
): [Float64Array, MovingStep<number>] {
  const arriving = new Float64Array(later.length);
  const last = later.length - 1;
  const { deviation } = step;
  stencil.place(0, deviation);
  const [byMean, byVariance] = [new Float64Array(stencil.count + 2), new Float64Array(stencil.count + 2)];
  let [value, ofMean, ofVariance] = [0, 0, 0];
  for (let i = 0, { discount } = step; i < step.count; i++, discount *= step.ratio) {
    const weight = weights[i] * discount;
    if (weight === 0) continue;
    const mean = step.mean + i * step.stride;
    stencil.place(mean, deviation);
    stencil.slopes(mean, deviation, byMean, byVariance);
    const { first, count, weights: shares } = stencil;
    for (let j = 0; j < count; j++) {
      const node = Math.min(last, Math.max(0, first + j));
      const worth = weight * later[node];
      arriving[node] += weight * shares[j];
      value += worth * shares[j];
      ofMean += worth * byMean[j];
      ofVariance += worth * byVariance[j];
    }
  }
  const slopes = { logDiscount: value, convexity: -value, drift: ofMean / spacing };
  return [arriving, { ...slopes, deviation: (2 * deviation * ofVariance) / spacing }];
}

/** Takes from `weights` what is exercised at a right, and gives the derivative by each strip's value at each node. */
function settleOn(problem: HullWhiteProblem, k: number, weights: Float64Array, goingOn: Float64Array): Float64Array[] {
  const { series, grids, shareAt, option } = problem;
  const [gains, floating, annuity] = series.map((all) => seriesOnGrid(all[k], grids[k]));
  const ends = option.policy.kind !== "strip";
  if (ends) for (let i = 0; i < gains.length; i++) gains[i] -= goingOn[i];
  if (!shareAt) {
    const exercised = positivePartSlopes(weights, gains);
    if (ends) for (let i = 0; i < gains.length; i++) weights[i] -= exercised[i];
    return [exercised];
  }
  const rates = floating.map((value, i) => value / annuity[i]);
  const slopes = series.map(() => new Float64Array(rates.length));
  rates.forEach((rate, i) => {
    const width = cellWidth(rates, i);
    const step = Math.max(RATE_STEP * width, 1e-8);
    const steepness = (shareAt(k, rate + step / 2, width) - shareAt(k, rate - step / 2, width)) / step;
    slopes[0][i] = weights[i] * shareAt(k, rate, width);
    slopes[1][i] = (weights[i] * gains[i] * steepness) / annuity[i];
    slopes[2][i] = -slopes[1][i] * rate;
    weights[i] -= slopes[0][i];
  });
  return slopes;
}

/** Seeds the tape by `weight` times the value of an option's problem. */
export function seedProblem(
  taped: TapedHullWhite,
  option: Moving<Option>,
  problem: HullWhiteProblem,
  weight: number,
): void {
  const { tape } = taped;
  const { times, grids, series, curve } = problem;
  const values: { goingOn: Float64Array; settled: Float64Array }[] = [];
  problem.solve((k, goingOn, settled) => (values[k] = { goingOn, settled }));
  const strips = taped.strips(option, curve, (strip, right) => series[strip][right]);

  let weights: Float64Array = Float64Array.of(weight);
  times.forEach((time, k) => {
    const { lowest, spacing } = grids[k];
    const [arriving, slopes] = stepOn(problem.stepTo(k), weights, values[k].settled, spacing);
    const step = taped.step(times[k - 1] ?? 0, time);
    for (const name of MOVING_STEP) tape.seed(step[name], slopes[name]);
    weights = arriving;
    settleOn(problem, k, weights, values[k].goingOn).forEach((byNode, strip) => {
      for (const coefficient of strips[strip][k].coefficients) {
        let sum = 0;
        for (let i = 0; i < byNode.length; i++) {
          sum += byNode[i];
          byNode[i] *= (lowest + i) * spacing;
        }
        tape.seed(coefficient, sum);
      }
    });
  });
}
