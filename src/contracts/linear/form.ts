import type { Contract, Periods, Policy, WatchedRate } from "../contract.js";

/**
 * A contract in one market, as known flows and rights on a coupon bond. Closed forms, the PDE, the lattices and the
 * models' fits read this form. All is per unit of notional, with time in years from today.
 */
export interface LinearForm {
  readonly contract: Contract;
  /**
   * What the holder receives if no right is ever used. A floating coupon stands as the flows that replicate it. An
   * adjustable loan has no linear form: its flows are only those along today's forward rates, and it has no `option`.
   */
  readonly flows: Flows;
  readonly option?: Option;
  /** Interest earned so far in the running period. It is part of the flows: a value less this is a clean value. */
  readonly accrued?: number;
  /** When a price is paid, if that is later than today. */
  readonly settlement?: number;
  /** The trade has made its last payment, or its last right has lapsed. It has no flows and no option. */
  readonly matured?: true;
}

/** Known amounts at ascending times. */
export interface Flows {
  readonly times: readonly number[];
  readonly amounts: readonly number[];
}

/**
 * Rights on a coupon bond. Using right k at its time t pays
 *
 *     E = side · (Σ amounts[j] P(t, times[j]) − strike · P(t, strikeTime)),   firstFlow ≤ j < endFlow
 *
 * and the contract is worth its flows plus `position` times the value of the rights.
 */
export interface Option {
  readonly policy: Policy;
  /** +1 where the holder owns the rights, −1 where the other party does (a callable bond, a mortgage). */
  readonly position: 1 | -1;
  /** +1 for a call on the bond (a receiver swaption, a floor, a prepayment), −1 for a put. */
  readonly side: 1 | -1;
  /** The fixed or contract rate. */
  readonly rate: number;
  readonly flows: Flows;
  /** The coupon periods of the bond, which say what swap each right enters. */
  readonly periods: readonly Period[];
  readonly watched?: WatchedRate;
  /** At least one, at strictly ascending times from 0 on. */
  readonly rights: readonly Right[];
  /**
   * The same rights on the flows that reach the holder, where a servicer takes a fee or passes them on late. The
   * borrower decides on `flows` and `rights`, and `net` says what the decision does to the contract's value.
   */
  readonly net?: Pick<Option, "flows" | "rights">;
}

/** The option as it bears on the holder. */
export const netOf = (option: Option): Option => (option.net ? { ...option, ...option.net, net: undefined } : option);

export interface Period {
  readonly start: number;
  readonly end: number;
  /** The year fraction that the rate is paid on. */
  readonly accrual: number;
  /** The scheduled amount outstanding during the period. */
  readonly balance: number;
}

export interface Right {
  /** When the decision is made. */
  readonly time: number;
  readonly firstFlow: number;
  readonly endFlow: number;
  /** Includes any penalty or call premium. */
  readonly strike: number;
  /** That penalty or premium, per unit of balance. */
  readonly premium?: number;
  /** What one borrower owes then, where the periods' balances are net of movers. */
  readonly ownBalance?: number;
  /** The rate in a rule's incentive, where that is not the option's. */
  readonly rate?: number;
  /**
   * When the strike is paid: after `time` where there is notice or a lag, and before it for a compounded caplet, whose
   * strike earns the floating rate in between.
   */
  readonly strikeTime: number;
  /** The periods entered are firstPeriod ≤ i < endPeriod. */
  readonly firstPeriod: number;
  readonly endPeriod: number;
}

/** A right on the periods from `first` up to `end`, where each period has one flow. */
export function rightOn(time: number, first: number, end: number, strike: number, strikeTime = time): Right {
  return { time, firstFlow: first, endFlow: end, strike, strikeTime, firstPeriod: first, endPeriod: end };
}

/** What one borrower owes at a right, which limits how much of a yearly allowance can be used. */
export const ownBalanceAt = ({ rights, periods }: Pick<Option, "rights" | "periods">, right: number): number =>
  rights[right].ownBalance ?? periods[rights[right].firstPeriod].balance;

/** The time of the last flow; 0 if there is none. */
export const lastTime = ({ times }: Flows): number => times.at(-1) ?? 0;

export const NO_FLOWS: Flows = { times: [], amounts: [] };

export const periodList = ({ bounds, accruals, balances }: Periods): Period[] =>
  accruals.map((accrual, i) => ({ start: bounds[i], end: bounds[i + 1], accrual, balance: balances[i] }));
