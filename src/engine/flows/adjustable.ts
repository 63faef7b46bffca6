/** The flows of a loan whose rate floats, from its ledger. Interest is stated at its forward value. */
import type { Contract } from "../../contracts/contract.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Curve } from "../../market/types.js";
import { summarise } from "../../methods/montecarlo/estimate.js";
import type { LoanLedger } from "../../methods/montecarlo/ledger.js";
import { LoanSchedule } from "../../prepayment/loan-dates.js";
import { writeSpeed } from "./debt.js";
import { renewalOf, type Curves } from "./renewal.js";
import { BUCKET, FlowWriter } from "./table.js";

const { offsets } = BUCKET;

/** When the balance that is left takes a new rate. An overnight rate does so at once. */
function nextReset({ periods: { bounds }, adjustment }: Contract): number {
  if (adjustment!.overnight) return Math.max(0, bounds[0]);
  return bounds[adjustment!.resets.find(({ period }) => bounds[period] > SAME_TIME)?.period ?? bounds.length - 1];
}

/** One group of paths. */
function writeGroup(
  schedule: LoanSchedule,
  ledger: LoanLedger,
  group: number,
  writer: FlowWriter,
  curve: Curve,
  curves: Curves,
): void {
  const { contract, dates } = schedule;
  const { periods, renewal, redemption = 1 } = contract;
  const { bounds } = periods;
  const renew = renewalOf(writer, renewal!, curves);
  const reset = nextReset(contract);

  /** Principal that comes back at `paid`, having earned interest until `end`. */
  function repay(column: number, amount: number, value: number, premium: number, paid: number, end: number): void {
    const place = writer.placeOf(paid);
    writer.add(place, column, amount);
    writer.add(place, offsets.penalty, amount * premium);
    writer.add(place, offsets.presentValue, value * (1 + premium));
    writer.add(writer.placeOf(Math.min(paid, reset)), offsets.repricing, amount);
    renew(amount, end);
  }
  function earn(value: number, paid: number, from: number, to: number): void {
    const [place, amount] = [writer.placeOf(paid), value / curve.discount(paid)];
    writer.add(place, offsets.interest, amount);
    writer.add(place, offsets.presentValue, value);
    writer.earn(amount, from, to);
  }

  dates.forEach(({ period, right }, k) => {
    const { interestValue, principal, principalValue, prepaid, prepaidValue, accruedValue } = ledger.dates[k];
    const [paid, end] = [schedule.paidAt(period, 1), bounds[period + 1]];
    const delay = curve.discount(paid) / curve.discount(schedule.paidAt(period));
    earn(delay * interestValue[group], paid, bounds[period], end);
    const premium = end === bounds.at(-1) ? redemption - 1 : 0;
    repay(offsets.principal, principal[group], delay * principalValue[group], premium, paid, end);
    if (!right) return;
    const repaid = schedule.repaidAt(right, 1);
    const itsDelay = curve.discount(repaid) / curve.discount(schedule.repaidAt(right));
    earn(itsDelay * accruedValue[group], repaid, bounds[period], right.effective);
    repay(offsets.prepaid, prepaid[group], itsDelay * prepaidValue[group], right.price - 1, repaid, right.effective);
  });
}

function writeSpeeds({ contract, dates }: LoanSchedule, ledger: LoanLedger, exact: FlowWriter): void {
  dates.forEach(({ right }, k) => {
    const [atRisk, prepaid] = [ledger.dates[k].atRisk, ledger.dates[k].prepaid].map((one) => summarise(one).value);
    if (right && atRisk > 1e-9) writeSpeed(exact, contract.periods, right.period, atRisk, 1 - prepaid / atRisk);
  });
}

/** Where rates are low more is prepaid, and an annuity repays sooner. */
function writeRanges(schedule: LoanSchedule, ledger: LoanLedger, exact: FlowWriter): void {
  const { dates, contract } = schedule;
  const starts = dates.flatMap(({ starts }, k) => (starts ? k : []));
  for (const end of exact.request.ends) {
    const k = starts[contract.periods.payTimes.findIndex((paid) => paid > end + SAME_TIME)];
    if (k === undefined) return;
    const mean = summarise(ledger.dates[k].atRisk).value - summarise(ledger.dates[k].prepaid).value;
    const [low, high] = ledger.range!(k);
    exact.add(exact.placeOf(end), offsets.lowRates, low - mean);
    exact.add(exact.placeOf(end), offsets.highRates, high - mean);
  }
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
  writers.forEach((writer, group) => writeGroup(schedule, ledger, group, writer, curve, curves));
  writeSpeeds(schedule, ledger, exact);
  if (ledger.range) writeRanges(schedule, ledger, exact);
}
