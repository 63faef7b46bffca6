/** A researcher's own payoff, written over traced tensors. */
import type { Float } from "../../kernels/values.js";

/** What a payoff sees at each of the trade's rights. */
export interface PayoffDate {
  /** What using the right would pay. */
  readonly exercise: Float;
  readonly years: Float;
  /** As in a coupon formula: the floating rate of the period that the right opens, and a quoted swap's par rate. */
  readonly rate: Float;
  cms(tenor: string): Float;
  /** What it returned as its `memory` at the last right: zeros at first. */
  readonly memory: readonly Float[];
}

/** The cash that is paid, the share of the contract that lives on, and up to eight numbers to remember. */
export type PayoffPlugIn = (date: PayoffDate) => {
  readonly cash: Float;
  readonly keep: Float;
  readonly memory?: readonly Float[];
};

let count = 0;

/**
 * A new key for a plug-in. Kernels are cached by key and functions cannot be compared, so each plug-in needs its own.
 */
export const newKey = (): string => `plug-in ${count++}`;

export const PLUG_IN_NEEDS_RIGHTS =
  "a payoff of your own needs a trade with rights on fixed coupons, such as a bermudan";
