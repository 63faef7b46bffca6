/**
 * A trade as fixed payments and floating coupons, which can be valued on later dates too. A linear form's flows only
 * replicate its value today.
 */
import type { Curve } from "../../market/types.js";
import type { Contract, Periods } from "../contract.js";
import { presentValue } from "../strips.js";
import type { Flows } from "./form.js";

export interface Payment {
  readonly time: number;
  readonly amount: number;
  /** For interest: the times between which it is earned. */
  readonly earned?: readonly [from: number, to: number];
}

/**
 * A floating period's interest and balance: worth `amount` at its start, it earns the period's rate until it is `paid`.
 */
export interface FloatingCoupon extends Payment {
  readonly paid: number;
}

export interface Holdings {
  readonly payments: readonly Payment[];
  readonly coupons: readonly FloatingCoupon[];
}

/** The payments in order of time, with those at one time added together. */
export function flowsOf(payments: readonly Payment[]): Flows {
  const byTime = new Map<number, number>();
  for (const { time, amount } of payments) byTime.set(time, (byTime.get(time) ?? 0) + amount);
  const times = [...byTime.keys()].sort((a, b) => a - b);
  return { times, amounts: times.map((time) => byTime.get(time)!) };
}

export const paymentsIn = ({ times, amounts }: Flows): Payment[] =>
  times.map((time, j) => ({ time, amount: amounts[j] }));

export const holdingsValue = ({ payments, coupons }: Holdings, curve: Curve): number =>
  presentValue(flowsOf([...payments, ...coupons]), curve);

/** Σ weight · holdings */
export function combined(parts: readonly (readonly [Holdings, weight: number])[]): Holdings {
  const payments = parts.flatMap(([own, weight]) =>
    own.payments.map(({ time, amount }) => ({ time, amount: weight * amount })),
  );
  const coupons = new Map<string, FloatingCoupon>();
  for (const [own, weight] of parts) {
    for (const { time, paid, amount } of own.coupons) {
      const key = `${time} ${paid}`;
      coupons.set(key, { time, paid, amount: weight * amount + (coupons.get(key)?.amount ?? 0) });
    }
  }
  return { payments: paymentsIn(flowsOf(payments)), coupons: [...coupons.values()] };
}

/** What comes with the last payment, above par. */
export const premiumOf = ({ periods, redemption = 1 }: Contract): number => (redemption - 1) * periods.balances.at(-2)!;

/** A loan's principal, with any premium. */
export const principalOf = (contract: Contract): Payment[] => [
  ...repaymentsOf(contract.periods),
  { time: contract.periods.payTimes.at(-1)!, amount: premiumOf(contract) },
];

/** Each fall in the balance, on its period's payment date. */
export const repaymentsOf = ({ balances, payTimes }: Periods): Payment[] =>
  payTimes.map((time, i) => ({ time, amount: balances[i] - balances[i + 1] }));
