/** The flows of a loan whose rate floats, from its ledger. Interest is stated at its forward value. */
import { repaidAt } from "../../contracts/linear/debt.js";
import type { Curve } from "../../market/types.js";
import { summarise, type Estimate } from "../../methods/montecarlo/estimate.js";
import type { LoanLedger } from "../../methods/montecarlo/ledger.js";
import { LoanSchedule } from "../../prepayment/loan-dates.js";
import { noDebtFlows, writeDebt, writeRanges, writeSpeeds, type DebtFlows } from "./debt.js";
import type { Curves } from "./renewal.js";
import { FlowWriter } from "./table.js";

/** `pick` takes one group of paths, or their mean. */
function flowsIn(
  schedule: LoanSchedule,
  ledger: LoanLedger,
  pick: (tally: Estimate) => number,
  curve: Curve,
): DebtFlows {
  const { contract, dates } = schedule;
  const { periods, redemption = 1 } = contract;
  const flows = noDebtFlows(contract);
  let k = 0;
  dates.forEach(({ period, right }, date) => {
    const { interestValue, principal, principalValue, prepaid, prepaidValue, accruedValue } = ledger.dates[date];
    // The ledger may leave out a delay, which the holder bears.
    const paid = curve.discount(schedule.paidAt(period));
    const delay = curve.discount(schedule.paidAt(period, 1)) / paid;
    const price = period === periods.accruals.length - 1 ? redemption : 1;
    flows.interest[period] += pick(interestValue) / paid;
    flows.principal[period] += pick(principal);
    flows.values[period] += delay * (pick(interestValue) + price * pick(principalValue));
    if (!right) return;
    const repaid = curve.discount(schedule.repaidAt(right));
    const itsDelay = curve.discount(repaidAt(periods, right)) / repaid;
    flows.prepaid[k] = pick(prepaid);
    flows.accrued[k] = pick(accruedValue) / repaid;
    flows.prepaidValues[k++] = itsDelay * (pick(accruedValue) + right.price * pick(prepaidValue));
  });
  return flows;
}

/** `exact` takes what every group of paths shares, and `writers` has one for each. */
export function writeLoan(
  schedule: LoanSchedule,
  ledger: LoanLedger,
  exact: FlowWriter,
  writers: readonly FlowWriter[],
  curve: Curve,
  curves: Curves,
): void {
  const { contract, dates } = schedule;
  const mean = (tally: Estimate): number => summarise(tally).value;
  writers.forEach((writer, group) =>
    writeDebt(
      writer,
      contract,
      flowsIn(schedule, ledger, (tally) => tally[group], curve),
      curves,
    ),
  );
  writeSpeeds(exact, contract, flowsIn(schedule, ledger, mean, curve));
  if (!ledger.range) return;
  const starts = dates.flatMap(({ starts }, date) => (starts ? date : []));
  writeRanges(exact, contract, (_, period) => {
    const { atRisk, prepaid } = ledger.dates[starts[period]];
    return ledger.range!(starts[period]).map((balance) => balance - (mean(atRisk) - mean(prepaid)));
  });
}
