/**
 * The Hull-White pricing equation, solved backwards on a grid in x.
 *
 * Between two dates the equation's Green's function is a normal density times a bond, so one convolution takes the
 * whole period with no error in time. On an even grid that sum converges faster than any power of the spacing, and
 * the kink at the exercise boundary is corrected to fourth order.
 */
import { lastTime, type Option } from "../../contracts/linear/form.js";
import { exerciseStrips } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { decayIntegral } from "../../math/decay.js";
import { MIN_SAMPLED, Stencil } from "../../math/gaussian-stencil.js";
import { addPositivePart } from "../../math/positive-part.js";
import { Workspace } from "../../math/workspace.js";
import type { HullWhite } from "../../models/hull-white/model.js";
import type { Series, Simulation } from "../../models/model.js";
import { incentiveLegs, ruleRecords, shareInCell, watchedUntil } from "../../prepayment/rules.js";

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
export interface PdeGrid {
  readonly lowest: number;
  readonly count: number;
  readonly spacing: number;
}

export const TODAY: PdeGrid = { lowest: 0, count: 1, spacing: 1 };

type ExactStep = ReturnType<HullWhite["step"]>;

/** The grid at `time`, where `step` arrives. */
function gridAt(
  model: HullWhite,
  step: ExactStep,
  time: number,
  horizon: number,
  fewest: typeof RESOLUTIONS.value,
): PdeGrid {
  const y = model.variance(time);
  if (y < 1e-24) return TODAY;
  const deviation = Math.sqrt(y);
  const sampled = step.deviation / fewest.step;
  const spacing = Math.max(deviation / MOST, Math.min(deviation / fewest.state, sampled));
  // Later flows weigh low rates more.
  const lowest = -Math.ceil((REACH * deviation + decayIntegral(model.meanReversion, horizon - time) * y) / spacing);
  return { lowest, count: Math.ceil((REACH * deviation) / spacing) - lowest + 1, spacing };
}

export function seriesOnGrid(
  { coefficients }: Series,
  { lowest, count, spacing }: PdeGrid,
  values: Float64Array = new Float64Array(count),
): Float64Array {
  for (let i = 0; i < count; i++) {
    const x = (lowest + i) * spacing;
    // The even and the odd terms go side by side. Every series has an even length.
    const square = x * x;
    let even = 0;
    let odd = 0;
    for (let n = coefficients.length - 2; n >= 0; n -= 2) {
      even = even * square + coefficients[n];
      odd = odd * square + coefficients[n + 1];
    }
    values[i] = even + odd * x;
  }
  return values;
}

/** One step from a grid to the next. Node i lands around `mean + i · stride`, in the next grid's nodes. */
export interface GridStep {
  readonly count: number;
  readonly mean: number;
  readonly stride: number;
  readonly deviation: number;
  /** The first node's discount factor, and each next one's over it. */
  readonly discount: number;
  readonly ratio: number;
}

const stencil = new Stencil();
const WORKSPACES = {
  /** A step reads one and writes the other. */
  values: [new Workspace(), new Workspace()],
  gains: new Workspace(),
  floating: new Workspace(),
  annuity: new Workspace(),
};

/** The values one step before `later`. Beyond its grid, `later` is taken to stay at its end nodes' values. */
function stepBack(step: GridStep, later: Float64Array, workspace: Workspace): Float64Array {
  const { count, mean, stride, deviation, ratio } = step;
  const values = workspace.take(count);
  stencil.convolve(later, values, mean, stride, deviation);
  for (let i = 0, { discount } = step; i < count; i++, discount *= ratio) values[i] *= discount;
  return values;
}

/** How far the swap rate moves across the cell around node i. */
export const cellWidth = (rates: Float64Array, i: number): number =>
  Math.abs(rates[Math.min(i + 1, rates.length - 1)] - rates[Math.max(i - 1, 0)]) / 2;

/** A grid at each of some times, and the steps between them. */
export class GridSteps {
  readonly grids: readonly PdeGrid[];
  readonly seriesOf: Simulation["series"];
  private readonly steps: readonly ExactStep[];

  constructor(
    model: HullWhite,
    readonly times: readonly number[],
    horizon: number,
    readonly curve: Curve,
    resolution: keyof typeof RESOLUTIONS,
  ) {
    this.seriesOf = model.simulation(times, horizon, SERIES_TOLERANCE).series;
    this.steps = times.map((time, k) => model.step(k > 0 ? times[k - 1] : 0, time));
    this.grids = times.map((time, k) => gridAt(model, this.steps[k], time, horizon, RESOLUTIONS[resolution]));
  }

  /** Today's values. `settle` turns the values of going on at each time into those just before it. */
  backwards(settle: (values: Float64Array, k: number) => void): Float64Array {
    const last = this.times.length - 1;
    let values: Float64Array = new Float64Array(this.grids[last].count);
    for (let k = last; k >= 0; k--) {
      settle(values, k);
      values = stepBack(this.stepTo(k), values, WORKSPACES.values[k % 2]);
    }
    return values;
  }

  stepTo(right: number): GridStep {
    const { times, grids, curve } = this;
    const from = right > 0 ? times[right - 1] : 0;
    const grid = right > 0 ? grids[right - 1] : TODAY;
    const next = grids[right];
    const { B, convexity, decay, drift, deviation } = this.steps[right];
    const lowest = grid.lowest * grid.spacing;
    return {
      count: grid.count,
      mean: (decay * lowest + drift) / next.spacing - next.lowest,
      stride: (decay * grid.spacing) / next.spacing,
      deviation: deviation / next.spacing,
      discount: (curve.discount(times[right]) / curve.discount(from)) * Math.exp(-B * lowest - convexity),
      ratio: Math.exp(-B * grid.spacing),
    };
  }
}

/** An option's rights, under any policy without memory, laid on a grid at each. */
export class HullWhiteProblem extends GridSteps {
  /** By right: what exercise pays, and under a rule the floating leg and the annuity of its swap rate. */
  readonly series: readonly (readonly Series[])[];
  /** Under a rule, the share that is prepaid at a right, in a cell of swap rates. */
  readonly shareAt?: (right: number, rate: number, width: number) => number;

  /** `projection` gives a rule its swap rates. `fine` asks for the accuracy that differences of values need. */
  constructor(
    model: HullWhite,
    readonly option: Option,
    curve: Curve,
    projection: Curve,
    fine = false,
  ) {
    const { policy, rights, flows } = option;
    const times = rights.map(({ time }) => time);
    super(
      model,
      times,
      Math.max(lastTime(flows), watchedUntil(option)),
      curve,
      policy.kind === "behavioural" ? "behavioural" : fine ? "difference" : "value",
    );
    const series = this.seriesOf;
    this.series = [series(...exerciseStrips(option), curve)];
    if (policy.kind === "behavioural") {
      const { floating, annuity } = incentiveLegs(option);
      this.series = [...this.series, series(...floating, projection), series(...annuity, projection)];
      const records = ruleRecords(option, policy);
      this.shareAt = (k, rate, width) => shareInCell(policy.rule.kind, records[k], rate, width);
    }
  }

  /** Today's value. `keep` is shown, at each right, the values of going on and those just before it. */
  solve(keep?: (right: number, goingOn: Float64Array, settled: Float64Array) => void): number {
    const [value] = this.backwards((values, k) => {
      const goingOn = keep && values.slice();
      this.settle(values, k);
      keep?.(k, goingOn!, values.slice());
    });
    return this.shareAt ? value : Math.max(value, 0);
  }

  /** Turns the values of going on at the k-th right into the values just before it. */
  private settle(values: Float64Array, k: number): void {
    const gains = this.stripAt(0, k, WORKSPACES.gains);
    if (this.option.policy.kind !== "strip") for (let i = 0; i < values.length; i++) gains[i] -= values[i];
    if (!this.shareAt) return addPositivePart(values, gains);
    const rates = this.stripAt(1, k, WORKSPACES.floating);
    const annuity = this.stripAt(2, k, WORKSPACES.annuity);
    for (let i = 0; i < rates.length; i++) rates[i] /= annuity[i];
    for (let i = 0; i < values.length; i++) values[i] += this.shareAt(k, rates[i], cellWidth(rates, i)) * gains[i];
  }

  private stripAt(strip: number, right: number, workspace: Workspace): Float64Array {
    const grid = this.grids[right];
    return seriesOnGrid(this.series[strip][right], grid, workspace.take(grid.count));
  }
}
