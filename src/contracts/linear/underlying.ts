import type { Market } from "../../market/types.js";
import type { Contract } from "../contract.js";
import { spreadCurve, stripValues } from "../strips.js";
import { netOf, type LinearForm, type Option } from "./form.js";
import { combined, holdingsValue, paymentsIn, principalOf, type Holdings } from "./holdings.js";
import { SwapLegs } from "./swap-legs.js";

/** The bond or the receiver swap that rights are on. */
export interface Underlying {
  readonly whole: Holdings;
  /** What using one right gives. */
  entered(right: number): Holdings;
  /** The time from which what a right entered has the same remaining flows as the `whole`. */
  merges(right: number): number;
}

/** What a contract holds whether or not a right is used. */
export function heldIn({ contract, flows }: LinearForm, market: Market): Holdings {
  const { kind, held } = contract;
  if (kind === "debt" || kind === "cap" || flows.times.length === 0 || held === 0)
    return { payments: paymentsIn(flows), coupons: [] };
  const legs = new SwapLegs(contract, market).holdings();
  if (kind === "swap") return combined([[legs, held]]);
  return combined([
    [legs, -1],
    [{ payments: principalOf(contract), coupons: [] }, 1],
  ]);
}

function bondUnder(option: Option): Underlying {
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

export function underlyingOf(contract: Contract, option: Option, market: Market): Underlying {
  if (contract.kind === "debt") return bondUnder(option);
  const legs = new SwapLegs(contract, market);
  const curve = spreadCurve(market.discountCurve, contract.spread);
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
