/** Fixed-rate loans whose prepayments are known today. They need no model and no path. */
import type { Contract } from "../../contracts/contract.js";
import { dirtyPrice } from "../../contracts/linear/debt.js";
import { withSpeed } from "../../contracts/resolve/policy.js";
import { spreadDiscount } from "../../contracts/strips.js";
import { sumOf } from "../../math/sums.js";
import { DAY, type DatedLoan } from "../../methods/montecarlo/loans/calendar.js";
import { cprAt, prepaidOver, seasoningAt } from "../../prepayment/rules.js";
import { fixedFlows, type DebtFlows } from "../flows/debt.js";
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

/** Gives a fixed-rate loan's amounts their values, as if they were certain. A right's is taken with the payment before it. */
export function discountFlows(contract: Contract, flows: DebtFlows, discounts: readonly number[]): void {
  const { rights, fee, exDividend, redemption = 1 } = contract;
  const { interest, principal, values, prepaid, prepaidValues } = flows;
  const last = values.length - 1;
  for (let j = 0; j <= last; j++)
    values[j] =
      discounts[j] * ((exDividend && j === 0 ? 0 : interest[j]) + principal[j] * (j === last ? redemption : 1));
  rights?.dates.forEach((date, k) => {
    prepaidValues[k] = prepaid[k] * dirtyPrice(contract, date, fee) * discounts[Math.max(0, date.period - 1)];
  });
}

/** With the flows held as they are. */
export function slopesOfFlows({ rights }: Contract, { values, prepaidValues }: DebtFlows): Slopes {
  const paid = values.slice();
  rights?.dates.forEach(({ period }, k) => (paid[Math.max(0, period - 1)] += prepaidValues[k]));
  return { paid };
}

function sharesLeft({ rights, periods: { bounds } }: Contract): number[] {
  if (rights?.policy.kind !== "behavioural") return [];
  const { policy, dates } = rights;
  const cpr = cprAt(policy.rule, 0);
  let alive = 1;
  return dates.map(({ effective, period }) => {
    alive -= alive * prepaidOver(bounds[period] - bounds[period - 1], cpr * seasoningAt(policy, effective));
    return alive;
  });
}

export const certainLoans: LoanMethod = async (loans, view, wanted) =>
  loans.map((loan) => {
    const contract = withSpeed(loan.contract, view.move.stress?.speed);
    const shares = sharesLeft(contract);
    const flows = fixedFlows(contract, (k) => shares[k]);
    discountFlows(contract, flows, paidDiscounts(loan, view));
    const value = sumOf(flows.values) + sumOf(flows.prepaidValues);
    return { value, flows, slopes: wanted.slopes ? slopesOfFlows(contract, flows) : undefined };
  });
