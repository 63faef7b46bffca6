import type { Curve } from "../../market/types.js";
import { netOf, type Option } from "../contract.js";
import { holdingsValue, paymentsIn, type Holdings } from "../holdings.js";
import { stripValues } from "../strips.js";
import type { SwapLegs } from "./swap-legs.js";

/** The bond or the receiver swap that rights are on. */
export interface Underlying {
  readonly whole: Holdings;
  /** What using one right gives. */
  entered(right: number): Holdings;
  /** When what is left of that becomes what is left of the whole. */
  merges(right: number): number;
}

export function bondUnder(option: Option): Underlying {
  const { flows, rights } = netOf(option);
  const payments = paymentsIn(flows);
  return {
    whole: { payments, coupons: [] },
    entered(k) {
      const { firstFlow, strike, strikeTime } = rights[k];
      return { payments: [{ time: strikeTime, amount: -strike }, ...payments.slice(firstFlow)], coupons: [] };
    },
    merges: (k) => Math.max(rights[k].strikeTime, flows.times[rights[k].firstFlow - 1] ?? 0),
  };
}

export function swapUnder(option: Option, legs: SwapLegs, curve: Curve): Underlying {
  const { flows, rights } = netOf(option);
  const values = stripValues(flows, rights, curve);
  return {
    whole: legs.holdings(),
    entered(k) {
      const { strikeTime } = rights[k];
      const swap = legs.holdings(strikeTime);
      const fee = (values[k] - holdingsValue(swap, curve)) / curve.discount(strikeTime);
      return { ...swap, payments: [{ time: strikeTime, amount: fee }, ...swap.payments] };
    },
    merges: (k) => Math.max(rights[k].strikeTime, legs.paidBefore(rights[k].strikeTime)),
  };
}
