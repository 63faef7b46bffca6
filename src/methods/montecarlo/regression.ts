/**
 * One date's least squares: the kernel that takes the sums, and the equations that they make.
 *
 * Each date starts from the next date's fit and regresses only what that leaves unexplained. The residual is small, so
 * float32 sums suffice, and the continuation value and the hedges can be solved apart: their functions are
 * uncorrelated.
 */
import { RecordLayout, recordOf } from "../../../kernels/record.js";
import type { Kernel, Reader } from "../../../kernels/trace.js";
import type { Float } from "../../../kernels/values.js";
import type { Payoff } from "./payoffs.js";
import type { KernelShape, Plan } from "./plan.js";
import {
  continuationSize,
  ExercisePolicy,
  FIT,
  fitWidth,
  hedgesOf,
  placesFrom,
  plainSize,
  powers,
  type Basis,
} from "./strategy.js";
import { STORING_WALK, walk } from "./walk.js";

const regressorNames = ({ regressors }: Payoff): string[] =>
  placesFrom(0, regressors?.count ?? 0).map((i) => `regressor${i}`);

/** What is stored of each path at each date. */
function storedRecord({ payoff, dynamics }: KernelShape): RecordLayout<string> {
  const given = payoff.optimal ? [] : ["cash", payoff.chooses ? "gain" : "keep"];
  const second = [...(dynamics.secondary ? ["secondary"] : []), ...(dynamics.twoFactors ? ["cross"] : [])];
  return recordOf("exercise", "discount", "shock", ...given, ...second, ...regressorNames(payoff));
}

/** A row's slots in the store: one for the value of going on, then a record for each date. */
export const slotsOf = ({ shape, times }: Plan): number => 1 + times.length * storedRecord(shape).width;

/** Stores the fitting paths. */
export const storingKernel = (shape: KernelShape): Kernel => ({
  key: `store: ${shape.key}`,
  trace(g) {
    const { firstSlot } = g.params(STORING_WALK);
    const dates = g.fieldRecords("store", storedRecord(shape), firstSlot.add(1));
    const zero = g.float(0);
    g.field("store").store(firstSlot, zero);
    return walk(
      g,
      shape,
      [],
      ({ date, strips: [exercise], given, choice, secondary = zero, regressors = [], onward }) => {
        const { discount = zero, shock = zero, cross = zero } = onward ?? {};
        const own = Object.fromEntries(regressorNames(shape.payoff).map((name, i) => [name, regressors[i]]));
        dates.store(date, { exercise, secondary, discount, shock, cross, ...given, ...choice, ...own });
        return [];
      },
    );
  },
});

/** The distinct products of two functions, and which of them each entry of the normal equations is. */
function productsOf(shape: KernelShape, basis: Basis): { pairs: [number, number][]; entries: number[] } {
  const size = continuationSize(shape, basis);
  const known = new Map<string, number>();
  const pairs: [number, number][] = [];
  const entries: number[] = [];
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      const seconds = Number(i >= basis.size) + Number(j >= basis.size);
      const anyOwn = Math.max(i, j) >= plainSize(shape, basis);
      const name =
        basis.functions || anyOwn ? [i, j].sort().join() : `${(i % basis.size) + (j % basis.size)} ${seconds}`;
      if (!known.has(name)) known.set(name, pairs.push([i, j]) - 1);
      entries.push(known.get(name) as number);
    }
  }
  return { pairs, entries };
}

/**
 * `fitsAt` is where the row's provisional fit lies in the table `fits`, and `nextAt` where the next date's finished one
 * does. Under a `spaced` kernel, a fit's numbers lie `spacing` apart.
 */
export const REGRESSING = recordOf("firstSlot", "date", "fitsAt", "nextAt", "spacing");

/** Settles the next date by its fit, discounts to this one, and sums the normal equations of what its fit misses. */
export const regressionKernel = (shape: KernelShape, basis: Basis, spaced = false): Kernel => ({
  key: `regress: ${storedRecord(shape).names.join(" ")}, ${shape.payoff.regressors?.key}, ${basis.key}, ${spaced}`,
  trace(g) {
    const { firstSlot, date, fitsAt, nextAt, spacing } = g.params(REGRESSING);
    const store = g.field("store");
    const dates = g.fieldRecords("store", storedRecord(shape), firstSlot.add(1));
    const table = g.floats("fits");
    const [fits, nextFit] = [fitsAt, nextAt].map((start): Reader =>
      spaced ? (offset) => table(spacing.mul(offset).add(start))(0) : table(start),
    );

    const policyOn = (fit: Reader, stored: Record<string, Float>): ExercisePolicy =>
      new ExercisePolicy(shape, basis, fit, {
        exercise: stored.exercise,
        secondary: stored.secondary,
        choice: stored.gain && { cash: stored.cash, gain: stored.gain },
        regressors: regressorNames(shape.payoff).map((name) => stored[name]),
      });

    const next = dates.load(date.add(1));
    const nextPolicy = policyOn(nextFit, next);
    const { cash, keep } = nextPolicy.settle(next.keep && { cash: next.cash, keep: next.keep });
    const goingOn = store.load(firstSlot).sub(nextPolicy.hedge({ shock: next.shock, cross: next.cross }));
    const here = dates.load(date);
    const { discount, shock, cross } = here;
    const value = goingOn.mul(keep).add(cash).mul(discount);
    store.store(firstSlot, value);

    const policy = policyOn(fits, here);
    const residual = value.sub(policy.continuation).sub(policy.hedge({ shock, cross }));
    const { functions } = policy;
    const targets = [
      residual.mul(policy.inverseS),
      ...policy.multipliers({ shock, cross }).map((he) => he.mul(residual)),
    ];
    const places = [placesFrom(0, functions.length), ...hedgesOf(shape, basis).map((hedge) => hedge.functions)];
    const high = powers(policy.t, 2 * basis.size);
    const product = ([i, j]: number[]): Float =>
      basis.functions || Math.max(i, j) >= basis.size ? functions[i].mul(functions[j]) : high[i + j];
    return [
      ...targets.flatMap((target, n) => places[n].map((j) => functions[j].mul(target))),
      ...productsOf(shape, basis).pairs.map(product),
    ];
  },
});

/**
 * The provisional fit counts as this many paths, spread evenly over t. That holds the fit steady where paths are few
 * or all alike. A hedge needs more, the heavier its tails: one far path must not feed back from date to date.
 */
const PRIOR_PATHS = { continuation: 0.2, hedges: (order: number): number => 100 * 3 ** (order - 1) };

/** A diagonal is raised by this share, which is room for the rounding of float32 sums. */
export const RIDGE = 2e-6;

/**
 * One system of normal equations, for `size` of a fit's coefficients from the `at`-th on. Their right-hand sides are at
 * the same places among the kernel's sums.
 */
export interface NormalEquations {
  readonly at: number;
  readonly size: number;
  readonly hedge: boolean;
  /** What divides the solution: Heₙ has variance n!. */
  readonly variance: number;
  /** By row and then column: the sum that each entry is, and what the provisional fit adds to it. */
  readonly entries: readonly number[];
  readonly prior: readonly number[];
}

/** The continuation's equations and each hedge's, and how many sums the kernel takes. */
export interface Equations {
  readonly sumCount: number;
  readonly systems: readonly NormalEquations[];
}

export function equationsOf(shape: KernelShape, basis: Basis): Equations {
  const all = continuationSize(shape, basis);
  const { pairs, entries } = productsOf(shape, basis);
  const targetCount = fitWidth(shape, basis) - FIT.width;
  const evenly = (i: number, j: number): number => {
    if (basis.functions || Math.max(i, j) >= basis.size) return i === j ? 0.1 : 0;
    return (i + j) % 2 === 0 ? 1 / (i + j + 1) : 0;
  };
  let next = 0;
  const parts = [{ functions: placesFrom(0, all), order: 0, variance: 1 }, ...hedgesOf(shape, basis)];
  const systems = parts.map(({ functions, order, variance }) => {
    const size = functions.length;
    const cells = functions.flatMap((i) => functions.map((j) => [i, j]));
    const paths = order === 0 ? PRIOR_PATHS.continuation : PRIOR_PATHS.hedges(order);
    next += size;
    return {
      at: next - size,
      size,
      hedge: order > 0,
      variance,
      entries: cells.map(([i, j]) => targetCount + entries[i * all + j]),
      prior: cells.map(([i, j]) => paths * evenly(i, j)),
    };
  });
  return { sumCount: targetCount + pairs.length, systems };
}
