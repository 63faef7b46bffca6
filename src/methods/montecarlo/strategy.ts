/**
 * What the regression learns at each date: the value of going on, and a hedge of the next step.
 *
 * Both are polynomials in a bounded coordinate. With u the standardised exercise value, s = √(h² + u²) and t = u/s,
 *
 *     continuation = level + s · Σ aⱼ tʲ            hedge = Σₙ Heₙ(Z) Σ bₙⱼ tʲ
 *
 * so the continuation value is sharpest near the exercise boundary and grows only linearly beyond it. Z is the next
 * step's normal and Heₙ a Hermite polynomial: the hedge has mean zero whatever its coefficients. Taking it off every
 * path is a control variate that cannot bias a price.
 */
import { recordOf } from "../../../kernels/record.js";
import type { Reader } from "../../../kernels/trace.js";
import { sumOfProducts, smoothStep, type Float } from "../../../kernels/values.js";
import type { Settlement } from "../../contracts/rule.js";
import type { KernelShape } from "./plan.js";
import { UNWATCHED, type Shocks } from "./walk.js";

export interface Basis {
  /** Names the structure. */
  readonly key: string;
  /** How many functions there are, and how many of them multiply He₁, He₂, … in the hedge. */
  readonly size: number;
  readonly hedges: readonly number[];
  /** The j-th function of t, which lies in (−1, 1). Powers of t if left out. The first should be 1. */
  readonly functions?: (t: Float) => Float[];
}

export const DEFAULT_DEGREE = 7;

export function polynomialBasis(degree = DEFAULT_DEGREE, hedged = true): Basis {
  const hedges = hedged ? [5, 5, 4].map((size) => Math.min(size, degree + 1)) : [];
  return { key: `degree ${degree}, hedges ${hedges.join(" ")}`, size: degree + 1, hedges };
}

/**
 * One date's fit starts with these fields. `centre` and `inverseDeviation` standardise u, and `level` is the
 * continuation's. Exercise goes from none to all over a band of gains: `inverseWidth` is one over its width, and
 * `indifferent` is how far across it a gain of 0 lies. The continuation's coefficients follow, and then each hedge's.
 */
export const FIT = recordOf("centre", "inverseDeviation", "level", "inverseWidth", "indifferent");
/** The h of s = √(h² + u²), in standard deviations. */
const SOFTNESS = 1.5;

/** A second regressor v adds the functions v and v · φ₁. The payoff's own functions follow those. */
export const plainSize = (shape: KernelShape, basis: Basis): number =>
  basis.size + (shape.dynamics.secondary ? Math.min(2, basis.size) : 0);

export const continuationSize = (shape: KernelShape, basis: Basis): number =>
  plainSize(shape, basis) + (shape.payoff.regressors?.size(shape.dynamics.secondary !== undefined) ?? 0);

export const fitWidth = (shape: KernelShape, basis: Basis): number =>
  hedgesOf(shape, basis).reduce(
    (sum, { functions }) => sum + functions.length,
    FIT.width + continuationSize(shape, basis),
  );

export function powers(t: Float, count: number): Float[] {
  const all = [t.constant(1), t];
  for (let j = 2; j < count; j++) all.push(all[j >> 1].mul(all[j - (j >> 1)]));
  return all.slice(0, count);
}

/** He₁(z), …, He_count(z). */
function hermites(z: Float, count: number): Float[] {
  const all = [z.constant(1), z];
  for (let n = 1; n < count; n++) all.push(z.mul(all[n]).sub(all[n - 1].mul(n)));
  return all.slice(1, count + 1);
}

/**
 * A part of the hedge: the places of its `functions`, which multiply a polynomial of this `order` in the step's
 * normals, and that polynomial's `variance`.
 */
interface Hedge {
  readonly functions: readonly number[];
  readonly order: number;
  readonly variance: number;
}

export const placesFrom = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, j) => first + j);

/** The parts of the hedge, one for each Heₙ(Z). Two factors add three: the second shock Z₂, Z · v and Z · Z₂. */
export function hedgesOf(shape: KernelShape, basis: Basis): Hedge[] {
  const { hedges } = basis;
  const payoffs = placesFrom(plainSize(shape, basis), shape.payoff.regressors?.hedging ?? 0);
  let variance = 1;
  const own = hedges.map((size, n) => {
    variance *= n + 1;
    return { functions: [...placesFrom(0, size), ...(n < 2 ? payoffs : [])], order: n + 1, variance };
  });
  if (!shape.dynamics.twoFactors || own.length === 0) return own;
  const crossed = [1, 2, 2].map((order) => ({
    functions: placesFrom(0, Math.min(hedges[0], 5 - order)),
    order,
    variance: 1,
  }));
  return [...own, ...crossed];
}

/** What a strategy sees of a path. `exercise` is what using the right would pay. */
export interface Seen {
  readonly exercise: Float;
  readonly secondary?: Float;
  readonly regressors?: readonly Float[];
  readonly choice?: Settlement["choice"];
}

/** One date's fit, applied to one path. */
export class ExercisePolicy {
  readonly t: Float;
  readonly inverseS: Float;
  readonly functions: Float[];
  readonly continuation: Float;
  private readonly inverseWidth: Float;
  private readonly indifferent: Float;

  constructor(
    private readonly shape: KernelShape,
    private readonly basis: Basis,
    private readonly fit: Reader,
    private readonly seen: Seen,
    private readonly watch = UNWATCHED,
  ) {
    const { exercise, secondary, regressors = [] } = seen;
    const { centre, inverseDeviation, level, inverseWidth, indifferent } = FIT.read((offset) =>
      watch(FIT.names[offset], fit(offset)),
    );
    this.inverseWidth = inverseWidth;
    this.indifferent = indifferent;
    const u = exercise.sub(centre).mul(inverseDeviation);
    const s = u
      .mul(u)
      .add(SOFTNESS ** 2)
      .sqrt();
    this.inverseS = s.constant(1).div(s);
    this.t = u.div(s);
    const own = basis.functions?.(this.t) ?? powers(this.t, basis.size);
    this.functions = [
      ...own,
      ...(secondary ? own.slice(0, 2).map((f) => f.mul(secondary)) : []),
      ...(shape.payoff.regressors?.functions(regressors, { t: this.t, inverseS: this.inverseS, secondary }) ?? []),
    ];
    this.continuation = sumOfProducts(this.functions, (j) => fit(FIT.width + j))
      .mul(s)
      .mul(watch("continuationScale", s.constant(1)))
      .add(level);
  }

  /** What each part of the hedge multiplies. All have mean zero, and no two are correlated. */
  multipliers({ shock, cross }: Shocks): Float[] {
    const own = hermites(shock, this.basis.hedges.length);
    return cross && own.length > 0 ? [...own, cross, shock.mul(this.seen.secondary!), shock.mul(cross)] : own;
  }

  hedge(shocks: Shocks): Float {
    const { shock } = shocks;
    const parts = hedgesOf(this.shape, this.basis);
    let at = FIT.width + this.functions.length;
    const hedge = this.multipliers(shocks).reduce((sum, he, n) => {
      const [first, functions] = [at, parts[n].functions.map((j) => this.functions[j])];
      at += functions.length;
      const term = sumOfProducts(functions, (j) => this.fit(first + j)).mul(he);
      return n === 0 ? term : sum.add(term);
    }, shock.constant(0));
    return hedge.mul(this.watch("hedgeScale", shock.constant(1)));
  }

  /**
   * The share that is exercised. It rises over a narrow band and not at a point: that is still a strategy, so the value
   * stays a lower bound, and rounding or a bump then moves the value smoothly.
   */
  exercised(): Float {
    const { exercise, choice } = this.seen;
    const gain = choice ? choice.gain.sub(this.continuation) : exercise.sub(this.continuation.max(0));
    return smoothStep(gain.mul(this.inverseWidth).add(this.indifferent));
  }

  /** What is paid now and what lives on, by the payoff's own rule or else by this strategy. */
  settle(given?: { cash: Float; keep: Float }): { cash: Float; keep: Float } {
    if (given) return given;
    const share = this.exercised();
    const { exercise, choice } = this.seen;
    return {
      cash: choice ? share.mul(choice.gain).add(choice.cash) : share.mul(exercise),
      keep: share.constant(1).sub(share),
    };
  }
}
