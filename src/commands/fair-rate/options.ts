import { SCHEDULE_OPTIONS, tradeTerm } from "../../book/flag-trade.js";
import type { Trade } from "../../contracts/trade.js";
import { PRICING_OPTIONS } from "../../engine/options.js";
import { tenor } from "../../market/options.js";
import { count, number, oneOrMore, toggle, word, type Declaration, type Given } from "../../options/declare.js";

/** Steps such as `3Y:5|6Y:6`, in percent. The library takes that text, or a trade's own list. */
const steps = <Term extends "rateSchedule" | "penaltySchedule">(
  term: Term,
  help: string,
): Declaration<NonNullable<Trade[Term]> | string, "optional"> => tradeTerm(term, "text", help);

/** Terms that are those of a portfolio's columns, and that Kuijpers's variable loans lack. */
export const TERM_OPTIONS = {
  rateSchedule: steps("rateSchedule", "Later rates, such as 3Y:5|6Y:6. The fair rate is the one before them"),
  penaltySchedule: steps("penaltySchedule", "The penalty from each time on, such as 0D:3|1Y:2|2Y:0"),
  interestOnly: tradeTerm("interestOnly", "text", "The time until which no principal is repaid"),
  amortisationEnd: tradeTerm(
    "amortisationEnd",
    "text",
    "When the instalments would have repaid it; the rest is a balloon",
  ),
  redemption: tradeTerm("redemption", "number", "What comes back at maturity"),
  rateCompounding: tradeTerm("rateCompounding", "word", "How often the rate compounds, such as semiannual"),
  firstPayment: tradeTerm("firstPayment", "text", "When an odd first period ends"),
  floatSpread: tradeTerm("floatSpread", "number", "The margin at which it floats after its fixed period"),
  resetFrequency: tradeTerm("resetFrequency", "word", "How often the floating rate resets; by default at each payment"),
  firstCap: tradeTerm("firstCap", "number", "How far the rate may move at its first reset"),
  periodicCap: tradeTerm("periodicCap", "number", "How far it may move at each later one"),
  couponCap: tradeTerm("couponCap", "number", "The most that the floating rate can be"),
  couponFloor: tradeTerm("couponFloor", "number", "The least that it can be"),
  penaltyRule: tradeTerm("penaltyRule", "word", "make-whole: the penalty is at least the lender's loss"),
  default: tradeTerm("default", "text", "How fast borrowers default: cdr:2 or sda:100"),
  severity: tradeTerm("severity", "number", "The share of a default that is lost"),
  recoveryLagMonths: tradeTerm("recoveryLagMonths", "number", "When the rest comes back"),
  mortgageRateTenor: tradeTerm("mortgageRateTenor", "text", "The swap whose rate borrowers watch, such as 10Y"),
  mortgageRateLagMonths: tradeTerm("mortgageRateLagMonths", "number", "How late they see it"),
};

export const TERM_KEYS = Object.keys(TERM_OPTIONS) as (keyof typeof TERM_OPTIONS)[];

export const LOAN_OPTIONS = {
  term: oneOrMore(
    tenor({ help: "The loan's term; several, with commas, make a rate sheet", needed: "the loan's term, such as 30Y" }),
  ),
  fixedPeriod: tenor({ help: "When the rate resets; by default the term" }),
  ...SCHEDULE_OPTIONS,
  ...TERM_OPTIONS,
  prepayment: tradeTerm(
    "prepayment",
    "text",
    "none (default), optimal, partial:20, cpr:6, psa:150, step:MAX or logistic:A1:A2:A3:A4",
  ),
  firstCall: tradeTerm("firstCall", "text", "The first time at which it can be prepaid"),
  penalty: tradeTerm("penalty", "number", "Paid on the amount prepaid"),
  spread: oneOrMore(tradeTerm("spread", "number", "The credit spread; several, with commas, make a rate sheet")),
  spreadIn: word(["discounting", "strike"], {
    help: "Whether the spread discounts, or is only added to the rate as in Jabłecki's paper",
    default: "discounting",
  }),
  mortgageSpread: tradeTerm(
    "mortgageSpread",
    "number",
    "The market mortgage rate less the swap rate, for a behavioural rule",
  ),
  commission: number({ help: "What the lender receives at the start", unit: "pct", from: -20, to: 50, default: 0 }),
  observedRate: number({ help: "The rate that the lender charges: gives its margin", unit: "pct", from: -50, to: 100 }),
};

const SHARE = { unit: "pct", from: 0, to: 100 } as const;

/** The terms and figures of a loan that only a lattice gives. */
export const LATTICE_LOAN_OPTIONS = {
  reconsideration: tenor({ help: "It can be prepaid in full during this long before its rate resets" }),
  lastCall: tenor({ help: "The last time at which it can be prepaid" }),
  fixedPenalty: number({ help: "Paid on prepaying in full, as a share of the first principal", ...SHARE }),
  tax: number({ help: "The rate at which the borrower deducts interest and penalties", ...SHARE, to: 90 }),
  resetCap: number({ help: "The rate resets after every fixed period, and rises by at most this", ...SHARE }),
  resetFloor: number({ help: "The rate resets after every fixed period, and falls by at most this", ...SHARE }),
  bandwidth: number({ help: "The rate follows the market once the two are this far apart", ...SHARE, to: 25 }),
  bandwidthSides: count({ help: "2 (default), or 1: every fall is passed on", from: 1, to: 2 }),
  bounds: toggle({ help: "Give the bounds on a partially callable loan's rate" }),
  boundary: toggle({ help: "Give the prepayment boundary" }),
  rateVolatility: toggle({ help: "Give the fair rate's standard deviation after one payment" }),
  resetRates: toggle({ help: "Give the distribution of the rate that is set when the fixed period ends" }),
  allowanceParts: count({ help: "The parts in which a yearly allowance is spent", from: 1, to: 64 }),
  balanceIntervals: count({ help: "The intervals on which a partly prepaid balance is followed", from: 1, to: 2000 }),
};

export const FAIR_RATE_OPTIONS = { ...LOAN_OPTIONS, ...LATTICE_LOAN_OPTIONS, ...PRICING_OPTIONS };

export type LatticeLoanOptions = Given<typeof LATTICE_LOAN_OPTIONS>;
export type FairRateOptions = Given<typeof FAIR_RATE_OPTIONS>;
