/** Fixed-rate loans whose prepayments are known today. They need no model and no path. */
import { principalPrice, type Contract } from "../../contracts/contract.js";
import { hasOwnRunOff } from "../../contracts/decrements.js";
import { recoveredAt, steadyShare } from "../../contracts/linear/certain.js";
import { dirtyPrice } from "../../contracts/linear/debt.js";
import { spreadCurve, spreadDiscount } from "../../contracts/strips.js";
import { segmentAt, shareAlong } from "../../math/interpolation.js";
import { sumOf } from "../../math/sums.js";
import { DAY, type DatedLoan } from "../../methods/montecarlo/loans/calendar.js";
import { cprAt } from "../../prepayment/rules.js";
import { certainFlowsOn, fixedFlows, type DebtFlows } from "../flows/debt.js";
import type { LoanMethod, Slopes } from "./method.js";
import type { View } from "./view.js";

/** Today's value of one unit with each period's payment, at the loan's spread. */
export function paidDiscounts({ contract, days }: DatedLoan, view: View): number[] {
  const table = view.tableOf(days);
  const discounts = contract.periods.payTimes.slice();
  const {
    spread,
    periods: { payTimes },
  } = contract;
  for (let j = 0, factor = 1; j < discounts.length; j++) {
    factor *= spreadDiscount(spread, j > 0 ? payTimes[j] - payTimes[j - 1] : payTimes[0]);
    discounts[j] = table[j * DAY.width + DAY.offsets.paidDiscount] * factor;
  }
  return discounts;
}

/**
 * Fills in the values of a fixed-rate loan's flows, as if they were certain. A prepayment is discounted like the
 * scheduled payment just before it.
 */
function discountFlows(contract: Contract, flows: DebtFlows, discounts: readonly number[]): void {
  const { rights, fee, exDividend } = contract;
  const { interest, principal, values, prepaid, prepaidValues } = flows;
  for (let j = 0; j < values.length; j++)
    values[j] = discounts[j] * ((exDividend && j === 0 ? 0 : interest[j]) + principal[j] * principalPrice(contract, j));
  rights?.dates.forEach((date, k) => {
    prepaidValues[k] = prepaid[k] * dirtyPrice(contract, date, fee) * discounts[Math.max(0, date.period - 1)];
  });
}

/** The value's derivative by the logarithm of each payment date's discount factor, with the amounts held fixed. */
function slopesOfFlows(contract: Contract, { values, prepaidValues, parts }: DebtFlows): Slopes {
  const { rights, periods } = contract;
  const paid = values.slice();
  // A recovery lies between two payments, or after the last.
  parts?.recovered.forEach((share, j) => {
    const time = recoveredAt(contract, j);
    const before = segmentAt(periods.payTimes, time);
    if (share === 0 || before < 0) return;
    const later = shareAlong(periods.payTimes, before, time);
    paid[j] -= share * values[j];
    paid[before] += (1 - later) * share * values[j];
    paid[before + 1] += later * share * values[j];
  });
  rights?.dates.forEach(({ period }, k) => (paid[Math.max(0, period - 1)] += prepaidValues[k]));
  return { paid };
}

function sharesLeft({ rights, periods }: Contract): number[] {
  if (rights?.policy.kind !== "behavioural") return [];
  const { policy, dates } = rights;
  const cpr = cprAt(policy.rule, 0);
  let alive = 1;
  return dates.map((date) => {
    alive -= alive * steadyShare(periods, policy, cpr, date);
    return alive;
  });
}

function certainFlows(loan: DatedLoan, view: View): DebtFlows {
  const { contract } = loan;
  if (hasOwnRunOff(contract)) return certainFlowsOn(contract, spreadCurve(view.market.discountCurve, contract.spread));
  const shares = sharesLeft(contract);
  const flows = fixedFlows(contract, (k) => shares[k]);
  discountFlows(contract, flows, paidDiscounts(loan, view));
  return flows;
}

export const certainLoans: LoanMethod = async (loans, view, wanted) =>
  loans.map((loan) => {
    const { contract } = loan;
    const flows = certainFlows(loan, view);
    const value = sumOf(flows.values) + sumOf(flows.prepaidValues);
    return { value, flows, slopes: wanted.slopes ? slopesOfFlows(contract, flows) : undefined };
  });
