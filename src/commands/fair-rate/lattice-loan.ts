import { prepaymentOf } from "../../contracts/policy.js";
import type { Trade } from "../../contracts/trade.js";
import { InputError } from "../../errors.js";
import type { Loan } from "../../methods/lattice/loan.js";
import { formatTenor, parseTenor, tenorYears } from "../../market/dates/tenor.js";
import { rounded } from "../../math/rounding.js";

/** The terms and figures of a loan that only a lattice gives. Rates and shares are decimals. */
export interface LatticeLoanOptions {
  /** The loan can be prepaid in full during this long before its rate resets. */
  readonly reconsideration?: string;
  /** The last time at which the loan can be prepaid. */
  readonly lastCall?: string;
  /** Paid on prepaying in full, whatever the balance, as a share of the first principal. */
  readonly fixedPenalty?: number;
  /** The rate at which the borrower deducts interest and penalties. */
  readonly tax?: number;
  /** The rate resets after every fixed period, and rises by at most this each time. */
  readonly resetCap?: number;
  /** The rate resets after every fixed period, and falls by at most this each time. */
  readonly resetFloor?: number;
  /** The rate follows the market after every payment, once the two are this far apart. */
  readonly bandwidth?: number;
  /** With 1, every fall is passed on. 2 if left out. */
  readonly bandwidthSides?: number;
  /** Asks for the bounds on a partially callable loan's fair rate. */
  readonly bounds?: boolean;
  /** Asks for the full prepayment boundary. */
  readonly boundary?: boolean;
  /** Asks for the standard deviation of the fair rate after one payment. */
  readonly rateVolatility?: boolean;
  /** A yearly allowance is spent in this many parts. */
  readonly allowanceParts?: number;
  /** The balance of a partially callable loan is followed on this many intervals. */
  readonly balanceIntervals?: number;
}

/** Each option's flag. */
const FLAGS: Readonly<Record<keyof LatticeLoanOptions, string>> = {
  reconsideration: "--reconsideration",
  lastCall: "--last-call",
  fixedPenalty: "--fixed-penalty-pct",
  tax: "--tax-pct",
  resetCap: "--reset-cap-pct",
  resetFloor: "--reset-floor-pct",
  bandwidth: "--bandwidth-pct",
  bandwidthSides: "--bandwidth-sides",
  bounds: "--bounds",
  boundary: "--boundary",
  rateVolatility: "--rate-volatility",
  allowanceParts: "--allowance-parts",
  balanceIntervals: "--balance-intervals",
};

type Name = keyof LatticeLoanOptions;

/** The flags of those of these options that are given. */
export function givenLatticeFlags(options: LatticeLoanOptions, names = Object.keys(FLAGS) as Name[]): string[] {
  return names.filter((name) => (options[name] ?? false) !== false).map((name) => FLAGS[name]);
}

const PERCENT_LIMITS = { fixedPenalty: 100, tax: 90, resetCap: 100, resetFloor: 100, bandwidth: 25 } as const;
const COUNT_LIMITS = { bandwidthSides: 2, allowanceParts: 64, balanceIntervals: 2000 } as const;

function valueProblems(options: LatticeLoanOptions): string[] {
  const problems: string[] = [];
  const expect = (name: Name, valid: boolean, expected: string, found: unknown): void => {
    if (options[name] === undefined || valid) return;
    problems.push(`${FLAGS[name]}: expected ${expected}, found ${found}`);
  };
  for (const name of Object.keys(PERCENT_LIMITS) as (keyof typeof PERCENT_LIMITS)[]) {
    const percent = rounded(100 * Number(options[name]));
    expect(name, percent >= 0 && percent <= PERCENT_LIMITS[name], `0 to ${PERCENT_LIMITS[name]}`, percent);
  }
  for (const name of Object.keys(COUNT_LIMITS) as (keyof typeof COUNT_LIMITS)[]) {
    const count = Number(options[name]);
    const valid = Number.isInteger(count) && count >= 1 && count <= COUNT_LIMITS[name];
    expect(name, valid, `a whole number from 1 to ${COUNT_LIMITS[name]}`, options[name]);
  }
  for (const name of ["reconsideration", "lastCall"] as const) {
    const text = String(options[name]);
    expect(name, !!parseTenor(text) && tenorYears(text) > 0, "a tenor such as 2Y", `"${text}"`);
  }
  return problems;
}

/** A term that cannot be honoured beside another is refused, since ignoring it would price another loan. */
function combinationProblems(loan: Loan, options: LatticeLoanOptions, method: string): string[] {
  const problems: string[] = [];
  const refuse = (names: Name[], when: boolean, reason: string): void => {
    if (when) problems.push(...givenLatticeFlags(options, names).map((flag) => `${flag} ${reason}`));
  };
  const { kind } = prepaymentOf({ ...loan, rate: 0 });
  const adjustable = options.resetCap !== undefined || options.resetFloor !== undefined;
  const variable = adjustable || options.bandwidth !== undefined;
  const variableTerms: Name[] = ["resetCap", "resetFloor", "bandwidth"];
  refuse(["reconsideration", "fixedPenalty"], kind !== "optimal", "needs --prepayment optimal");
  refuse(["lastCall", "boundary"], kind === "none", "needs a loan that can be prepaid: give --prepayment");
  refuse(["bounds", "allowanceParts", "balanceIntervals"], kind !== "partial", "needs --prepayment partial:N");
  refuse(["reconsideration"], loan.firstCall !== undefined, "sets the first call: leave --first-call out");
  refuse(["reconsideration"], !parseTenor(loan.fixedPeriod ?? loan.maturity), "needs the fixed period as a tenor");
  refuse(["resetCap", "resetFloor"], loan.fixedPeriod === undefined, "needs --fixed-period, the time between resets");
  refuse(["bandwidth", "reconsideration"], adjustable, "does not go with a cap or floor on resets");
  refuse(["bandwidthSides"], options.bandwidth === undefined, "needs --bandwidth-pct");
  refuse(["fixedPenalty", "boundary", "rateVolatility"], variable, "is for fixed-rate loans only");
  refuse(variableTerms, kind === "partial", "needs --prepayment none or optimal");
  refuse(variableTerms, method === "lp", "needs --method lattice");
  const { firstCall } = loan;
  if (problems.length === 0 && firstCall && parseTenor(firstCall) && options.lastCall) {
    refuse(["lastCall"], tenorYears(options.lastCall) < tenorYears(firstCall), "is before --first-call");
  }
  return problems;
}

/** A checked trade and these options as one loan. */
export function loanOf(trade: Omit<Trade, "rate">, options: LatticeLoanOptions, method: string): Loan {
  const { reconsideration, lastCall, fixedPenalty, tax } = options;
  const prepayment = trade.prepayment ?? (reconsideration === undefined ? undefined : "optimal");
  const loan = { ...trade, prepayment, lastCall, fixedPenalty, tax };
  let problems = valueProblems(options);
  if (problems.length === 0) problems = combinationProblems(loan, options, method);
  if (problems.length > 0) throw new InputError(problems.map((message) => ({ message })));
  if (reconsideration === undefined) return loan;
  const opens = tenorYears(trade.fixedPeriod ?? trade.maturity) - tenorYears(reconsideration);
  return opens > 0 ? { ...loan, firstCall: formatTenor(opens) } : loan;
}
