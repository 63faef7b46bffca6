import { prepaymentOf, type Trade } from "../../contracts/trade.js";
import { InputError } from "../../errors.js";
import { formatTenor, parseTenor, tenorYears } from "../../market/dates/tenor.js";
import { givenFlags } from "../../options/declare.js";
import type { LatticeLoan } from "./lattice-terms.js";
import { LATTICE_LOAN_OPTIONS, TERM_KEYS, TERM_OPTIONS, type LatticeLoanOptions } from "./options.js";

type Name = keyof LatticeLoanOptions;

/** Whether the rate follows the market: beyond a bandwidth, or at each reset within a cap or a floor. */
export const hasVariableRate = ({ bandwidth, resetCap, resetFloor }: LatticeLoanOptions): boolean =>
  (bandwidth ?? resetCap ?? resetFloor) !== undefined;

/** A term that cannot be honoured beside another is refused, since ignoring it would price another loan. */
function combinationProblems(loan: LatticeLoan, options: LatticeLoanOptions, method: string): string[] {
  const problems: string[] = [];
  const refuse = (names: Name[], when: boolean, reason: string): void => {
    if (when) problems.push(...givenFlags(LATTICE_LOAN_OPTIONS, options, names).map((flag) => `${flag} ${reason}`));
  };
  const { kind, moving } = prepaymentOf({ ...loan, rate: 0 });
  const adjustable = options.resetCap !== undefined || options.resetFloor !== undefined;

  const variableTerms: Name[] = ["resetCap", "resetFloor", "bandwidth"];
  refuse(["reconsideration", "fixedPenalty"], kind !== "optimal", "needs --prepayment optimal");
  refuse(["lastCall", "boundary"], kind === "none", "needs a loan that can be prepaid: give --prepayment");
  refuse(["bounds", "allowanceParts", "balanceIntervals"], kind !== "partial", "needs --prepayment partial:N");
  refuse(["reconsideration"], loan.firstCall !== undefined, "sets the first call: leave --first-call out");
  refuse(["reconsideration"], !parseTenor(loan.fixedPeriod ?? loan.maturity), "needs the fixed period as a tenor");
  refuse(
    ["resetCap", "resetFloor", "resetRates"],
    loan.fixedPeriod === undefined,
    "needs --fixed-period, the time between resets",
  );
  refuse(["bandwidth", "reconsideration"], adjustable, "does not go with a cap or floor on resets");
  refuse(["bandwidthSides"], options.bandwidth === undefined, "needs --bandwidth-pct");
  refuse(
    ["fixedPenalty", "boundary", "rateVolatility", "resetRates"],
    hasVariableRate(options),
    "is for fixed-rate loans only",
  );
  refuse(variableTerms, kind === "partial", "needs --prepayment none or optimal");
  refuse(variableTerms, method === "lp", "needs --method lattice");
  refuse([...variableTerms, "resetRates", "rateVolatility", "tax"], !!moving, "does not go with +turnover");
  const other = TERM_KEYS.find((key) => loan[key] !== undefined);
  refuse(
    [...variableTerms, "resetRates", "rateVolatility"],
    other !== undefined,
    `does not go with --${other && TERM_OPTIONS[other].flag}`,
  );
  const { firstCall } = loan;
  if (problems.length === 0 && firstCall && parseTenor(firstCall) && options.lastCall) {
    refuse(["lastCall"], tenorYears(options.lastCall) < tenorYears(firstCall), "is before --first-call");
  }
  return problems;
}

/** A checked trade and these options as one loan. */
export function loanOf(trade: Omit<Trade, "rate">, options: LatticeLoanOptions, method: string): LatticeLoan {
  const { reconsideration, lastCall, fixedPenalty, tax } = options;
  const prepayment = trade.prepayment ?? (reconsideration === undefined ? undefined : "optimal");
  const loan = { ...trade, prepayment, lastCall, fixedPenalty, tax };
  const problems = combinationProblems(loan, options, method);
  if (problems.length > 0) throw new InputError(problems.map((message) => ({ message })));
  if (reconsideration === undefined) return loan;
  const opens = tenorYears(trade.fixedPeriod ?? trade.maturity) - tenorYears(reconsideration);
  return opens > 0 ? { ...loan, firstCall: formatTenor(opens) } : loan;
}
