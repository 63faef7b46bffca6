import type { Flows } from "./linear/form.js";

/**
 * How an option's rights are used, as a method finds it. Each figure comes once for each independent estimate of it:
 * one for each group of paths, or a single one where it is exact. Values are today's, deflated path by path.
 */
export interface RunOff {
  readonly estimates: number;
  /** For each right: the mean share that is left after it, under the pricing measure. */
  readonly alive: readonly ArrayLike<number>[];
  /** What flows after a right are worth on the share that has gone by then, and on the share that goes just then. */
  gone(right: number, flows: Flows): ArrayLike<number>;
  used(right: number, flows: Flows): ArrayLike<number>;
  /** The 5th and 95th percentiles of the share that is left after a right. */
  range?(right: number): readonly [low: number, high: number];
}

/** The probability in each tail outside a `range`. */
export const TAIL = 0.05;
