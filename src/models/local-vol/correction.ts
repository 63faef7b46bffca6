/** The two halves of a Gauss–Newton step on a slice's knots: a rough Jacobian, and a smooth, bounded solve. */
import { leastSquares } from "../../math/least-squares.js";
import { KNOT_PLACES, knotPosition, KNOTS, meanVariance, type Slice, type StepCoefficients } from "./surface.js";

/** The local variance stays within these multiples of the expiry's mean variance. */
const FLOOR = 0.01;
export const CAP = 16;
/** What a bend, and a slope, of one mean variance from knot to knot cost, as a miss of volatility. */
const [BEND_COST, SLOPE_COST] = [0.25e-4, 0.05e-4];
/** Gauss–Hermite's five nodes and weights. */
const QUADRATURE = [
  [-2.857, 0.0113],
  [-1.3556, 0.2221],
  [0, 0.5333],
  [1.3556, 0.2221],
  [2.857, 0.0113],
];

export interface Step extends StepCoefficients {
  /** What is left at the expiry of a unit of x after this step. */
  readonly carried: number;
}

/**
 * How the variance of x at the expiry, on paths that end at `state`, moves with each knot. Such paths are nearly a
 * Brownian bridge, so it is the time that the bridge spends near the knot.
 */
export function sensitivities(steps: readonly Step[], slice: Slice, earlier: number, state: number): number[] {
  const row = new Array<number>(KNOTS).fill(0);
  const typical = meanVariance(slice);
  const total = steps.reduce((sum, { unit, carried }) => sum + unit * carried ** 2 * typical, earlier);
  let sofar = earlier;
  for (const { unit, decay, carried } of steps) {
    const share = sofar / total;
    const weight = unit * carried ** 2;
    for (const [z, probability] of QUADRATURE) {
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

/** The knots, in mean variances, that best meet rows · knots = targets within their bounds. */
export function boundedFit(rows: readonly number[][], targets: readonly number[]): number[] {
  const penalties = [
    [-SLOPE_COST, SLOPE_COST],
    [BEND_COST, -2 * BEND_COST, BEND_COST],
  ].flatMap((pattern) =>
    Array.from({ length: KNOTS + 1 - pattern.length }, (_, first) =>
      KNOT_PLACES.map((_, j) => pattern[j - first] ?? 0),
    ),
  );
  const all = [...rows, ...penalties];
  const wanted = [...targets, ...penalties.map(() => 0)];
  for (let round = 0; ; round++) {
    const knots = leastSquares(all, wanted);
    const held = knots.map((value) => Math.min(CAP, Math.max(FLOOR, value)));
    const worst = knots.reduce(
      (best, value, j) => (Math.abs(value - held[j]) > Math.abs(knots[best] - held[best]) ? j : best),
      0,
    );
    if (Math.abs(knots[worst] - held[worst]) < 1e-4 || round === KNOTS) return held;
    all.push(KNOT_PLACES.map((_, j) => Number(j === worst)));
    wanted.push(held[worst]);
  }
}
