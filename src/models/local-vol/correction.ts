/** Gauss–Newton steps on a slice's knots: a rough Jacobian, a smooth and bounded solve, and a search for hard cases. */

import { leastSquares } from "../../math/least-squares.js";
import { GAUSS_HERMITE } from "../../math/quadrature.js";
import { dot } from "../../math/sums.js";
import { KNOT_PLACES, knotPosition, KNOTS, meanVariance, type Slice, type StepCoefficients } from "./surface.js";

/** The local variance stays within these multiples of the expiry's mean variance. */
const FLOOR = 0.01;
export const CAP = 16;
const withinBounds = (knot: number): number => Math.min(CAP, Math.max(FLOOR, knot));

/**
 * The smoothness penalties: what a second or a first difference of one mean variance costs, as a miss of volatility.
 */
const [BEND_COST, SLOPE_COST] = [0.25e-4, 0.05e-4];
export interface SliceStep extends StepCoefficients {
  /** What is left at the expiry of a unit of x after this step. */
  readonly carried: number;
}

/**
 * How the variance of x at the expiry, on paths that end at `state`, moves with each knot. Such paths are nearly a
 * Brownian bridge, so it is the time that the bridge spends near the knot.
 */
export function sensitivities(steps: readonly SliceStep[], slice: Slice, earlier: number, state: number): number[] {
  const row = new Array<number>(KNOTS).fill(0);
  const typical = meanVariance(slice);
  const total = steps.reduce((sum, { unit, carried }) => sum + unit * carried ** 2 * typical, earlier);
  let sofar = earlier;
  for (const { unit, decay, carried } of steps) {
    const share = sofar / total;
    const weight = unit * carried ** 2;
    for (const [z, probability] of GAUSS_HERMITE[5]) {
      const position = knotPosition(
        (state * share + z * Math.sqrt(sofar * (1 - share))) / (carried * decay),
        slice.deviation,
      );
      const j = Math.min(KNOTS - 2, Math.floor(position));
      row[j] += weight * probability * (j + 1 - position);
      row[j + 1] += weight * probability * (position - j);
    }
    sofar += weight * typical;
  }
  return row;
}

const PENALTIES = [
  [-SLOPE_COST, SLOPE_COST],
  [BEND_COST, -2 * BEND_COST, BEND_COST],
].flatMap((pattern) =>
  Array.from({ length: KNOTS + 1 - pattern.length }, (_, first) => KNOT_PLACES.map((_, j) => pattern[j - first] ?? 0)),
);

/** The knots, in mean variances and within their bounds, that best undo the `misses`, whose Jacobian is `rows`. */
export function corrected(before: readonly number[], rows: readonly number[][], misses: readonly number[]): number[] {
  const all = [...rows, ...PENALTIES];
  const wanted = [...rows.map((row, p) => dot(row, before) - misses[p]), ...PENALTIES.map(() => 0)];
  for (let round = 0; ; round++) {
    const knots = leastSquares(all, wanted);
    const held = knots.map(withinBounds);
    const worst = knots.reduce(
      (best, value, j) => (Math.abs(value - held[j]) > Math.abs(knots[best] - held[best]) ? j : best),
      0,
    );
    if (Math.abs(knots[worst] - held[worst]) < 1e-4 || round === KNOTS) return held;
    all.push(KNOT_PLACES.map((_, j) => Number(j === worst)));
    wanted.push(held[worst]);
  }
}

/** The search ends when no knot moves by this share of itself, and measures its Jacobian again after a longer move. */
const SEARCH = { settled: 1e-3, stale: 0.15, rounds: 16, halvings: 5, bump: 1e-3 };

/** Gauss–Newton with a Jacobian by differences, and steps that are halved until they help. It costs tens of trials. */
export function searched(first: readonly number[], missesAt: (knots: readonly number[]) => number[]): number[] {
  const trialOf = (knots: number[]): { knots: number[]; misses: number[]; cost: number } => {
    const misses = missesAt(knots);

    return { knots, misses, cost: Math.hypot(...misses, ...PENALTIES.map((row) => dot(row, knots))) };
  };
  let best = trialOf([...first]);
  let rows: number[][] = [];
  for (let round = 0, moved = Infinity; round < SEARCH.rounds; round++) {
    const { knots, misses, cost } = best;
    const isFresh = moved > SEARCH.stale;
    if (isFresh) {
      const columns = knots.map((knot, j) => missesAt(knots.with(j, knot + SEARCH.bump)));
      rows = misses.map((miss, p) => columns.map((column) => (column[p] - miss) / SEARCH.bump));
      moved = 0;
    }
    const aim = corrected(knots, rows, misses);
    let length = Math.max(...knots.map((knot, j) => Math.abs(aim[j] - knot) / Math.max(1, knot)));
    if (length < SEARCH.settled) return aim;
    let next = trialOf(aim);
    for (let halving = 0; next.cost > cost && isFresh && halving < SEARCH.halvings; halving++, length /= 2)
      next = trialOf(next.knots.map((knot, j) => (knot + knots[j]) / 2));
    if (next.cost <= cost) [best, moved] = [next, moved + length];
    else if (isFresh) break;
    else moved = Infinity;
  }
  return best.knots;
}
