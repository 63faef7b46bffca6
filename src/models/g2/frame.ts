import { quadratic, times, type Matrix, type Vector } from "../../math/small-matrix.js";

/**
 * Coordinates for two Gaussian factors x: u, a chosen mix of them, and v, a standard normal that is independent of it.
 */
export interface FactorFrame {
  /** The standard deviation of u. */
  readonly deviation: number;
  /** x = toFactors · (u, v), and (u, v) = toStates · x. */
  readonly toFactors: Matrix;
  readonly toStates: Matrix;
}

/** A share of a factor's variance below this is rounding, and v is then left at 0. */
const NO_VARIANCE = 1e-10;

/** For u = x₁ + mix[1] · x₂, where x has the covariance y. */
export function frameOf(y: Matrix, mix: Vector): FactorFrame {
  const variance = Math.max(0, quadratic(y, mix));
  // x's regression on u. What it leaves has no part in u, so lies along (−mix[1], 1).
  const [first, second] = variance > 0 ? times(y, mix).map((covariance) => covariance / variance) : [1, 0];
  const left = y[1][1] - second * second * variance;
  const spread = left > NO_VARIANCE * y[1][1] ? Math.sqrt(left) : 0;
  return {
    deviation: Math.sqrt(variance),
    toFactors: [
      [first, -mix[1] * spread],
      [second, spread],
    ],
    toStates: [mix, spread > 0 ? [-second / spread, first / spread] : [0, 0]],
  };
}
