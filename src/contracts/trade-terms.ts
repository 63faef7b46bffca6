import type { Source } from "../errors.js";
import type { DateRules } from "../market/dates/schedule.js";
import type { PayoffPlugIn } from "./plug-in.js";

export const SIDES = ["payer", "receiver"] as const;
export const PAYMENTS_PER_YEAR = {
  annual: 1,
  semiannual: 2,
  quarterly: 4,
  monthly: 12,
  fortnightly: 26,
  weekly: 52,
} as const;
export const AMORTISATIONS = ["bullet", "annuity", "linear", "savings"] as const;
export const DEPOSIT_CATEGORIES = ["retail-transactional", "retail-savings", "wholesale"] as const;
export const SETTLEMENTS = ["physical", "cash", "par-yield"] as const;
export const STRIPS = ["interest", "principal", "servicing"] as const;
export const PENALTY_RULES = ["fixed", "make-whole"] as const;
export const CALL_STYLES = ["dates", "coupons", "american"] as const;

export type Frequency = keyof typeof PAYMENTS_PER_YEAR;
export type Amortisation = (typeof AMORTISATIONS)[number];

/** A clean price, as a share of the balance, from a time on. */
export interface PriceStep {
  readonly time: string;
  readonly price: number;
}

/** All of a trade but its type. Rates are decimals. A time is a tenor from today (`10Y`) or a date (`2031-03-21`). */
export interface TradeTerms extends DateRules {
  readonly id: string;
  /** Whether the holder pays or receives the fixed rate. */
  readonly side?: (typeof SIDES)[number];
  /** Today's outstanding amount; negative for a short position. A mortgage is valued for the lender. */
  readonly notional: number;
  /** The fixed rate or the strike. For a floater or a `couponFormula`, the running period's whole rate. */
  readonly rate: number;
  /**
   * The rate of each period that has not begun, such as `max(8% - rate, 0)`. A new trade's `rate` is then 0 or left
   * out.
   */
  readonly couponFormula?: string;
  /**
   * A note ends once its coupons add up to `target`, as a share of the balance. `paid` is the sum of its past coupons.
   */
  readonly target?: number;
  readonly paid?: number;
  /** The mean reversion of this trade's model, in place of the run's. */
  readonly meanReversion?: number;
  /** What happens at each of its rights, in place of their own policy. */
  readonly payoff?: PayoffPlugIn;
  /** The rate in the periods that start at or after each time. */
  readonly rateSchedule?: readonly { readonly time: string; readonly rate: number }[];
  /** How often the rate compounds, where that is not at each payment: `semiannual` for a Canadian mortgage. */
  readonly rateCompounding?: Frequency;
  /** The higher strike of a collar or a corridor, whose `rate` is the lower. */
  readonly upperRate?: number;
  /** What a corridor pays in each period that fixes between its strikes, in place of a spread of caps. */
  readonly rangeCoupon?: number;
  /** How often a floating rate resets, where that is not at each payment. */
  readonly resetFrequency?: Frequency;
  /** How far a floating rate may move, up or down, at its first reset and at each later one. */
  readonly firstCap?: number;
  readonly periodicCap?: number;
  /** The most and the least that a floating rate can be, its margin included. A sight deposit has a floor too. */
  readonly couponCap?: number;
  readonly couponFloor?: number;
  /** The share of a sight deposit that stays, and runs off until its `maturity`. The rest leaves overnight. */
  readonly coreShare?: number;
  /** The share of a rise in the one-month rate that a sight deposit's rate follows, and of a fall, if that differs. */
  readonly passThrough?: number;
  readonly passThroughDown?: number;
  /** How long a sight deposit's rate takes to follow the market's, as a tenor. */
  readonly passThroughLag?: string;
  /** The share of a term deposit that is redeemed early, and leaves overnight. */
  readonly withdrawal?: number;
  /** Which of the supervisor's caps apply to a sight deposit. */
  readonly depositCategory?: (typeof DEPOSIT_CATEGORIES)[number];
  /** When the first period begins: today if left out. For an option, the first exercise. */
  readonly start?: string;
  readonly maturity: string;
  /** When the first period ends, where that one is odd. */
  readonly firstPayment?: string;
  /** When a loan's rate resets. It then floats at its `floatSpread`, or without one is worth par. */
  readonly fixedPeriod?: string;
  readonly frequency?: Frequency;
  readonly amortisation?: Amortisation;
  /** The time until which no principal is repaid. */
  readonly interestOnly?: string;
  /** When the instalments would have repaid the loan. The rest is a balloon at `maturity`. */
  readonly amortisationEnd?: string;
  /** What comes back at maturity, as a share of the balance. */
  readonly redemption?: number;
  /** For how many business days before a coupon a bond trades without it. */
  readonly exDividendDays?: number;
  /** `none`, `optimal`, `partial:20`, `cpr:6`, `psa:150`, `step:20` or `logistic:3:17:-2.5:2`, in percent. */
  readonly prepayment?: string;
  /** The first time at which a bond can be called, a loan prepaid or a swap cancelled; by default its first payment. */
  readonly firstCall?: string;
  /** The last time at which a right can be used. */
  readonly lastExercise?: string;
  /** The only times at which a right can be used. A swap that is entered inside a period accrues from that day. */
  readonly exerciseDates?: readonly string[];
  /** Paid on the amount called or prepaid. */
  readonly penalty?: number;
  /** The penalty from each time on. */
  readonly penaltySchedule?: readonly { readonly time: string; readonly penalty: number }[];
  /** Under `make-whole` the penalty is at least the lender's loss. */
  readonly penaltyRule?: (typeof PENALTY_RULES)[number];
  /** `cdr:2` or `sda:100`, in percent. */
  readonly default?: string;
  /** The share of a default that is lost. The rest comes back after the lag. */
  readonly severity?: number;
  readonly recoveryLagMonths?: number;
  /** Whether the loan has defaulted already, and so is worth only its recovery. */
  readonly defaulted?: boolean;
  /** The share of an offer that is taken up. With it, a loan that starts later counts its payout. */
  readonly pullThrough?: number;
  /** Set where only the interest, the principal or the servicing fee is held. */
  readonly strip?: (typeof STRIPS)[number];
  /** The swap whose rate borrowers watch, by default the one to maturity, and how late they see it. */
  readonly mortgageRateTenor?: string;
  readonly mortgageRateLagMonths?: number;
  /** Added to the continuously compounded zero curve that discounts this trade. */
  readonly spread?: number;
  /** The margin over the floating rate. */
  readonly floatSpread?: number;
  /** The market mortgage rate less the swap rate. */
  readonly mortgageSpread?: number;
  /**
   * The margin over the market's rate at which an income projection renews the trade. By default it is the first that
   * is given of `floatSpread`, `mortgageSpread` and `spread`.
   */
  readonly renewalMargin?: number;
  /**
   * What a pass-through's servicer keeps of the loans' `rate`, a year. It comes off an amortising swap's fixed rate
   * too.
   */
  readonly servicingFee?: number;
  /** A seasoned loan's first principal. */
  readonly originalNotional?: number;
  /** A seasoned loan's age, as a tenor. */
  readonly age?: string;
  /**
   * The clean price, as a share of notional. With it the option-adjusted spread is solved for, and risk is taken there.
   */
  readonly price?: number;
  /** The floating rate of the running period; for an overnight rate, what it has compounded to so far, a year. */
  readonly currentFixing?: number;
  /** How long before an exercise it must be announced: a tenor, or business days such as `5BD`. */
  readonly notice?: string;
  /** The times at which a bond or loan can be called, each with its price. */
  readonly callSchedule?: readonly PriceStep[];
  /** The times at which the holder of a puttable bond can have it repaid, each with its price. */
  readonly putSchedule?: readonly PriceStep[];
  /**
   * When a schedule's right can be used: on its `dates` alone (the default), on all `coupons` from its first date too,
   * or on any day from then (`american`), each at the latest price that it lists.
   */
  readonly callStyle?: (typeof CALL_STYLES)[number];
  /** The amount outstanding in the periods that start at or after each time, in place of an amortisation. */
  readonly notionalSchedule?: readonly { readonly time: string; readonly notional: number }[];
  /**
   * What exercising a swaption gives: its swap (the default), that swap's value in `cash`, or its value by the cash
   * annuity (`par-yield`).
   */
  readonly settlement?: (typeof SETTLEMENTS)[number];
  /** Trades with the same name net against each other in a default. */
  readonly nettingSet?: string;
  /** Three capitals, such as `EUR`. It chooses among a run's `markets`. */
  readonly currency?: string;
  /** The trade's label for totals by group. */
  readonly group?: string;
  readonly source?: Source;
}
