/** Gaussian-process regression: the lengths that make some observations likeliest, and where to observe next. */
import { factorise, solveFactored, solveLower } from "../math/cholesky.js";
import { dot, sumOfSquares } from "../math/sums.js";
import { matern, maternSlope, squaredDistance } from "./matern.js";

/** Points of `size` numbers each, laid end to end. */
export interface Points {
  readonly size: number;
  readonly values: Float64Array;
}

/**
 * The Gaussian process's hyperparameters. Each feature is multiplied by its weight, which is one over its length scale.
 * An observation's variance is the kernel's, plus the `nugget`.
 */
export interface Hyperparameters {
  readonly weights: readonly number[];
  readonly nugget: number;
}

/** For features of about unit spread. The prior keeps a few observations from dismissing a feature. */
const PRIOR = { weight: 0.15, logDeviation: 1.2, nugget: 1e-4, leastNugget: 1e-8 };
const TUNING = { steps: 30, firstStep: 0.3, longestStep: 1 };

export const firstHyperparameters = (size: number): Hyperparameters => ({
  weights: new Array<number>(size).fill(PRIOR.weight),
  nugget: PRIOR.nugget,
});

export const countOf = ({ size, values }: Points): number => values.length / size;

export function pick({ size, values }: Points, chosen: readonly number[]): Points {
  const picked = new Float64Array(size * chosen.length);
  chosen.forEach((point, i) => picked.set(values.subarray(point * size, (point + 1) * size), i * size));
  return { size, values: picked };
}

export const weightedPoints = ({ size, values }: Points, { weights }: Hyperparameters): Points => ({
  size,
  values: values.map((value, i) => value * weights[i % size]),
});

/** Cholesky's factor of the covariance of observations at weighted points. */
export function covarianceFactor(points: Points, nugget: number): Float64Array {
  const { size, values } = points;
  const count = countOf(points);
  const matrix = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++)
      matrix[i * count + j] = matern(squaredDistance(values, i * size, values, j * size, size));
    matrix[i * count + i] = 1 + nugget;
  }
  factorise(matrix, count);
  return matrix;
}

/** Row j holds column j of the inverse of a factor's leading block. */
function inverseColumns(factor: Float64Array, stride: number, count: number): Float64Array {
  const columns = new Float64Array(count * count);
  for (let j = 0; j < count; j++) {
    columns[j * count + j] = 1;
    solveLower(factor, stride, columns.subarray(j * count, (j + 1) * count), j);
  }
  return columns;
}

/**
 * The variance of each of the first `count` observations, given the others among them. Held out of their fit, one would
 * lie above its prediction by its coefficient times that.
 */
export function heldOutVariances(factor: Float64Array, stride: number, count = stride): number[] {
  const columns = inverseColumns(factor, stride, count);
  return Array.from({ length: count }, (_, i) => 1 / sumOfSquares(columns.subarray(i * count + i, (i + 1) * count)));
}

/** The variance that is left at a point, as a share of the kernel's, from its covariances with the observations. */
export function varianceLeft(factor: Float64Array, covariances: Float64Array): number {
  const solved = covariances.slice();
  solveLower(factor, solved.length, solved);
  return Math.max(0, 1 - sumOfSquares(solved));
}

/** The derivatives of the log likelihood, at its best amplitude, by the logarithms of the weights and of the nugget. */
function likelihoodSlopes(given: Points, observed: Float64Array, tuning: Hyperparameters): Float64Array {
  const points = weightedPoints(given, tuning);
  const { size, values } = points;
  const count = observed.length;
  const factor = covarianceFactor(points, tuning.nugget);
  const solved = observed.slice();
  solveFactored(factor, count, solved);
  const amplitude = dot(observed, solved) / count || 1;
  const columns = inverseColumns(factor, count, count);
  const slopes = new Float64Array(size + 1);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      let inverse = 0;
      for (let k = i; k < count; k++) inverse += columns[i * count + k] * columns[j * count + k];
      const excess = (solved[i] * solved[j]) / amplitude - inverse;
      if (j === i) slopes[size] += (excess * tuning.nugget) / 2;
      const pull = 2 * excess * maternSlope(squaredDistance(values, i * size, values, j * size, size));
      for (let d = 0; d < size; d++) {
        const gap = values[i * size + d] - values[j * size + d];
        slopes[d] += pull * gap * gap;
      }
    }
  }
  return slopes;
}

/** Climbs the posterior from `start`. Each step follows a slope's sign, and grows while that sign holds. */
export function likeliestHyperparameters(
  points: Points,
  observed: Float64Array,
  start: Hyperparameters,
): Hyperparameters {
  const { size } = points;
  const logs = [...start.weights, start.nugget].map(Math.log);
  const steps = logs.map(() => TUNING.firstStep);
  const signs = logs.map(() => 0);
  const tuningOf = (): Hyperparameters => ({
    weights: logs.slice(0, size).map(Math.exp),
    nugget: Math.exp(logs[size]),
  });
  for (let round = 0; round < TUNING.steps && steps.some((step) => step > 0.08); round++) {
    likelihoodSlopes(points, observed, tuningOf()).forEach((slope, d) => {
      const [centre, deviation] =
        d < size ? [PRIOR.weight, PRIOR.logDeviation] : [PRIOR.nugget, 3 * PRIOR.logDeviation];
      const sign = Math.sign(slope - (logs[d] - Math.log(centre)) / deviation ** 2) || 0;
      steps[d] = Math.min(TUNING.longestStep, steps[d] * (sign * signs[d] > 0 ? 1.2 : sign * signs[d] < 0 ? 0.5 : 1));
      signs[d] = sign;
      logs[d] += sign * steps[d];
    });
    logs[size] = Math.max(logs[size], Math.log(PRIOR.leastNugget));
  }
  return tuningOf();
}

/**
 * Extends `chosen` to `count` of the weighted points, each time by the one that is least known: whose variance, times
 * its `importance`, is greatest.
 */
export function leastKnown(
  points: Points,
  importance: readonly number[],
  nugget: number,
  chosen: readonly number[],
  count: number,
): number[] {
  const { size, values } = points;
  const all = countOf(points);
  const variances = new Float64Array(all).fill(1);
  // By point, its row of the Cholesky factor so far.
  const rows = new Float64Array(all * count);
  const order = [...chosen];
  for (let n = 0; n < count; n++) {
    if (n === order.length) {
      let best = 0;
      for (let i = 1; i < all; i++) if (variances[i] * importance[i] > variances[best] * importance[best]) best = i;
      order.push(best);
    }
    const pivot = order[n];
    const deviation = Math.sqrt(Math.max(0, variances[pivot]) + nugget);
    for (let i = 0; i < all; i++) {
      let sum = matern(squaredDistance(values, i * size, values, pivot * size, size));
      for (let k = 0; k < n; k++) sum -= rows[i * count + k] * rows[pivot * count + k];
      rows[i * count + n] = sum / deviation;
      variances[i] -= (sum * sum) / (deviation * deviation);
    }
    variances[pivot] = -Infinity;
  }
  return order;
}
