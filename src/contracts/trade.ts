import type { Source } from "../errors.js";
import type { DateRules } from "../market/schedule.js";

export const TRADE_TYPES = [
  "swap",
  "swaption",
  "bermudan",
  "cap",
  "floor",
  "bond",
  "callable-bond",
  "mortgage",
  "amortising-swap",
  "pass-through",
  "straddle",
  "collar",
  "corridor",
] as const;
export const SIDES = ["payer", "receiver"] as const;
export const PAYMENTS_PER_YEAR = { annual: 1, semiannual: 2, quarterly: 4, monthly: 12 } as const;
export const AMORTISATIONS = ["bullet", "annuity", "linear", "savings"] as const;

export type TradeType = (typeof TRADE_TYPES)[number];
export type Frequency = keyof typeof PAYMENTS_PER_YEAR;
export type Amortisation = (typeof AMORTISATIONS)[number];

/** One row of a portfolio. Rates are decimals. A time is a tenor from today (`10Y`) or a date (`2031-03-21`). */
export interface Trade extends DateRules {
  readonly id: string;
  readonly type: TradeType;
  /** Of the fixed rate. */
  readonly side?: (typeof SIDES)[number];
  /** Today's outstanding amount; negative for a short position. A mortgage is valued for the lender. */
  readonly notional: number;
  readonly rate: number;
  /** The higher strike of a collar or a corridor, whose `rate` is the lower. */
  readonly upperRate?: number;
  /** What a corridor pays in each period that fixes between its strikes, in place of a spread of caps. */
  readonly rangeCoupon?: number;
  /** Today if left out. For an option, the first exercise. */
  readonly start?: string;
  readonly maturity: string;
  /** When a loan's rate resets, and it is worth par. */
  readonly fixedPeriod?: string;
  readonly frequency?: Frequency;
  readonly amortisation?: Amortisation;
  /** `none`, `optimal`, `partial:20`, `cpr:6`, `psa:150`, `step:20` or `logistic:3:17:-2.5:2`, in percent. */
  readonly prepayment?: string;
  /** The first time at which a bond can be called or a loan prepaid; by default its first payment. */
  readonly firstCall?: string;
  /** Paid on the amount called or prepaid. */
  readonly penalty?: number;
  /** Added to the continuously compounded zero curve that discounts this trade. */
  readonly spread?: number;
  /** The market mortgage rate less the swap rate. */
  readonly mortgageSpread?: number;
  /** What a pass-through's servicer keeps of the loans' `rate`, a year. An amortising swap's fixed rate is less it too. */
  readonly servicingFee?: number;
  /** A seasoned loan's first principal. */
  readonly originalNotional?: number;
  /** A seasoned loan's age, as a tenor. */
  readonly age?: string;
  /** As a share of notional; asks for the option-adjusted spread. */
  readonly price?: number;
  /** The floating rate of the running period; for an overnight rate, what it has compounded to so far, a year. */
  readonly currentFixing?: number;
  /** How long before an exercise it must be announced: a tenor, or business days such as `5BD`. */
  readonly notice?: string;
  /** The only times at which a bond or loan can be called, each with its clean price as a share of the balance. */
  readonly callSchedule?: readonly { readonly time: string; readonly price: number }[];
  /** The amount outstanding in the periods that start at or after each time, in place of an amortisation. */
  readonly notionalSchedule?: readonly { readonly time: string; readonly notional: number }[];
  /** The trade's label for totals by group. */
  readonly group?: string;
  readonly source?: Source;
}
