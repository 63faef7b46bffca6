import type { Schedule } from "../market/dates/schedule.js";
import type { Formula } from "./formula/parse.js";
import type { PayoffPlugIn } from "./plug-in.js";

/**
 * The one form that every trade resolves to: a schedule of periods, what each pays, and the rights to end or enter
 * them. It is per unit of the trade's notional, with time in years from today. It knows no curve and no convention.
 */
export interface Contract {
  /**
   * What a period pays on its balance. `debt` pays its fixed rate, a `floater` the floating rate, and both their
   * principal. A `swap` pays the fixed rate less the floating one, and a `cap` pays that where it is above 0. An
   * `adjustable` loan's value is not linear in bond prices: its rate resets, or its prepayments and defaults must be
   * followed path by path.
   */
  readonly kind: "debt" | "floater" | "adjustable" | "swap" | "cap";
  /** +1 for whoever receives those payments, −1 for the other side, and 0 where only the rights are held. */
  readonly held: 1 | -1 | 0;
  /** How many units of this contract the trade holds, where a trade is several contracts. */
  readonly weight: number;
  readonly periods: Periods;
  /**
   * Each period's fixed rate or strike, as simple interest. An adjustable loan's are as quoted, and hold until a reset.
   */
  readonly rates: readonly number[];
  /**
   * Whether `rates` are margins over today's one-month rate, as in the caps and floors that pass rates on to a deposit.
   */
  readonly overMonthRate?: true;
  /** The yearly servicing fee, which comes out of `rates`. */
  readonly fee: number;
  readonly floating?: FloatingLeg;
  readonly adjustment?: Adjustment;
  readonly note?: Note;
  /**
   * A payoff that the user wrote for the rights. Functions cannot be compared, so each has its own `key` for kernels.
   */
  readonly plugIn?: { readonly key: string; readonly payoff: PayoffPlugIn };
  /** What comes back of the last period's balance, if that is not par. */
  readonly redemption?: number;
  /** The running period's coupon goes to an earlier holder. */
  readonly exDividend?: boolean;
  readonly rights?: Rights;
  /** Moving house and default: each takes a share of the balance without anyone using a right. */
  readonly movers?: Movers;
  readonly defaults?: Defaults;
  /**
   * A term deposit with early withdrawal is two contracts. `share` is what is withdrawn, `leaves` says whether this
   * contract is that part, and `balances` are this part's before they are scaled by its share.
   */
  readonly withdrawal?: { readonly share: number; readonly leaves: boolean; readonly balances: readonly number[] };
  /** The one part of the cash that is held (interest, principal or servicing fee), if not all of it is. */
  readonly strip?: StripKind;
  /**
   * A make-whole penalty: prepaying costs at least the fixed period's remaining flows, on the curve plus this spread.
   */
  readonly makeWhole?: { readonly spread: number };
  readonly watched?: WatchedRate;
  /** Added to the continuously compounded zero curve that discounts every flow. */
  readonly spread: number;
  readonly renewal?: Renewal;
}

/** The periods that are still to be paid, as columns. Period i runs from `bounds[i]` to `bounds[i + 1]`. */
export interface Periods {
  readonly bounds: readonly number[];
  readonly accruals: readonly number[];
  /** The balance during each period, and then a final 0. */
  readonly balances: readonly number[];
  /** When each period's payment reaches the holder. */
  readonly payTimes: readonly number[];
  /** When the trade began, and when its first payment was or is due. */
  readonly start: number;
  readonly firstPayment: number;
  /** The year fraction from the start of one of the periods to a time. */
  accruedTo(period: number, years: number): number;
}

/**
 * The coupon formula of a debt or a swap. The first `begun` periods have started, and pay the contract's `rates`. For
 * later periods `rates` is 0, and the formula gives the coupon.
 */
export interface Note {
  readonly formula: Formula;
  readonly begun: number;
  /** The last coupon's rate. */
  readonly previous: number;
  /** What is left of a target: the note ends once the coupons of the periods that have not begun add up to this. */
  readonly room?: number;
}

/** Whether a contract has no linear form, so that its date-by-date rule gives all of its cash. */
export const hasOwnRule = ({ adjustment, note }: Contract): boolean => !!(adjustment ?? note);

/** After each payment, some borrowers move house, and repay at par. */
export interface Movers {
  /** By period: the yearly share that leaves at its end, before any lock-in. */
  readonly turnover: readonly number[];
  readonly lockin: number;
  readonly mortgageSpread: number;
  /** Set where the contract's balances are net of the movers: the scheduled balances of a borrower who stays. */
  readonly scheduled?: readonly number[];
}

export interface Defaults {
  /** By period: the yearly share that defaults at its end, before the payment. */
  readonly rates: readonly number[];
  /** The share of a default that is recovered, `lag` years later. */
  readonly recovery: number;
  readonly lag: number;
  /** Whether the holder is guaranteed, and so gets the period's interest on defaulted loans too. */
  readonly guaranteed: boolean;
}

export type StripKind = "interest" | "principal" | "servicing";

/**
 * The market rate that borrowers compare theirs with: the par rate of a swap of so many `periods`, or else of one to
 * maturity, as it stood `lag` periods ago.
 */
export interface WatchedRate {
  readonly periods?: number;
  readonly lag: number;
}

export interface FloatingLeg {
  /** The floating leg's own schedule, which may have several periods in each of the contract's. */
  readonly schedule: Schedule;
  readonly margin: number;
  /** The running period's rate; for an overnight rate, what it has compounded to so far. */
  readonly fixing: number;
}

/** How an adjustable loan's rate moves. */
export interface Adjustment {
  readonly resets: readonly Reset[];
  readonly margin: number;
  readonly lowest: number;
  readonly highest: number;
  readonly perYear: number;
  /** How often a year its rate compounds, if not at each payment. */
  readonly compounding?: number;
  /**
   * For an annuity that is recast: the instalments left at each period's start, or 0 where there is nothing to recast.
   */
  readonly instalments?: readonly number[];
  /** Whether it follows an overnight rate. */
  readonly overnight: boolean;
}

/** At a period's start the rate becomes the index plus the margin, moving by at most `limit`. */
export interface Reset {
  readonly period: number;
  readonly limit: number;
  /**
   * The index is the simple rate up to `until`, over `accrual`. A running overnight index has `grown` by this factor.
   */
  readonly until: number;
  readonly accrual: number;
  readonly grown: number;
}

/** The rights to repay, cancel or enter the remaining periods at a price, on each of some dates. */
export interface Rights {
  readonly dates: readonly ExerciseDate[];
  readonly policy: Policy;
  /** +1 where the holder owns the rights, −1 where the other party does (a callable bond, a mortgage). */
  readonly position: 1 | -1;
  /** +1 for the right to receive the fixed rate (a receiver swaption, a prepayment), −1 to pay it. */
  readonly side: 1 | -1;
  /** The one contract rate that a prepayment rule's incentive and a model's calibration use for all the dates. */
  readonly rate: number;
  /** Whether exercise pays the swap's value in cash, in place of entering the swap. */
  readonly cashSettled?: boolean;
  /** Whether that cash value uses the cash annuity, which discounts at the swap's own par rate. */
  readonly parYield?: boolean;
  /** Whether the rights are the prepayments of the loans that an amortising swap's notional follows. */
  readonly prepays?: boolean;
}

export interface ExerciseDate {
  /** When the decision is due. */
  readonly time: number;
  /** When it takes effect, on a business day, and the period that this falls in. */
  readonly effective: number;
  readonly period: number;
  /** The day up to which interest is owed. Left out on a coupon date, where none is. */
  readonly accruedTo?: number;
  /** The clean price of exercise, as a share of the balance. */
  readonly price: number;
  /** Under a schedule of rates, the contract rate of the period before this date. */
  readonly rate?: number;
}

/** In years. A right that takes effect more than this long after it is decided is a midcurve option. */
export const LONG_NOTICE = 0.4;

/** What replaces repaid principal in an income projection: a bullet of `years`, at the market's rate plus a margin. */
export interface Renewal {
  readonly years: number;
  readonly perYear: number;
  readonly margin: number;
  /** A sight deposit keeps its `rate` while the market stands still, in place of a margin, and stops at a floor. */
  readonly deposit?: { readonly rate: number; readonly floor: number; readonly passThrough?: PassThrough };
}

/** The shares of a rise and of a fall in the one-month rate that a deposit's rate follows, so many months later. */
export interface PassThrough {
  readonly up: number;
  readonly down: number;
  readonly lagMonths: number;
}

/** What comes back of each unit of a period's scheduled principal. */
export const principalPrice = ({ periods, redemption = 1 }: Contract, period: number): number =>
  period === periods.accruals.length - 1 ? redemption : 1;

export function isDelayed({ payTimes, bounds }: Periods): boolean {
  for (let i = 0; i < payTimes.length; i++) if (payTimes[i] !== bounds[i + 1]) return true;
  return false;
}

/** Whether the holder gets less than the borrower pays, or gets it later. */
export const isPassedOn = ({ fee, periods, strip }: Contract): boolean => fee !== 0 || !!strip || isDelayed(periods);

/** Whether a contract's balance is lent, and not only a notional. */
export const isLent = ({ kind }: Pick<Contract, "kind">): boolean => kind !== "swap" && kind !== "cap";

export type Policy =
  /** One right is used, in full, at the best time. With a single right, a European option. */
  | { readonly kind: "optimal" }
  /** Every right is used if it pays: a cap or a floor, on a term rate or on one that is `compounded` daily. */
  | { readonly kind: "strip"; readonly compounded?: boolean }
  /** Optimal, up to `allowance` (per unit of today's notional) among the rights that share a value of `years`. */
  | { readonly kind: "partial"; readonly allowance: number; readonly years: readonly number[] }
  /** At each right, the rule prepays a share of what is left. `age` is the loan's age today, in years. */
  | { readonly kind: "behavioural"; readonly rule: Rule; readonly mortgageSpread: number; readonly age: number };

export type Behaviour = Extract<Policy, { kind: "behavioural" }>;

/** A yearly prepayment rate as a function of the incentive ε. Rates and ε are decimals. */
export type Rule = RuleCurve & {
  /** The rate rises linearly from 0 over this many years of the loan's age. */
  readonly seasoningYears?: number;
  /** The rate is multiplied by exp(−burnout · ∫ max(ε, 0) dt), with ε in percent and t from today. */
  readonly burnout?: number;
};

export type RuleCurve =
  | { readonly kind: "constant"; readonly cpr: number }
  | { readonly kind: "step"; readonly max: number; readonly threshold: number }
  /** base + range / (1 + exp(slope · ε + shift)) */
  | {
      readonly kind: "logistic";
      readonly base: number;
      readonly range: number;
      readonly slope: number;
      readonly shift: number;
    };

/** Whether a policy, or a trade's prepayment, is a rule whose share differs from path to path. */
export const reactsToRates = (policy?: { readonly kind: string; readonly rule?: Rule }): boolean =>
  policy?.rule !== undefined && !ignoresRates(policy.rule);

/** Whether a right is used at its owner's best time, in full or by a yearly allowance, and not by a rule. */
export const isChoice = (policy?: { readonly kind: string }): boolean =>
  policy?.kind === "optimal" || policy?.kind === "partial";

export const followsStep = ({ rights }: Contract): boolean =>
  rights?.policy.kind === "behavioural" && rights.policy.rule.kind === "step";

/** Whether any of a contract's borrowers go by the market's rate. */
export const watchesRates = ({ rights, movers }: Pick<Contract, "rights" | "movers">): boolean =>
  reactsToRates(rights?.policy) || !!movers?.lockin;

/** Whether a rule prepays the same share on every path. */
export const ignoresRates = ({ kind, burnout }: Rule): boolean => kind === "constant" && !burnout;
