import type { Curve } from "../market/types.js";
import { netOf, type Flows, type Option, type Right } from "./linear/form.js";

/** What a continuously compounded spread takes off a payment in so many years. */
export function spreadDiscount(spread: number, years: number): number {
  const x = -spread * years;
  // Over a month or so the series is as exact, and far quicker.
  return Math.abs(x) < 0.005 ? 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120))))) : Math.exp(x);
}

/** The curve with `spread` added to its zero rates. */
export function spreadCurve(curve: Curve, spread: number): Curve {
  return spread === 0 ? curve : { discount: (years) => curve.discount(years) * spreadDiscount(spread, years) };
}

export function presentValue({ times, amounts }: Flows, curve: Curve): number {
  return amounts.reduce((sum, amount, j) => sum + amount * curve.discount(times[j]), 0);
}

/** Each amount as worth today. */
export function discounted({ times, amounts }: Flows, curve: Curve): Flows {
  return { times, amounts: amounts.map((amount, j) => amount * curve.discount(times[j])) };
}

/** A run of flows less a strike, as seen at `time`. */
export type Strip = Pick<Right, "time" | "firstFlow" | "endFlow" | "strike" | "strikeTime">;

/** What each strip is worth today. */
export function stripValues(flows: Flows, strips: readonly Strip[], curve: Curve): number[] {
  const tails = tailSums(discounted(flows, curve).amounts);
  return strips.map(
    (strip) => tails[strip.firstFlow] - tails[strip.endFlow] - strip.strike * curve.discount(strip.strikeTime),
  );
}

/** tails[i] = Σ values[j] over j ≥ i, with a final 0. */
export function tailSums(values: readonly number[]): Float64Array {
  const tails = new Float64Array(values.length + 1);
  for (let i = values.length - 1; i >= 0; i--) tails[i] = tails[i + 1] + values[i];
  return tails;
}

/** The flows and strips whose value is what using each right pays. */
export function exerciseStrips(option: Option): [Flows, readonly Strip[]] {
  // A behavioural rule does not depend on the flows' value, so it can be applied directly to those that the holder
  // gets.
  const { flows, rights, side } = option.policy.kind === "behavioural" ? netOf(option) : option;
  if (side === 1) return [flows, rights];
  return [
    { times: flows.times, amounts: flows.amounts.map((amount) => -amount) },
    rights.map((right) => ({ ...right, strike: -right.strike })),
  ];
}
