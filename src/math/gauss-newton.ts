/**
 * Non-linear least squares by damped Gauss–Newton steps. `ml-levenberg-marquardt` takes uphill steps too and has no
 * test for a settled solution; a fit that is repeated under bumps, or whose errors are reported, must reach its
 * minimum.
 */
import { leastSquares } from "./least-squares.js";
import { sumOfSquares } from "./sums.js";

type Residuals = (x: readonly number[]) => number[];

const MAX_ITERATIONS = 200;
const SETTLED = 1e-7;

/** A row for each residual, by central differences. */
export function jacobian(residuals: Residuals, x: readonly number[], step = 1e-3): number[][] {
  const columns = x.map((_, k) => {
    const [up, down] = [step, -step].map((change) => residuals(x.with(k, x[k] + change)));
    return up.map((value, i) => (value - down[i]) / (2 * step));
  });
  return columns[0].map((_, i) => columns.map((column) => column[i]));
}

/**
 * The least sum of squared residuals within the bounds. Each unknown should be of order 1. One that presses against its
 * bound stays on it.
 */
export function minimiseSquares(
  residuals: Residuals,
  start: readonly number[],
  bounds: readonly (readonly [low: number, high: number])[],
): number[] {
  const bounded = (x: readonly number[]): number[] =>
    x.map((value, k) => Math.min(bounds[k][1], Math.max(bounds[k][0], value)));
  let x = bounded(start);
  let misses = residuals(x);
  for (let iteration = 0, damping = 0; iteration < MAX_ITERATIONS && x.length > 0; iteration++) {
    const slopes = jacobian(residuals, x);
    const pressed = x.map((value, k) => {
      const gradient = slopes.reduce((sum, row, i) => sum + row[k] * misses[i], 0);
      return value === bounds[k][gradient > 0 ? 0 : 1];
    });
    const rows = slopes.map((row) => row.map((slope, k) => (pressed[k] ? 0 : slope)));
    const size = Math.sqrt(sumOfSquares(rows.flat()));
    for (; ; damping = Math.max(1e-4, 4 * damping)) {
      const brakes = x.map((_, k) => x.map((__, j) => (j === k ? damping * size : 0)));
      const step = leastSquares([...rows, ...brakes], [...misses, ...x.map(() => 0)]);
      const next = bounded(x.map((value, k) => value - step[k]));
      if (!next.some((value, k) => Math.abs(value - x[k]) > SETTLED)) return next.every(Number.isFinite) ? next : x;
      const trial = residuals(next);
      // Near the minimum, rounding hides the gain of a good step.
      if (!(sumOfSquares(trial) <= sumOfSquares(misses) * (1 + 1e-10))) continue;
      [x, misses, damping] = [next, trial, damping > 1e-4 ? damping / 4 : 0];
      break;
    }
  }
  return x;
}
