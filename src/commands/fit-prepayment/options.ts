import type { LoanRecords } from "../../contracts/loan-records.js";
import { LIMITS } from "../../limits.js";
import type { History } from "../../market/history.js";
import { tenor } from "../../market/options.js";
import { rounded } from "../../math/rounding.js";
import type { Checked, Declaration, Given } from "../../options/declare.js";
import { count, expected, file, listOf, number, text, word } from "../../options/declare.js";
import { STOP_OPTION } from "../../options/signal.js";
import { FEWEST_POINTS } from "../../prepayment/fit-rules.js";
import { type SavedFit } from "../../prepayment/saved-rule.js";
import { periodOfText, WEIGHTINGS } from "../../prepayment/tally.js";

export const MAX_BINS = 10_000;

export const BINNING_OPTIONS = {
  binCount: count({ help: "How many bins", from: FEWEST_POINTS, to: MAX_BINS, default: 56 }),
  range: {
    ...listOf(number({ help: "LOW,HIGH: the incentives that the bins cover", unit: "pct", from: -100, to: 100 }), {
      default: [-0.015, 0.04],
    }),
    problem(range: unknown) {
      const edges = [range].flat() as number[];
      const [from, to] = edges;
      const valid = edges.length === 2 && -1 <= from && from < to && to <= 1;
      return valid ? undefined : expected("LOW,HIGH", edges.map((edge) => rounded(100 * edge, 10)).join());
    },
  },
  weighting: word(WEIGHTINGS, { help: "What a record weighs in the fits", default: "count" }),
  holdOut: number({
    help: "The loans on which a fit to the others is tested",
    unit: "pct",
    from: 0,
    to: 90,
    default: 0.2,
  }),
};

export const RATE_OPTIONS = {
  /** As `streamLoans` gives them. They are read once, and none is kept. */
  loans: file<AsyncIterable<LoanRecords> | Iterable<LoanRecords>>()({
    help: "loan_id, period, starting_balance, prepaid_amount, incentive_pct or rate_pct, optional age_months",
  }),
  bins: file<readonly { readonly incentive: number; readonly cpr: number; readonly weight?: number }[]>()({
    help: "Rates that are binned already: incentive_pct, cpr_pct, optional weight",
  }),
  ...BINNING_OPTIONS,
  /** The reader does the grouping, so `streamLoans` needs it too. */
  groupBy: text({ help: "Fit a rule for each value of this column of the records as well" }),
};

const testFrom: Declaration<string | number, "optional"> = {
  syntax: "text",
  help: "Fit on the periods before this one, such as 2023-01, and test on the rest",
  problem: (given) =>
    periodOfText(String(given)) === undefined
      ? expected("a month such as 2023-01, or the number of a period", given)
      : undefined,
};

/** A rule's text, the result of an earlier fit, or under Node the name of a model file. */
const rule: Declaration<string | SavedFit, "optional"> = {
  syntax: "text",
  help: "Test this rule, and fit none: a model file such as fit.json, or a rule's text",
  problem: (given) =>
    typeof given === "string" || (typeof given === "object" && given)
      ? undefined
      : expected("a rule's text, or the result of a fit", given),
};

export const BACK_TEST_OPTIONS = { testFrom, rule };

/** For records that hold a contract rate: the market rate is the history's at a tenor, plus a spread. */
export const MARKET_RATE_OPTIONS = {
  history: file<History>()({ help: "Market rates by date, which the incentive is measured against" }),
  tenor: tenor({ help: "Of the market rate", default: "10Y" }),
  mortgageSpread: number({
    help: "The market mortgage rate less the history's rate",
    unit: "bp",
    from: -5000,
    to: 10_000,
    default: 0,
  }),
  lagMonths: count({
    help: "How long before a record its market rate is taken",
    from: 0,
    to: LIMITS.lagMonths,
    default: 0,
  }),
};

export const FIT_PREPAYMENT_OPTIONS = { ...STOP_OPTION, ...RATE_OPTIONS, ...BACK_TEST_OPTIONS, ...MARKET_RATE_OPTIONS };

export type CheckedFitOptions = Checked<typeof FIT_PREPAYMENT_OPTIONS>;
export type FitPrepaymentOptions = Given<typeof FIT_PREPAYMENT_OPTIONS>;
