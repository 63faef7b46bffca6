/** The flows of a loan that its rule values, from its ledger. */
import { principalPrice } from "../../contracts/contract.js";
import { heldOf, heldPrice } from "../../contracts/decrements.js";
import { repaidAt } from "../../contracts/linear/debt.js";
import type { Curve } from "../../market/types.js";
import { summarise, type Estimate } from "../../methods/montecarlo/estimate.js";
import type { LoanLedger } from "../../methods/montecarlo/ledger.js";
import { LoanSchedule } from "../../prepayment/loan-dates.js";
import { addDecrements, interestOn, noDebtFlows, writeDebt, writeRanges, writeSpeeds, type DebtFlows } from "./debt.js";
import type { RenewalCurves } from "./renewal.js";
import { FlowWriter } from "./table.js";

/** A ledger's tallies as a debt's flows. `pick` turns a tally into a number: one group's estimate, or the mean. */
function flowsIn(
  schedule: LoanSchedule,
  ledger: LoanLedger,
  pick: (tally: Estimate) => number,
  curve: Curve,
): DebtFlows {
  const { contract, dates } = schedule;
  const { periods } = contract;
  const flows = noDebtFlows(contract);
  const { ofRate, ofPrincipal } = heldOf(contract);
  const others = periods.accruals.map(() => ({ moved: 0, movedValue: 0, defaulted: 0, recoveredValue: 0 }));
  const delayOf = (period: number): number =>
    curve.discount(schedule.paidAt(period, 1)) / curve.discount(schedule.paidAt(period));
  let k = 0;
  dates.forEach(({ period, right, starts }, date) => {
    const own = ledger.dates[date];
    const { interestValue, principal, principalValue, prepaid, prepaidValue, accruedValue } = own;
    // The ledger may count a payment before the holder receives it. This discounts for the rest of the delay.
    const delay = delayOf(period);
    const price = ofPrincipal * principalPrice(contract, period);
    flows.interest[period] += interestOn(pick(own.earning), pick(interestValue), pick(own.earningValue));
    flows.principal[period] += pick(principal);
    flows.values[period] += delay * (pick(interestValue) + price * pick(principalValue));
    others[period].defaulted += pick(own.defaulted);
    others[period].recoveredValue += delay * pick(own.recoveredValue);
    if (starts && period > 0) {
      others[period - 1].moved = pick(own.moved);
      others[period - 1].movedValue = delayOf(period - 1) * pick(own.movedValue);
    }
    if (!right) return;
    const itsDelay = curve.discount(repaidAt(periods, right)) / curve.discount(schedule.repaidAt(right));
    flows.prepaid[k] = pick(prepaid);
    flows.accrued[k] = interestOn(pick(prepaid), pick(accruedValue), pick(prepaidValue));
    if (contract.makeWhole) (flows.prices ??= [])[k] = 1 + (pick(own.penalty) / pick(prepaid) || 0);
    const repayment = contract.makeWhole
      ? ofPrincipal * pick(prepaidValue) + ofRate * pick(own.penaltyValue)
      : heldPrice(contract, right.price) * pick(prepaidValue);
    flows.prepaidValues[k++] = itsDelay * (pick(accruedValue) + repayment);
  });
  if (contract.movers ?? contract.defaults) addDecrements(contract, flows, (period) => others[period]);
  return flows;
}

/** Writes each group of paths' flows to its own one of `writers`, and the speeds and percentiles to `exact`. */
export function writeLoan(
  schedule: LoanSchedule,
  ledger: LoanLedger,
  exact: FlowWriter,
  writers: readonly FlowWriter[],
  curve: Curve,
  curves: RenewalCurves,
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
