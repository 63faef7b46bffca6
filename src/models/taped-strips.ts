/** Flows and strikes as worth today, with how the market moves each. */
import type { Flows } from "../contracts/linear/form.js";
import type { Strip } from "../contracts/strips.js";
import type { CurveName, MarketTape } from "../market/market-tape.js";
import type { Curve } from "../market/types.js";
import { NO_CHANGE, type Change } from "../math/tape.js";

export type Strips = readonly [Flows, readonly Strip[]];

/** Something as it is today, and as it is one step along each direction that changes it. */
export interface Moving<T> {
  readonly now: T;
  readonly moved: readonly (readonly [direction: Change, T])[];
}

export const mapMoving = <T, U>({ now, moved }: Moving<T>, map: (one: T) => U): Moving<U> => ({
  now: map(now),
  moved: moved.map(([direction, one]) => [direction, map(one)]),
});

export interface TapedStrips {
  readonly flows: Flows;
  readonly strips: readonly Strip[];
  readonly curve: Curve;
  readonly name: CurveName;
  /** The change in today's value of each flow, and of each strip's strike. */
  readonly amounts: readonly Change[];
  readonly strikes: readonly Change[];
}

/** An amount that differs by less has only been rounded another way. */
const ROUNDING = 1e-13;

/** `curve` is the market's curve of that `name`, with any spread. */
export function tapeStrips(
  tape: MarketTape,
  { now: [flows, strips], moved }: Moving<Strips>,
  curve: Curve,
  name: CurveName = "discountCurve",
): TapedStrips {
  const change = (time: number, amount: number, amountIn: (moved: Strips) => number): Change => {
    const discount = curve.discount(time);
    const node = tape.addLogDiscount(tape.node(), time, amount * discount, name);
    for (const [direction, other] of moved) {
      const step = amountIn(other) - amount;
      if (Math.abs(step) > ROUNDING) tape.add(node, direction, step * discount);
    }
    return node;
  };
  return {
    flows,
    strips,
    curve,
    name,
    amounts: flows.amounts.map((amount, j) => change(flows.times[j], amount, ([other]) => other.amounts[j])),
    strikes: strips.map(({ strike, strikeTime }, k) => change(strikeTime, strike, ([, other]) => other[k].strike)),
  };
}

/** tails[i] = Σ weight(j) · changes[j] over j ≥ i, with a final `NO_CHANGE`. */
export function tailChanges(
  tape: MarketTape,
  changes: readonly Change[],
  weight: (j: number) => number = () => 1,
): Change[] {
  const tails = new Array<Change>(changes.length + 1).fill(NO_CHANGE);
  for (let j = changes.length - 1; j >= 0; j--) tails[j] = tape.sum(tails[j + 1], 1, changes[j], weight(j));
  return tails;
}
