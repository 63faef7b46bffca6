import { GROUPS } from "./path-source.js";

/** A number as each independent group of paths estimates it. An exact number is the same in all of them. */
export type Estimate = Float64Array;

export const exactly = (value: number): Estimate => new Float64Array(GROUPS).fill(value);

/** Groups that lie this far to either side of their mean have a standard error of 1. */
export const SWING = Math.sqrt(GROUPS - 1);

/** An estimate that only carries a mean and an error. It must not be added to another. */
export function swinging(mean: number, error: number, estimate = exactly(0)): Estimate {
  for (let group = 0; group < GROUPS; group += 2) {
    estimate[group] = mean + SWING * error;
    estimate[group + 1] = mean - SWING * error;
  }
  return estimate;
}

/** Estimates that share paths must be added before this is taken: their errors do not add in quadrature. */
export function summarise(estimate: Estimate, scale = 1): { value: number; standardError: number } {
  // Measured from the first group, so that an exact number has an error of exactly 0.
  let [sum, squares] = [0, 0];
  for (let i = 1; i < GROUPS; i++) {
    const difference = estimate[i] - estimate[0];
    sum += difference;
    squares += difference * difference;
  }
  const variance = Math.max(0, squares - (sum * sum) / GROUPS) / (GROUPS - 1);
  return {
    value: scale * (estimate[0] + sum / GROUPS) + 0,
    standardError: Math.abs(scale) * Math.sqrt(variance / GROUPS),
  };
}

/** Each `xError` is the standard error of `x`. */
export type WithErrors<Name extends string> = Readonly<Record<Name | `${Name}Error`, number>>;

export function withErrors<Name extends string>(
  estimates: Readonly<Record<Name, Estimate>>,
  scale = 1,
): WithErrors<Name> {
  const entries = Object.entries<Estimate>(estimates).flatMap(([name, estimate]) => {
    const { value, standardError } = summarise(estimate, scale);
    return [
      [name, value],
      [`${name}Error`, standardError],
    ];
  });
  return Object.fromEntries(entries) as WithErrors<Name>;
}
