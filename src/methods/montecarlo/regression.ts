/**
 * One date's least squares: the kernel that takes the sums, and the small solve on the host.
 *
 * Each date starts from the next date's fit and regresses only what that leaves unexplained. The residual is small, so
 * float32 sums suffice, and the continuation value and the hedges can be solved apart: their functions are uncorrelated.
 */
import type { Kernel } from "../../../kernels/trace.js";
import type { Float, Int } from "../../../kernels/values.js";
import { factorise, solveFactored } from "../../math/cholesky.js";
import type { KernelShape } from "./plan.js";
import { continuationSize, ENTRY, ExercisePolicy, fitWidth, hermites, powers, type Basis } from "./strategy.js";
import { walk, WALK_PARAMS } from "./walk.js";

/** What is stored of each path at each date. A row's slots start with one for the value of going on. */
function slotsOf({ payoff, dynamics }: KernelShape): string[] {
  return [
    "signal",
    "discount",
    "shock",
    ...(payoff.optimal ? [] : ["cash", "keep"]),
    ...(dynamics.secondary ? ["secondary"] : []),
  ];
}

export const slotsPerDate = (shape: KernelShape): number => slotsOf(shape).length;

/** Stores the fitting paths. A row's last param is its first slot. */
export const storingKernel = (shape: KernelShape): Kernel => ({
  key: `store: ${shape.key}`,
  trace(g) {
    const store = g.field("store");
    const slots = slotsOf(shape);
    const zero = g.float(0);
    store.store(g.param(WALK_PARAMS), zero);
    return walk(g, shape, [], ({ date, strip, given, secondary, onward }) => {
      const values: Record<string, Float | undefined> = { signal: strip(0), secondary, ...given, ...onward };
      const first = date.mul(slots.length).add(g.param(WALK_PARAMS));
      slots.forEach((name, i) => store.store(first.add(i + 1), values[name] ?? zero));
      return [];
    });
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
      const name = basis.functions ? [i, j].sort().join() : `${(i % basis.size) + (j % basis.size)} ${seconds}`;
      if (!known.has(name)) known.set(name, pairs.push([i, j]) - 1);
      entries.push(known.get(name) as number);
    }
  }
  return { pairs, entries };
}

/**
 * Settles the next date by its finished entry, discounts to this one, and sums the normal equations of what this date's
 * provisional entry misses. A row's params: its first slot, the date, and where its two entries lie.
 */
export const regressionKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `regress: ${slotsOf(shape).join(" ")}, ${basis.key}`,
  trace(g) {
    const store = g.field("store");
    const slots = slotsOf(shape);
    const base = g.param(0);
    const date = g.param(1);
    const entries = g.floats("entries")(g.param(2));
    const at = (day: Int, offset: number): { policy: ExercisePolicy; load: (name: string) => Float } => {
      const load = (name: string): Float =>
        store.load(
          day
            .mul(slots.length)
            .add(base)
            .add(slots.indexOf(name) + 1),
        );
      const secondary = shape.dynamics.secondary && load("secondary");
      return { policy: new ExercisePolicy(basis, (i) => entries(offset + i), load("signal"), secondary), load };
    };

    const next = at(date.add(1), fitWidth(shape, basis));
    const { cash, keep } = next.policy.settle(
      shape.payoff.optimal ? undefined : { cash: next.load("cash"), keep: next.load("keep") },
    );
    const settled = store
      .load(base)
      .sub(next.policy.hedge(next.load("shock")))
      .mul(keep)
      .add(cash);
    const { policy, load } = at(date, 0);
    const value = settled.mul(load("discount"));
    store.store(base, value);

    const shock = load("shock");
    const residual = value.sub(policy.continuation).sub(policy.hedge(shock));
    const { functions } = policy;
    const targets = [
      residual.mul(policy.inverseS),
      ...hermites(shock, basis.hedges.length).map((he) => he.mul(residual)),
    ];
    const sizes = [functions.length, ...basis.hedges];
    const high = powers(policy.t, 2 * basis.size);
    const product = ([i, j]: number[]): Float =>
      basis.functions || Math.max(i, j) >= basis.size ? functions[i].mul(functions[j]) : high[i + j];
    return [
      ...targets.flatMap((target, n) => functions.slice(0, sizes[n]).map((f) => f.mul(target))),
      ...productsOf(shape, basis).pairs.map(product),
    ];
  },
});

/**
 * The provisional entry counts as this many paths, spread evenly over t. That holds the fit steady where paths are few
 * or all alike. A hedge needs more, the heavier its tails: one far path must not feed back from date to date.
 */
const PRIOR_PATHS = { continuation: 0.2, hedges: (order: number): number => 100 * 3 ** (order - 1) };

/** Returns a function that adds the least-squares correction to an entry, given the kernel's sums. */
export function regressionSolver(
  shape: KernelShape,
  basis: Basis,
): { sumCount: number; correct(entry: Float64Array, sums: Float64Array, hedging: boolean): void } {
  const size = continuationSize(shape, basis);
  const { pairs, entries } = productsOf(shape, basis);
  const targetCount = fitWidth(shape, basis) - ENTRY.coefficients;
  const prior = entries.map((_, e) => {
    const i = Math.floor(e / size);
    const j = e % size;
    if (basis.functions || Math.max(i, j) >= basis.size) return i === j ? 0.1 : 0;
    return (i + j) % 2 === 0 ? 1 / (i + j + 1) : 0;
  });
  const matrix = new Float64Array(size * size);
  const factor = (sums: Float64Array, priorPaths: number): void => {
    for (let e = 0; e < matrix.length; e++) matrix[e] = sums[targetCount + entries[e]] + priorPaths * prior[e];
    // Room for the rounding of float32 sums.
    for (let i = 0; i < size; i++) matrix[i * size + i] *= 1 + 2e-6;
    factorise(matrix, size);
  };
  const apply = (entry: Float64Array, sums: Float64Array, at: number, count: number, variance: number): void => {
    const x = sums.subarray(at, at + count);
    solveFactored(matrix, size, x);
    for (let j = 0; j < count; j++) entry[ENTRY.coefficients + at + j] += x[j] / variance;
  };
  return {
    sumCount: targetCount + pairs.length,
    correct(entry, sums, hedging) {
      factor(sums, PRIOR_PATHS.continuation);
      apply(entry, sums, 0, size, 1);
      if (!hedging || basis.hedges.length === 0) return;
      // Heₙ has variance n!.
      for (let n = 1, at = size, variance = 1; n <= basis.hedges.length; at += basis.hedges[n - 1], variance *= ++n) {
        factor(sums, PRIOR_PATHS.hedges(n));
        apply(entry, sums, at, basis.hedges[n - 1], variance);
      }
    },
  };
}
