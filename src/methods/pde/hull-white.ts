/**
 * The Hull-White pricing equation, solved backwards on a grid in x.
 *
 * Between two dates the equation's Green's function is a normal density times a bond, so one convolution takes the whole
 * period with no error in time. On an even grid that sum converges faster than any power of the spacing, and the kink
 * at the exercise boundary is corrected to fourth order.
 */
import { lastTime, type Option } from "../../contracts/contract.js";
import { exerciseStrips } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { MIN_SAMPLED, Stencil } from "../../math/gaussian-stencil.js";
import { addPositivePart } from "../../math/positive-part.js";
import { decayIntegral } from "../../models/gaussian-bonds.js";
import type { HullWhite } from "../../models/hull-white/model.js";
import type { Series } from "../../models/model.js";
import { incentiveLegs, ruleRecords, shareInCell } from "../../prepayment/rules.js";

/** Half the grid's width, in standard deviations of x. */
const REACH = 5.5;
/** The fewest nodes per standard deviation of the state, and of the step. Differences of values need the finer grid. */
const RESOLUTIONS = {
  value: { state: 8, step: 1.4 * MIN_SAMPLED },
  difference: { state: 16, step: 3 * MIN_SAMPLED },
  behavioural: { state: 40, step: 1.4 * MIN_SAMPLED },
};
/** A step that hardly moves does not refine the grid beyond this many nodes per standard deviation of the state. */
const MOST = 60;
const SERIES_TOLERANCE = 1e-7;

/** The nodes x = (lowest + i) · spacing. */
interface Grid {
  readonly lowest: number;
  readonly count: number;
  readonly spacing: number;
}

const TODAY: Grid = { lowest: 0, count: 1, spacing: 1 };

function gridAt(
  model: HullWhite,
  before: number,
  time: number,
  horizon: number,
  fewest: typeof RESOLUTIONS.value,
): Grid {
  const y = model.variance(time);
  if (y < 1e-24) return TODAY;
  const deviation = Math.sqrt(y);
  const sampled = model.step(before, time).deviation / fewest.step;
  const spacing = Math.max(deviation / MOST, Math.min(deviation / fewest.state, sampled));
  // Later flows weigh low rates more.
  const lowest = -Math.ceil((REACH * deviation + decayIntegral(model.meanReversion, horizon - time) * y) / spacing);
  return { lowest, count: Math.ceil((REACH * deviation) / spacing) - lowest + 1, spacing };
}

function evaluate({ coefficients }: Series, { lowest, count, spacing }: Grid): Float64Array {
  const values = new Float64Array(count);
  for (let n = coefficients.length - 1; n >= 0; n--) {
    for (let i = 0; i < count; i++) values[i] = values[i] * (lowest + i) * spacing + coefficients[n];
  }
  return values;
}

const stencil = new Stencil();

/** The value at `from` of `later`, which holds its last nodes' values beyond its grid. */
function stepBack(
  model: HullWhite,
  curve: Curve,
  from: number,
  to: number,
  grid: Grid,
  next: Grid,
  later: Float64Array,
): Float64Array {
  const { B, convexity, decay, drift, deviation } = model.step(from, to);
  const values = new Float64Array(grid.count);
  const ratio = Math.exp(-B * grid.spacing);
  let discount = (curve.discount(to) / curve.discount(from)) * Math.exp(-B * grid.lowest * grid.spacing - convexity);
  const last = next.count - 1;
  for (let i = 0; i < grid.count; i++, discount *= ratio) {
    stencil.place(
      (decay * (grid.lowest + i) * grid.spacing + drift) / next.spacing - next.lowest,
      deviation / next.spacing,
    );
    const { first, count, weights } = stencil;
    let sum = 0;
    for (let j = 0; j < count; j++) sum += weights[j] * later[Math.min(last, Math.max(0, first + j))];
    values[i] = discount * sum;
  }
  return values;
}

/** Today's value of an option's rights, under any policy without memory. `projection` gives a rule its swap rates. */
export function solveHullWhite(
  model: HullWhite,
  option: Option,
  curve: Curve,
  projection: Curve,
  fine = false,
): number {
  const { policy, rights, flows } = option;
  const times = rights.map(({ time }) => time);
  const horizon = lastTime(flows);
  const { series } = model.simulation(times, horizon, SERIES_TOLERANCE);
  const exercises = series(...exerciseStrips(option), curve);

  /** Turns the values of going on at the k-th right into the values just before it. */
  let settle = (values: Float64Array, k: number, grid: Grid): void => {
    const gains = evaluate(exercises[k], grid);
    if (policy.kind !== "strip") for (let i = 0; i < grid.count; i++) gains[i] -= values[i];
    addPositivePart(values, gains);
  };
  if (policy.kind === "behavioural") {
    const legs = incentiveLegs(option);
    const floating = series(...legs.floating, projection);
    const annuity = series(...legs.annuity, projection);
    const records = ruleRecords(option, policy, 1e-12);
    settle = (values, k, grid): void => {
      const [gains, above, below] = [exercises, floating, annuity].map((all) => evaluate(all[k], grid));
      const rates = above.map((value, i) => value / below[i]);
      rates.forEach((rate, i) => {
        const width = Math.abs((rates[i + 1] ?? rate) - (rates[i - 1] ?? rate)) / 2;
        values[i] += shareInCell(policy.rule.kind, records[k], rate, width) * (gains[i] - values[i]);
      });
    };
  }

  const fewest = RESOLUTIONS[policy.kind === "behavioural" ? "behavioural" : fine ? "difference" : "value"];
  const grids = times.map((time, k) => gridAt(model, times[k - 1] ?? 0, time, horizon, fewest));
  let values: Float64Array = new Float64Array(grids[times.length - 1].count);
  for (let k = times.length - 1; k >= 0; k--) {
    settle(values, k, grids[k]);
    values = stepBack(model, curve, times[k - 1] ?? 0, times[k], grids[k - 1] ?? TODAY, grids[k], values);
  }
  return policy.kind === "behavioural" ? values[0] : Math.max(values[0], 0);
}
