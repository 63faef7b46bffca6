/**
 * The lattices of Kuijpers, "Mortgage valuation and the term structure of interest rates", chapter 3:
 *
 *     G(r) = a(t) + Σ σ_f(t) √t · S_f/√n
 *
 * where S_f are random walks of n steps, and a(t) fits the curve by forward induction.
 */
import type { Flows } from "../../contracts/linear/form.js";
import { InputError } from "../../errors.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Curve } from "../../market/types.js";
import { dot } from "../../math/sums.js";
import { DEFAULT_STEPS_PER_YEAR, type WalkModel } from "../../models/walk/model.js";
import { factorDeviation } from "../../models/walk/volatility.js";
import { dateBefore, distinctTimes, stepBack, stepForward, type Lattice, type LatticeStep } from "./lattice.js";
import { brownianWalk, ONE_FACTOR, TWO_FACTORS } from "./random-walk.js";
import { stepDiscounts } from "./step-discounts.js";

const MAX_NODES = 12_000_000;
const MAX_STEPS = 20_000;

/**
 * Equal steps up to `horizon`. Where a decision falls between two, the steps around it stretch or shrink to meet it,
 * as eq. 3.5 allows: no date is ever moved.
 */
function walkTimes(decisions: readonly number[], horizon: number, stepsPerYear: number): number[] {
  const times = [0];
  for (const end of distinctTimes(decisions).slice(1)) {
    const start = times[times.length - 1];
    const count = Math.max(1, Math.round(end * stepsPerYear) - (times.length - 1));
    for (let i = 1; i <= count; i++) times.push(start + ((end - start) * i) / count);
  }
  const last = times[times.length - 1];
  for (let i = 1; times[times.length - 1] < horizon - SAME_TIME; i++) times.push(last + i / stepsPerYear);
  return times;
}

function checkSize(model: WalkModel, steps: number, nodes: (n: number) => number): void {
  let total = 0;
  for (let n = 0; n <= steps && total <= MAX_NODES; n++) total += nodes(n);
  if (total <= MAX_NODES) return;
  const cure = model.volatility.length > 1 ? "lower --steps-per-year or use one factor" : "lower --steps-per-year";
  throw new InputError(`A lattice of ${steps} steps is past the limit of ${MAX_NODES} nodes: ${cure}`);
}

/**
 * A tree's variance at a date follows its count of steps, whatever their length. So a last exercise date whose count is
 * over 10% off is refused.
 */
function checkLastDecision(times: readonly number[], decisions: readonly number[], stepsPerYear: number): void {
  const last = decisions.reduce((a, b) => Math.max(a, b), 0);
  if (!(Math.abs(dateBefore(times, last) / (last * stepsPerYear) - 1) > 0.1)) return;
  throw new InputError(
    `A tree of ${stepsPerYear} steps a year cannot give a last exercise ${Math.round(365 * last)} days away its variance: ` +
      "raise --steps-per-year, or use --method lattice with one factor",
  );
}

/** How far the furthest of some times lies from one of the model's equal steps, in steps. */
export function distanceFromSteps(
  { stepsPerYear = DEFAULT_STEPS_PER_YEAR }: WalkModel,
  times: readonly number[],
): number {
  return times.reduce(
    (most, time) => Math.max(most, Math.abs(time * stepsPerYear - Math.round(time * stepsPerYear))),
    0,
  );
}

/**
 * A lattice with a date at each of `decisions`, which values flows up to `horizon`. With one factor it may be
 * `continuous`: on a fine grid, in place of the thesis's tree.
 */
export function walkLattice(
  model: WalkModel,
  curve: Curve,
  decisions: readonly number[],
  horizon: number,
  continuous = false,
): Lattice {
  const { name, volatility, stepsPerYear = DEFAULT_STEPS_PER_YEAR } = model;
  if (stepsPerYear * horizon > MAX_STEPS) {
    throw new InputError(
      `--steps-per-year: found ${stepsPerYear}; expected a whole number from 1 on that gives at most ${MAX_STEPS} steps`,
    );
  }
  if (volatility.length !== 1 && volatility.length !== 2) {
    throw new InputError(`A lattice takes one or two volatility functions, not ${volatility.length}`);
  }
  const tree = volatility.length === 1 ? ONE_FACTOR : TWO_FACTORS;
  const times = walkTimes(decisions, horizon, stepsPerYear);
  checkSize(model, times.length - 1, tree.nodes);
  const walk = continuous && tree === ONE_FACTOR ? brownianWalk(times) : tree;

  if (walk === tree) checkLastDecision(times, decisions, stepsPerYear);

  const steps: LatticeStep[] = [];
  const statePrices: Float64Array[] = [Float64Array.of(1)];
  for (let n = 0; n + 1 < times.length; n++) {
    const years = times[n + 1] - times[n];
    const target = curve.discount(times[n + 1]);
    const prices = statePrices[n];
    const forward = Math.log(curve.discount(times[n]) / target) / years;
    if (name === "bdt" && forward < -1e-12) {
      throw new InputError(
        `The forward rate at ${times[n].toFixed(2)} years is ${(100 * forward).toPrecision(3)}%, and the lognormal ` +
          "model bdt has no negative rates: use --model ho-lee or hull-white",
      );
    }
    const deviations = volatility.map((factor) => factorDeviation(factor, times[n]));
    const states = walk.states(n, deviations);
    const discounts = stepDiscounts(model, states, prices, years, target);
    const scale = target / dot(prices, discounts);
    if (!(scale > 0 && scale < Infinity)) {
      throw new InputError(`The ${name} volatility is too large to fit the curve at ${times[n].toFixed(2)} years`);
    }
    const discounted = new Float64Array(prices.length);
    for (let i = 0; i < prices.length; i++) {
      discounts[i] *= scale;
      discounted[i] = prices[i] * discounts[i];
    }
    steps.push({ ...walk.branching(n), discounts });
    statePrices.push(stepForward(steps[n], discounted));
  }

  /** Adds a flow that is paid in or just before step n. Each node's rate holds there, and the curve is met exactly. */
  function addFlow(values: Float64Array, n: number, time: number, amount: number): void {
    if (Math.abs(time - times[n]) <= SAME_TIME) {
      for (let i = 0; i < values.length; i++) values[i] += amount;
      return;
    }
    const share = (time - times[n]) / (times[n + 1] - times[n]);
    const bonds = steps[n].discounts.map((discount) => discount ** share);
    const scale = (amount * curve.discount(time)) / dot(statePrices[n], bonds);
    for (let i = 0; i < values.length; i++) values[i] += scale * bonds[i];
  }

  function presentValue(date: number, flows: Flows): Float64Array {
    let next = flows.times.length - 1;
    let n = next < 0 ? date : Math.max(date, dateBefore(times, flows.times[next]));
    let values: Float64Array = new Float64Array(statePrices[n].length);
    for (; ; values = stepBack(steps[--n], values)) {
      for (; next >= 0 && (n === date || flows.times[next] >= times[n] - SAME_TIME); next--) {
        addFlow(values, n, flows.times[next], flows.amounts[next]);
      }
      if (n === date) return values;
    }
  }

  return { times, steps, continuous: walk !== tree, presentValue };
}
