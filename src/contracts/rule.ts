/**
 * What happens to a contract on one date, as a traced function. Every value is one recursion over it,
 *
 *     valueₖ = cashₖ + keepₖ · discountₖ · valueₖ₊₁
 *
 * where `keep` is the share that lives on. A kernel runs the rule on each path, and the host on a single one.
 */
import { RecordLayout } from "../../kernels/record.js";
import { Float } from "../../kernels/values.js";
import type { Flows } from "./linear/form.js";
import type { Strip } from "./strips.js";

/** A regression sees a rate in units of this, so that the regressor is of order 1. */
export const RATE_UNIT = 0.03;

/** What a rule sees at one date. */
export interface DateView<Name extends string = string> {
  readonly record: Record<Name, Float>;
  /** The values of the strips that the rule observes. A strip is a run of known flows, less a strike. */
  readonly strips: readonly Float[];
  /** The `memory` that the rule returned at the date before: zeros at first. */
  readonly memory: readonly Float[];
}

/**
 * What a rule gives at one date: `given` cash and the share that lives on, or a `choice`. With neither, the holder
 * chooses between taking the first strip's value and going on.
 */
export interface Settlement {
  readonly given?: { readonly cash: Float; readonly keep: Float };
  /**
   * Both cash and a right: `cash` is paid either way, and using the right adds `gain` and ends the contract. What that
   * gives up is regressed, and may be worth less than nothing.
   */
  readonly choice?: { readonly cash: Float; readonly gain: Float };
  readonly memory?: readonly Float[];
  /** What a regression should see of the memory. Each is of order 1. */
  readonly regressors?: readonly Float[];
  readonly ledger?: Ledger;
  readonly note?: NoteLedger;
  /**
   * The value of the cash that has been counted but not yet paid: on the share that stays, and on that which leaves
   * now.
   */
  readonly toCome?: { readonly staying: Float; readonly leaving: Float };
}

/** A note's cash by name, per unit of what is alive on arrival. Values are as of the date. */
export interface NoteLedger {
  /** The share that the target has not yet ended: for the period that starts now, and after this date. */
  readonly entering: Float;
  readonly living: Float;
  /** The price of a zero-coupon bond to the running period's end. */
  readonly end: Float;
  /** The coupon that becomes known: of the period that starts, or of the one that has been running. */
  readonly opening: Float;
  readonly closing: Float;
}

/**
 * A loan's cash by name, per unit of what is alive on arrival. The interest is the holder's, and the rest the whole
 * loan's.
 */
export interface Ledger {
  /** The balance that earns the running period's interest, that period's payment, and what one unit of it is worth. */
  readonly earning: Float;
  readonly interest: Float;
  readonly principal: Float;
  readonly paid: Float;
  /** What defaults at that period's end, and what its recovery is worth. */
  readonly defaulted?: Float;
  readonly recoveredValue?: Float;
  /**
   * What movers repay on this date, before its right is used. It reaches the holder when that right's repayment would.
   */
  readonly moved?: Float;
  /** The balance that the date's right repays, the interest that comes with it, and what one unit of those is worth. */
  readonly balance: Float;
  readonly accrued: Float;
  readonly repaid: Float;
  readonly price: Float;
}

export interface DateRule<Name extends string = string> {
  /** Names the rule's structure. Rules with one key share a kernel. */
  readonly key: string;
  readonly strips: number;
  /** The numbers of its own that it needs at each date. */
  readonly record: RecordLayout<Name>;
  readonly memory: number;
  /** Whether its settlements have a `choice`. */
  readonly chooses?: boolean;
  settle(view: DateView<Name>): Settlement;
}

/** One strip for each date, and which of the market's curves values them. */
export interface ObservedStrips {
  readonly flows: Flows;
  readonly strips: readonly Strip[];
  readonly curve: "discountCurve" | "curve";
}
