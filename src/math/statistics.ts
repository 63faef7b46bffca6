import { sumOf } from "./sums.js";

export const meanOf = (values: readonly number[]): number => sumOf(values) / values.length;

/** The median. Of an even number of values, it is the upper of the middle two. */
export const medianOf = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The sample's standard deviation; 0 for a single value. */
export function deviationOf(values: readonly number[]): number {
  const mean = meanOf(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / Math.max(1, values.length - 1));
}

/** Linear between the order statistics of ascending values. */
export function quantileOf(sorted: readonly number[], share: number): number {
  const place = share * (sorted.length - 1);
  const below = Math.floor(place);
  return sorted[below] + (place - below) * ((sorted[below + 1] ?? sorted[below]) - sorted[below]);
}

/** The p for which y falls as x^−p, by least squares on logarithms. Undefined without two positive points. */
export function fittedOrder(points: readonly (readonly [number, number])[]): number | undefined {
  const logs = points.filter(([x, y]) => x > 0 && y > 0).map((point) => point.map(Math.log));
  if (logs.length < 2) return undefined;
  const centre = meanOf(logs.map(([x]) => x));
  return -meanOf(logs.map(([x, y]) => (x - centre) * y)) / meanOf(logs.map(([x]) => (x - centre) ** 2));
}

/**
 * The quantile of an equally weighted sample, whose i-th smallest value stands for the share (i + ½)/n. It reorders the
 * values, by Hoare's selection.
 */
export function quantileIn(values: Float64Array, share: number): number {
  const place = Math.min(values.length - 1, Math.max(0, share * values.length - 0.5));
  const below = Math.floor(place);
  for (let [low, high] = [0, values.length - 1]; low < high;) {
    const pivot = values[below];
    let [i, j] = [low, high];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const moved = values[i];
      values[i++] = values[j];
      values[j--] = moved;
    }
    if (j < below) low = i;
    if (below < i) high = j;
  }
  let next = place > below ? Infinity : values[below];
  for (let i = below + 1; i < values.length; i++) next = Math.min(next, values[i]);
  return values[below] + (place - below) * (next - values[below]);
}
