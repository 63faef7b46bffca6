/** The terms of Kuijpers's loans that a row of a portfolio does not have, and the forms that they reduce to. */
import { linearForm } from "../../contracts/linear/linearise.js";
import type { Market } from "../../market/types.js";
import type { Flows, LinearForm } from "../../contracts/linear/form.js";
import { contractsOf, legOf, type Trade } from "../../contracts/trade.js";
import { SAME_TIME, type Leg, type Timeline } from "../../market/dates/schedule.js";
import type { VariableLoan } from "../../methods/lattice/variable-loan.js";

/** A new mortgage whose rate is yet to be found. */
export interface LatticeLoan extends Omit<Trade, "rate"> {
  /** The last time at which it can be prepaid. */
  readonly lastCall?: string;
  /** Paid on prepaying in full, whatever the balance, as a share of the first principal. */
  readonly fixedPenalty?: number;
  /** The rate at which the borrower deducts interest and penalties. */
  readonly tax?: number;
}

/** A schedule does not depend on the rate, so any will do. */
const legOfLoan = (loan: LatticeLoan): Leg => legOf({ ...loan, rate: 0 });

const timeOf = (loan: LatticeLoan, timeline: Timeline, text: string | undefined, otherwise: number): number =>
  text === undefined ? otherwise : timeline.time(text, legOfLoan(loan));

/** The loan at a fixed rate, with its flows and penalties after tax. */
export function fixedRateContract(
  loan: LatticeLoan,
  rate: number,
  { timeline, market }: { readonly timeline: Timeline; readonly market: Market },
): LinearForm & { spread: number } {
  const { fixedPenalty = 0, tax = 0 } = loan;
  const { contract, option, flows: paid } = linearForm(contractsOf({ ...loan, rate }, timeline)[0], market);
  const { balances, accruals } = contract.periods;
  const afterTax = ({ times, amounts }: Flows): Flows => ({
    times,
    amounts: amounts.map((amount, i) =>
      tax === 0 ? amount : amount - tax * contract.rates[i] * accruals[i] * balances[i],
    ),
  });
  const plain = { contract, flows: afterTax(paid), spread: contract.spread };
  if (!option) return plain;

  const { periods, policy } = option;
  const last = timeOf(loan, timeline, loan.lastCall, Infinity);
  const rights = option.rights
    .filter(({ time }) => time < last + SAME_TIME)
    .map((right) => {
      const { balance } = periods[right.firstPeriod];
      return { ...right, strike: balance + (1 - tax) * (right.strike - balance + fixedPenalty) };
    });
  if (rights.length === 0) return plain;
  const kept = policy.kind === "partial" ? { ...policy, years: policy.years.slice(0, rights.length) } : policy;
  return { ...plain, option: { ...option, policy: kept, flows: afterTax(option.flows), rights } };
}

/** How many payments fall in the fixed period; undefined if it ends between two. */
export function paymentsInFixedPeriod(loan: LatticeLoan, timeline: Timeline): number | undefined {
  const { bounds } = timeline.schedule(legOfLoan(loan));
  const end = timeOf(loan, timeline, loan.fixedPeriod, bounds[bounds.length - 1]);
  const count = bounds.findIndex((time) => Math.abs(time - end) < SAME_TIME);
  return count > 0 ? count : undefined;
}

/** The loan's first `payments` periods, or all of them, for a rate that changes. It is re-amortised at each change. */
export function variableLoan(
  loan: LatticeLoan,
  timeline: Timeline,
  callable: boolean,
  payments = Infinity,
): VariableLoan {
  const { amortisation, penalty = 0, spread = 0, tax = 0 } = loan;
  const leg = legOfLoan(loan);
  const { bounds, accruals, lengths } = timeline.schedule(leg);
  const first = timeOf(loan, timeline, loan.firstCall, 0) - SAME_TIME;
  const last = timeOf(loan, timeline, loan.lastCall, Infinity) + SAME_TIME;

  function balanceLeft(k: number, rate: number): number {
    const later = accruals.length - k - 1;
    if (later === 0) return 0;
    if (amortisation !== "annuity") return amortisation === "linear" ? later / (later + lengths[k]) : 1;
    // What is due is one level payment and the value of the later ones.
    const each = rate / leg.perYear;
    const annuity = each === 0 ? later : -Math.expm1(-later * Math.log1p(each)) / each;
    return (1 + rate * accruals[k]) / (1 + lengths[k] / annuity);
  }

  return {
    times: bounds.slice(0, payments + 1),
    spread,
    instalment(k, rate) {
      const left = balanceLeft(k, rate);
      return { payment: 1 - left + (1 - tax) * rate * accruals[k], left };
    },
    callPrice: (k) => (callable && bounds[k] > first && bounds[k] < last ? 1 + (1 - tax) * penalty : Infinity),
  };
}
