/** A coupon formula as tensor ops. A kernel traces them, and the host runs them on plain numbers. */
import { hostFloat, numberOnHost } from "../../../kernels/on-host.js";
import { smoothStep, type Float } from "../../../kernels/values.js";
import type { Expression, Formula } from "./parse.js";

/** What a formula's leaves stand for. `shares` holds, for each `in_range`, the share of the period spent inside it. */
export interface Leaves {
  readonly numbers: readonly Float[];
  readonly rates: readonly Float[];
  readonly previous: Float;
  readonly shares: readonly Float[];
}

/** A divisor is held this far from 0, which a rate may cross. */
const LEAST_DIVISOR = 1e-6;

export function formulaValue(node: Expression, leaves: Leaves): Float {
  switch (node.kind) {
    case "number":
      return leaves.numbers[node.place];
    case "observed":
      return leaves.rates[node.place];
    case "range":
      return leaves.shares[node.place];
    case "previous":
      return leaves.previous;
    case "negated":
      return formulaValue(node.of, leaves).neg();
    case "div": {
      const divisor = formulaValue(node.right, leaves);
      return formulaValue(node.left, leaves).div(
        divisor.lt(0).select(divisor.min(-LEAST_DIVISOR), divisor.max(LEAST_DIVISOR)),
      );
    }
    default:
      return formulaValue(node.left, leaves)[node.kind](formulaValue(node.right, leaves));
  }
}

/** By range: how far its x lies above its lower bound, and below its upper one. */
export const rangeMargins = ({ ranges }: Formula, leaves: Leaves): [Float, Float][] =>
  ranges.map((range) => {
    const [x, low, high] = range.map((node) => formulaValue(node, leaves));
    return [x.sub(low), high.sub(x)];
  });

/** The width of an edge that is not smoothed. A value exactly on it counts as across, however float32 rounds it. */
export const SHARP = 1e-7;

/** From 0 to 1, as a margin rises through 0 over a `width`. */
export const crossed = (margin: Float, width: Float | number): Float =>
  smoothStep(
    margin
      .add(2 * SHARP)
      .div(width)
      .add(0.5),
  );

/** By range: 1 where it holds now, and 0 where it does not. */
export const rangesHeld = (formula: Formula, leaves: Leaves, widths: readonly (Float | number)[]): Float[] =>
  rangeMargins(formula, leaves).map(([above, below], i) =>
    crossed(above, widths[i]).add(crossed(below, widths[i])).sub(1).max(0),
  );

export const hostLeaves = ({ numbers }: Formula, rates: readonly number[], previous: number): Leaves => ({
  numbers: numbers.map(hostFloat),
  rates: rates.map(hostFloat),
  previous: hostFloat(previous),
  shares: [],
});

/**
 * The coupon's rate if the observed `rates` stay as they are through the period. `width` smooths each range's edges.
 */
export function couponAt(formula: Formula, rates: readonly number[], previous: number, width = SHARP): number {
  const leaves = hostLeaves(formula, rates, previous);
  const shares = rangesHeld(
    formula,
    leaves,
    formula.ranges.map(() => width),
  );
  return numberOnHost(formulaValue(formula.root, { ...leaves, shares }));
}
